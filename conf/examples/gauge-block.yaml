# JCGM 101 9.5: the end gauge again, with t, arcsine and curvilinear inputs. Lengths in nm.
inputs:
  l_standard: {value: 50000623, u: 25, dof: 18}
  difference: {value: 215, u: 6, dof: 24}
  comparator_random: {value: 0, u: 4, dof: 5}
  comparator_systematic: {value: 0, u: 7, dof: 8}
  alpha_standard: {min: 9.5e-6, max: 13.5e-6}
  theta: {value: -0.1, u: 0.2}
  cycle: {min: -0.5, max: 0.5, dist: arcsine}
  delta_alpha: {min: -1e-6, max: 1e-6, dist: curvilinear, d: 0.1e-6, dof: 50}
  delta_theta: {min: -0.05, max: 0.05, dist: curvilinear, d: 0.025, dof: 2}
outputs:
  deviation:
    equation: >-
      l_standard + difference + comparator_random + comparator_systematic
      - l_standard*(delta_alpha*(theta + cycle) + alpha_standard*delta_theta) - 50000000
    unit: nm
coverage: 0.99
draws: auto
output: ../../out/examples/gauge-block
