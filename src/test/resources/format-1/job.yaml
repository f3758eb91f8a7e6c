records: records
standards: standards.csv
output: results
as_of: 2026-01-01
max_rejected: 0.5
types:
  thermometer:
    equation: reference + offset + gain*(reference - 20)
    parameters:
      offset: {value: 0, u: 0.05, walk: 0.004, drift: {value: 0, u: 0.01}}
      gain: {value: 0, u: 3e-4}
    noise: 0.005
    outputs:
      error_at_100: {equation: offset + 80*gain, limits: [-0.15, 0.15]}
