# JCGM 101 9.3 for each row of a table. The runner writes the table, and sets its path.
measurements: weighings
inputs:
  m_reference: {value: 100000, u: 0.050}
  m_added: {value: added, u: 0.020}
  rho_air: {min: 1.10, max: 1.30}
  rho_weight: {min: 7000, max: 9000}
  rho_reference: {min: 7950, max: 8050}
outputs:
  deviation: (m_reference + m_added)*(1 + (rho_air - 1.2)*(1/rho_weight - 1/rho_reference)) - 100000
draws: 10000
output: ../../../out/benchmark
