# JCGM 101 9.4: the comparison loss of a microwave power meter, for each row of a table.
measurements: comparison-loss.csv
inputs:
  real: {value: reflection, u: 0.005}
  imaginary: {value: 0, u: 0.005}
correlations: [[real, imaginary, r]]
outputs:
  loss: {equation: 1e6*(real^2 + imaginary^2), unit: ppm}
draws: 1000000
output: ../../out/examples/comparison-loss
