# JCGM 100 H.1: an end gauge compared with a standard. Lengths in nm, temperatures in degC.
inputs:
  l_standard: {value: 50000623, expanded: 75, k: 3, dof: 18}
  difference:
    value: 215
    components:
      repeatability: {u: 5.8, dof: 24}
      comparator_random: {u: 3.9, dof: 5}
      comparator_systematic: {u: 6.7, dof: 8}
  alpha_standard: {value: 11.5e-6, half_width: 2e-6}
  theta:                                              # the bed's deviation from 20 degC
    value: -0.1
    components:
      mean: {u: 0.2}
      cycle: {half_width: 0.5, dist: arcsine}
  delta_alpha: {value: 0, half_width: 1e-6, dof: 50}
  delta_theta: {value: 0, half_width: 0.05, dof: 2}
outputs:
  length:
    equation: l_standard + difference - l_standard*(delta_alpha*theta + alpha_standard*delta_theta)
    unit: nm
method: gum
coverage: 0.99
output: ../../out/examples/end-gauge
