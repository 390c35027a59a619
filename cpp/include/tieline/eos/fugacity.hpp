// The equation of state itself, for one phase of a given composition.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <vector>

#include "tieline/eos/derivatives.hpp"
#include "tieline/eos/fluid.hpp"
#include "tieline/eos/status.hpp"

namespace tieline {

/// Which root to take where the cubic has three. `stable` has the lowest Gibbs energy.
enum class Root : std::int8_t { liquid = -1, stable = 0, vapor = 1 };

/// All of it includes the volume shift.
struct FugacityCoefficients {
  double Z = 0;
  std::vector<double> ln_phi;
  std::vector<double> d_dT;  ///< 1/K
  std::vector<double> d_dp;  ///< 1/Pa
  std::vector<double> d_dn;  ///< n by n: d ln phi_i / d n_j, for one mole in all
};

namespace detail {

/// d ln phi_i / d n_j = g_i . F g_j, in the fluid's order of components.
inline std::vector<double> composition_derivatives(const Mixture<double>& mixture,
                                                   const Phase<double>& phase) {
  const Model& model = mixture.model();
  const std::size_t n = model.size();
  Symmetric<double> hessian, full;
  hessian.resize(model.moments);
  mixture.find_hessian(phase, hessian);
  HessianExpansion<double>().expand(mixture, hessian, full);
  std::vector<double> matrix(n * n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      matrix[model.components[i].index * n + model.components[j].index] = full.at(i, j);
    }
  }
  return matrix;
}

}  // namespace detail

/// ln phi and its derivatives, for the amounts z as one phase, whether or not that is stable.
/// Throws std::invalid_argument, naming the cause, if the state is not valid.
inline FugacityCoefficients fugacity_coefficients(const Fluid& fluid, double T, double p,
                                                  std::span<const double> z,
                                                  Root root = Root::stable) {
  using namespace detail;
  const std::size_t n = fluid.size();
  require_size("z", z.size(), n);
  if (const Status status = check_state(T, p, z); status != Status::converged) {
    throw std::invalid_argument(describe(status));
  }
  const Model& model = models_of(fluid).model(0);
  Vector<double> x(n);
  model.read_composition(z, x);

  Mixture<double> mixture;
  Phase<double> phase;
  PhaseDerivatives<double> derivatives;
  mixture.bind(model);
  phase.resize(model);
  derivatives.bind(model);
  mixture.set_conditions(T, p);
  mixture.project(x, phase.moments);
  mixture.evaluate(phase, static_cast<double>(root));
  derivatives.set_temperature(model, T);
  derivatives.evaluate(mixture, phase, x);
  Vector<double> ln_phi(n);
  mixture.expand(phase.potential, ln_phi);

  FugacityCoefficients result{phase.Z, x, x, x, composition_derivatives(mixture, phase)};
  for (std::size_t i = 0; i < n; ++i) {
    const Component& component = model.components[i];
    const double shift = component.shifted_b * mixture.density();
    result.Z -= x[i] * shift;
    result.ln_phi[component.index] = ln_phi[i] - shift;
    result.d_dT[component.index] = (derivatives.by_ln_t[i] + shift) / T;
    result.d_dp[component.index] = (derivatives.by_ln_p[i] - shift) / p;
  }
  return result;
}

}  // namespace tieline
