# The launcher runs this once, to learn which classes a job loads.
records: ../data-samples/fleet/records
instruments: ../data-samples/fleet/instruments
standards: ../data-samples/fleet/standards
max_rejected: 1
types:
  thermometer: &plain
    equation: reference + offset
    parameters:
      offset: {value: 0, u: 0.03}
    noise: 0.01
  multimeter: *plain
  bridge: *plain
