// Pure solids, as the equation of state's own subcooled liquid less the Gibbs energy of fusion
// (Prausnitz, Lichtenthaler and Azevedo, 1999, chapter 11). That is zero at the measured triple
// temperature and the model's vapor pressure there, so the three phases meet at one point.
#pragma once

#include <cmath>
#include <cstdint>

#include "tieline/eos/pure_saturation.hpp"

namespace tieline::detail {

enum class Ice : std::uint8_t { none, dry, water };

/// The triple point, and the liquid less the solid there. In SI, per mole.
struct Fusion {
  Ice ice = Ice::none;
  double T = 0, enthalpy = 0, volume = 0, heat_capacity = 0, p = 0;
};

/// Span and Wagner (1996) less Jaeger and Span (2012); IAPWS-95 less IAPWS's ice Ih of 2006.
inline constexpr Fusion dry_ice_fusion{Ice::dry, 216.592, 8875, 8.86e-6, 26.8};
inline constexpr Fusion water_ice_fusion{Ice::water, 273.16, 6007, -1.633e-6, 38.2};

/// With the triple pressure of a component that has this attraction and b.
inline Fusion joined_to_fluid(Fusion fusion, const CubicForm& form, const Attraction& attraction,
                              double b) {
  const double rt = gas_constant * fusion.T;
  const double ratio = square(attraction.sqrt_a(std::sqrt(fusion.T))) / (b * rt);
  fusion.p = saturated_b(form, max(ratio, form.critical_attraction())) * rt / b;
  return fusion;
}

/// The solid less the liquid: g, h and p v over R T, and cp over R.
template <class Real>
struct Freezing {
  Real g = 0.0, h = 0.0, Z = 0.0, cp = 0.0;
};

/// The difference in cp falls in proportion to T. Were it constant, cold ice would melt again.
inline Freezing<double> freezing(const Fusion& fusion, double T, double p) {
  const double warming = T / fusion.T - 1;
  const double s = fusion.enthalpy / fusion.T + fusion.heat_capacity * warming;
  const double g = fusion.volume * (p - fusion.p) - fusion.enthalpy * warming -
                   fusion.heat_capacity * fusion.T * square(warming) / 2;
  const double factor = -1 / (gas_constant * T);
  return {factor * g, factor * (g + T * s), factor * p * fusion.volume,
          factor * T * fusion.heat_capacity * (1 + warming)};
}

struct SolidPhase {
  double ln_phi, Z;
};

/// Of a component that has this A and B.
inline SolidPhase solid_phase(const CubicForm& form, const Fusion& fusion, double A, double B,
                              double T, double p) {
  const auto liquid = root_at(form, A, B, outer_roots(free_volume_cubic(form, A, B)).low);
  const Freezing<double> change = freezing(fusion, T, p);
  return {liquid.gibbs + change.g, liquid.free_volume + B + change.Z};
}

}  // namespace tieline::detail
