// The signs, in the phases found so far, that one of some kind may still be missing.
// docs/flash.md has the evidence for them.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "tieline/equilibrium/labels.hpp"
#include "tieline/equilibrium/state.hpp"
#include "tieline/numeric/series.hpp"

namespace tieline::detail {

/// A bit for each.
namespace sign {
inline constexpr unsigned never = 0, always = 1;
/// The lightest phase is not far from being a liquid.
inline constexpr unsigned cold = 2;
/// It is much like a liquid, so a lighter one may form that Wilson's K do not lead to.
inline constexpr unsigned dense = 4;
/// It is dense, and its molecules differ much in size.
inline constexpr unsigned lopsided = 8;
/// The bulk of the feed is near its boiling point, as an azeotrope is.
inline constexpr unsigned narrow = 16;
/// Some components are nearly ready to form a liquid of their own.
inline constexpr unsigned saturated = 32;
/// No telling which: any recipe may find it.
inline constexpr unsigned thorough = 64;
inline constexpr unsigned every_recipe = 127;
/// Any component may form a liquid of its own.
inline constexpr unsigned immiscible = 128;
inline constexpr unsigned all = 255;
}  // namespace sign

inline constexpr double cold_attraction = 0.8, frigid_attraction = 4;
inline constexpr double lopsided_variance = 0.3;

/// a / (b R T), over its value at a pure fluid's critical point.
inline double reduced_attraction(const Model& model, const FoundPhase& phase) {
  return phase.A / (model.form.critical_attraction() * phase.B);
}

/// Of the covolumes in a phase, over the square of their mean.
inline double size_variance(const Model& model, const State& state, const FoundPhase& phase) {
  double sum = 0;
  for (std::size_t i = 0; i < model.size(); ++i) {
    sum += phase.x[i] * square(model.components[i].b);
  }
  return sum * square(state.density / phase.B) - 1;
}

/// Whether a phase is of the kind that several others, much alike, may part from.
inline bool may_demix(const Model& model, const State& state, const FoundPhase& phase) {
  const bool is_squeezed = phase.Z < 2.2 * phase.B;  // like a liquid, whatever its temperature
  const bool is_liquid_like = reduced_attraction(model, phase) > cold_attraction || is_squeezed;
  return is_liquid_like && size_variance(model, state, phase) > lopsided_variance;
}

/// The colder a liquid, the less its molecules need to differ in size for it to part.
inline bool is_lopsided_liquid(const Model& model, const State& state, const FoundPhase& phase) {
  constexpr double least_attraction = 1.8, least_product = 1.4;
  const double attraction = reduced_attraction(model, phase);
  return attraction > least_attraction &&
         attraction * size_variance(model, state, phase) > least_product;
}

/// The mean of Wilson's ln K over the feed, and its mean square.
inline std::array<double, 2> wilson_moments(const State& state) {
  double sum = 0;
  double squares = 0;
  for (std::size_t i = 0; i < state.z.size(); ++i) {
    const double term = state.z[i] * state.wilson[i];
    sum += term;
    squares += term * state.wilson[i];
  }
  return {sum, squares};
}

/// Sets state.excess_activity, and returns its sum. That is a component's activity, less the mole
/// fraction at which a dense phase already holds it: the activities of an ideal liquid sum to 1 as
/// it forms. A solvent gets no such discount, as it can part from a solution that is rich in it.
inline double find_excess_activity(const Model& model, State& state) {
  constexpr double max_reduced_temperature = 1.3;  // of a component that forms a liquid
  constexpr double solvent_activity = 0.6;
  constexpr double nearly_pure = 0.98;
  std::array<const double*, most_phases> dense_phases{};
  std::size_t count = 0;
  for (const FoundPhase& phase : std::span(state.best.phases).first(state.best.n_fluids())) {
    dense_phases[count] = phase.x.data();
    count += is_dense(model.form, phase) ? 1U : 0U;
  }
  const double least_tc = state.T / max_reduced_temperature;
  double total = 0;
  for (std::size_t i = 0; i < model.size(); ++i) {
    double excess = 0;
    if (model.components[i].tc >= least_tc) {
      const double activity = state.z[i] * rough_exp(state.best.plane[i] - state.pure_ln_phi[i]);
      double held = 0;
      for (std::size_t k = 0; k < count; ++k) {
        held = max(held, dense_phases[k][i]);
      }
      const bool is_solvent = activity > solvent_activity && held < nearly_pure;
      excess = is_solvent ? activity : activity - min(held, activity);
    }
    total += state.excess_activity[i] = excess;
  }
  return total;
}

constexpr unsigned sign_if(bool shows, unsigned which) { return shows ? which : sign::never; }

inline unsigned signs_of_one(const Model& model, const State& state, bool is_cold) {
  constexpr double narrow_square_ln_k = 1.5, alike_variance_ln_k = 0.3;
  const FoundPhase& phase = state.best.phases[0];
  const bool is_packed = is_dense(model.form, phase);
  if (!is_cold && !is_packed) {
    return sign::never;
  }
  const auto [mean, mean_square] = wilson_moments(state);
  const bool are_alike = mean_square - square(mean) < alike_variance_ln_k;
  return sign_if(is_cold && mean_square < narrow_square_ln_k, sign::narrow) |
         sign_if(is_packed && (is_cold || are_alike), sign::dense) |
         sign_if(is_packed && size_variance(model, state, phase) > lopsided_variance,
                 sign::lopsided);
}

inline unsigned signs_of_two(const Model& model, const State& state, const FoundPhase& lighter) {
  constexpr double nearly_all = 0.98;
  // A few bubbles or drops gain so little that another split may do better.
  const FoundPhase& bulk = state.best.phases[state.best.phases[0].fraction > 0.5 ? 0 : 1];
  if (bulk.fraction > nearly_all && may_demix(model, state, bulk)) {
    return &bulk == &lighter ? sign::every_recipe : sign::all;
  }
  const unsigned of_bulk = sign_if(is_lopsided_liquid(model, state, bulk), sign::lopsided);
  if (!is_dense(model.form, lighter)) {
    return of_bulk;
  }
  const bool are_frigid = reduced_attraction(model, lighter) > frigid_attraction / 2 &&
                          reduced_attraction(model, bulk) > frigid_attraction;
  // A phase of one component, such as water, shows nothing of how the others may part.
  const FoundPhase& other = state.best.phases[&lighter == state.best.phases.data() ? 1 : 0];
  const bool stands_apart = std::ranges::any_of(other.x, [](double x) { return x > 0.9; });
  return of_bulk | sign::dense | sign_if(are_frigid || stands_apart, sign::every_recipe);
}

inline unsigned read_signs(const Model& model, State& state, const FoundPhase& lightest) {
  constexpr double least_stiffness = 0.25;
  constexpr double saturated_excess = 0.1;
  const double attraction = reduced_attraction(model, lightest);
  const bool is_single = state.best.n_fluids() < 2;
  // In a very cold liquid, the slightest difference in attraction may part it, in any direction.
  // Near its spinodal, a phase has minima too close together to predict.
  const bool is_soft = lightest.stiffness < least_stiffness;
  if (attraction > frigid_attraction || (is_soft && is_single)) {
    return sign::all;
  }
  const bool is_cold = attraction > cold_attraction;
  const bool is_saturated = find_excess_activity(model, state) > saturated_excess;
  return sign::always | sign_if(is_soft, sign::every_recipe) | sign_if(is_cold, sign::cold) |
         sign_if(is_saturated, sign::saturated) |
         (is_single ? signs_of_one(model, state, is_cold) : signs_of_two(model, state, lightest));
}

}  // namespace tieline::detail
