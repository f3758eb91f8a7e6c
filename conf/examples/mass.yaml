# JCGM 101 9.3: a 100 g weight against a reference. Masses in mg, densities in kg/m^3.
# The buoyancy terms have no first-order effect, so the GUM method understates u.
inputs:
  m_reference: {value: 100000, u: 0.050}
  m_added: {value: 1.234, u: 0.020}
  rho_air: {min: 1.10, max: 1.30}
  rho_weight: {min: 7000, max: 9000}
  rho_reference: {min: 7950, max: 8050}
outputs:
  deviation:
    equation: (m_reference + m_added)*(1 + (rho_air - 1.2)*(1/rho_weight - 1/rho_reference)) - 100000
    unit: mg
digits: 1
output: ../../out/examples/mass
