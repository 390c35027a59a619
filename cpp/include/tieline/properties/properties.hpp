// The caloric and acoustic properties of a flash's result.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <stdexcept>
#include <vector>

#include "tieline/equilibrium/flasher.hpp"
#include "tieline/properties/evaluator.hpp"

namespace tieline {

/// Per mole, in SI, with the volume shift.
struct Properties {
  double h, s, u, g, cp, cv;
  double compressibility;  ///< isothermal, 1/Pa
  double expansivity;      ///< 1/K
  double joule_thomson;    ///< K/Pa
  double speed_of_sound;
};

struct StateProperties {
  Properties mixture;  ///< with the phases staying in equilibrium
  /// With no mass transfer. Its speed of sound is Wood's, with no heat transfer either.
  Properties frozen;
  std::array<Properties, detail::most_phases> phases;  ///< NaN in an unused slot
};

namespace detail {

/// Throws unless every component that is in some row of `amounts` has ideal-gas data.
inline void require_ideal_gas(const Fluid& fluid, std::span<const double> amounts) {
  const FluidData& data = fluid.data();
  for (std::size_t i = 0; i < fluid.size(); ++i) {
    for (std::size_t k = i; data.ideal_gas[i].bounds.empty() && k < amounts.size();
         k += fluid.size()) {
      if (amounts[k] > 0) {
        throw std::invalid_argument("'" + data.names[i] +
                                    "' has no ideal_gas data, which this needs");
      }
    }
  }
}

inline Properties in_si(const Thermal<double>& of, double T, double p, double molar_mass) {
  const double R = gas_constant;
  const auto [cp, expansion, softness, determinant] = of.curvature;
  const auto or_infinite = [](double value) {
    return abs(value) > 1e60 ? value * infinity : value;
  };
  return {.h = R * T * of.h,
          .s = R * of.s,
          .u = R * T * (of.h - of.Z),
          .g = R * T * (of.h - of.s),
          .cp = R * or_infinite(cp),
          .cv = R * or_infinite(determinant / softness),
          .compressibility = or_infinite(softness) / (of.Z * p),
          .expansivity = or_infinite(expansion) / (of.Z * T),
          .joule_thomson = T * (expansion - of.Z) / (p * cp),
          .speed_of_sound = of.Z * sqrt(R * T / (molar_mass * or_infinite(determinant / cp)))};
}

/// The evaluator has been run on `state`.
inline StateProperties properties_of(const Evaluator<double>& evaluator, const PhasesView& state,
                                     std::span<const double> molar_masses) {
  StateProperties result{};
  double molar_mass = 0;
  double yielding = 0;  // -p (dv/dq) / (R T) at constant entropy
  result.phases.fill(
      in_si({.s = not_a_number, .curvature = {not_a_number}}, not_a_number, not_a_number, 0));
  for (std::size_t slot = 0; slot < state.count(); ++slot) {
    const Thermal<double>& phase = evaluator.phases[slot];
    result.phases[slot] = in_si(phase, state.T, state.p, molar_masses[slot]);
    molar_mass += state.fractions[slot] * molar_masses[slot];
    yielding += state.fractions[slot] * phase.curvature.determinant / phase.curvature.cp;
  }
  result.mixture = in_si(evaluator.equilibrium, state.T, state.p, molar_mass);
  result.frozen = in_si(evaluator.frozen, state.T, state.p, molar_mass);
  result.frozen.speed_of_sound =
      evaluator.frozen.Z * sqrt(gas_constant * state.T / (molar_mass * yielding));
  return result;
}

inline PhasesView view_of(const FlashResult& result) {
  if (result.status != Status::converged) {
    throw std::invalid_argument(describe(result.status));
  }
  return {result.T,     result.p, result.phase_fractions, result.molar_volumes, result.compositions,
          result.labels};
}

}  // namespace detail

/// Throws std::invalid_argument if the flash failed, or a component has no ideal-gas data.
inline StateProperties properties(const Fluid& fluid, const FlashResult& result) {
  const detail::PhasesView state = detail::view_of(result);
  detail::require_ideal_gas(fluid, result.compositions);
  detail::Evaluator<double> evaluator(models_of(fluid).model(0), result.labels.size());
  evaluator.load(0, state);
  evaluator.run();
  return detail::properties_of(evaluator, state, result.molar_masses);
}

}  // namespace tieline
