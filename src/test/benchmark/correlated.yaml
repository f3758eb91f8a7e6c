# A dissipated power from correlated inputs, none of them normal.
inputs:
  V: {min: 9.9, max: 10.1}
  R: {value: 50, u: 0.4, dist: lognormal}
  t: {min: 21, max: 25, dist: triangular}
correlations: [[V, R, 0.4], [R, t, 0.6]]
outputs:
  P: V^2/(R*(1 + 0.004*(t - 23)))
output: ../../../out/benchmark
