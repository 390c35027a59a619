// Names the phases. A cubic does not say which of its phases is a vapor, so these are conventions;
// docs/flash.md gives the reasons for them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "tieline/equilibrium/state.hpp"

namespace tieline {

enum class Label : std::uint8_t { absent = 0, vapor = 1, liquid = 2, aqueous = 3, solid = 4 };

namespace detail {

inline Averages averages(const Model& model, const FoundPhase& phase) {
  Averages sums;
  const std::size_t size = model.size();
  for (std::size_t i = 0; i < size; ++i) {
    const Averages& own = model.pure_averages[i];
    const double x = phase.x[i];
    sums.molar_mass += x * own.molar_mass;
    sums.water_mass += x * own.water_mass;
    sums.tc += x * own.tc;
    sums.shift += x * own.shift;
  }
  return sums;
}

/// Whether v / b is less than at the critical point of a pure fluid.
inline bool is_dense(const CubicForm& form, const FoundPhase& phase) {
  return phase.Z < form.critical_volume() * phase.B;
}

/// Whether a pure fluid with the phase's a and b would be a liquid below its critical temperature.
inline bool is_liquid_alone(const CubicForm& form, const FoundPhase& phase) {
  return is_dense(form, phase) && phase.A > form.critical_attraction() * phase.B;
}

inline Label liquid_label(const Averages& phase) {
  return phase.water_mass > 0.5 * phase.molar_mass ? Label::aqueous : Label::liquid;
}

/// The fluid with the largest v / b.
inline std::size_t lighter_phase(const Equilibrium& equilibrium) {
  const FoundPhase& first = equilibrium.phases[0];
  const FoundPhase& second = equilibrium.phases[1];
  return equilibrium.n_fluids() == 2 && second.Z * first.B > first.Z * second.B ? 1 : 0;
}

inline std::array<Label, most_phases> label_phases(const Model& model, const State& state,
                                                   const std::array<Averages, most_phases>& sums) {
  const Equilibrium& best = state.best;
  std::array<Label, most_phases> labels{};
  const std::size_t light = lighter_phase(best);
  bool has_oil = false;
  for (std::size_t k = 0; k < best.n_phases; ++k) {
    labels[k] = best.phases[k].is_solid() ? Label::solid : liquid_label(sums[k]);
    has_oil = has_oil || (k != light && labels[k] == Label::liquid);
  }
  // Beside an oil, the lightest phase is its gas however dense, unless the bulk of its own
  // molecules are below their critical temperatures.
  const bool is_liquid =
      is_liquid_alone(model.form, best.phases[light]) && (!has_oil || state.T < sums[light].tc);
  labels[light] = is_liquid || labels[light] == Label::solid ? labels[light] : Label::vapor;
  return labels;
}

}  // namespace detail
}  // namespace tieline
