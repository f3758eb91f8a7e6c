# JCGM 100 H.2: resistance and reactance from five simultaneous readings.
inputs:
  V: {readings: [5.007, 4.994, 5.005, 4.990, 4.999]}                        # V
  I: {readings: [19.663e-3, 19.639e-3, 19.640e-3, 19.685e-3, 19.678e-3]}    # A
  phi: {readings: [1.0456, 1.0438, 1.0468, 1.0428, 1.0433]}                 # rad
paired: [[V, I, phi]]
outputs:
  R: {equation: Z*cos(phi), unit: ohm}
  X: {equation: Z*sin(phi), unit: ohm}
  Z: {equation: V/I, unit: ohm}
method: gum
output: ../../out/examples/impedance
