records: records
instruments: instruments.csv
standards: standards.csv
output: results
as_of: 2026-01-01
types:
  bounded:
    equation: reference + offset
    parameters:
      offset: {value: 0, half_width: 0.05, walk: 0.002}
    noise: 0.02
    outputs:
      error: {equation: offset, limits: [-0.05, 0.05]}
  mixture:
    equation: reference + offset
    parameters:
      offset: {value: 0, u: 0.05, walk: 0.004, shock: 0.3}
    noise: 0.005
    shock_rate: 0.04
    blunder_rate: 0.01
    blunder: 0.5
    outputs:
      error: {equation: offset, limits: [-0.15, 0.15]}
  sampled:
    equation: reference + exp(log_offset)
    parameters:
      log_offset: {value: -3, u: 1}
    noise: 0.05
    draws: 1000
    outputs:
      error: {equation: exp(log_offset), limits: [null, 0.2]}
  judged:
    unit: V
    equation: reference + offset
    parameters:
      offset: {dist: flat}
    tolerance: 0.05
