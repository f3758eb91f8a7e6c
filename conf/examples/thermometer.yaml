# JCGM 102 9.5: temperatures from resistance ratios. The model is implicit, and one calibration of
# the thermometer serves all rows, which correlates them.
measurements: thermometer.csv
inputs:
  R0: {value: 99.99610, u: 0.00050, shared: true}     # ohm
  A: {value: 3.9096e-3, u: 2.7e-6, shared: true}
  B: {value: -6.0e-7, u: 1.1e-7, shared: true}
  R_standard: {value: 99.99947, u: 0.00010, shared: true}
  r: {value: ratio, u: 5e-6}
correlations: [[R0, A, -0.155], [R0, B, 0.092], [A, B, -0.959]]
outputs:
  T: {solve: R0*(1 + A*T + B*T^2) = r*R_standard, near: 20, unit: degC}
output: ../../out/examples/thermometer
