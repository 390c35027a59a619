// Where the searches for a new phase start, and which of them a state needs.
//
// A certificate tries them all. A flash tries Wilson's two on the feed, and others where the state
// shows a sign of the phase that they find; docs/flash.md has the evidence for this choice.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>

#include "tieline/eos/cubic.hpp"
#include "tieline/equilibrium/labels.hpp"
#include "tieline/equilibrium/state.hpp"

namespace tieline::detail {

/// The composition that a trial phase is made from.
enum class Origin : std::uint8_t {
  lighter,
  heavier,
  between,
  ideal_gas,
  ideal_liquid,
  sieved,  ///< the lighter phase, less its largest molecules and its most volatile
};

enum class Needed : std::uint8_t {
  always,
  if_dense,      ///< the lightest phase is much like a liquid, so a lighter one may form
  if_saturated,  ///< some components are nearly ready to form a liquid of their own
  if_cold,       ///< the lightest phase is not far from being a liquid
  if_lopsided,   ///< the lightest phase is dense, and its molecules differ much in size
  if_narrow,     ///< the bulk of the feed is near its boiling point, as an azeotrope is
  if_thorough,
  never,  ///< it repeats another
};

/// The trial phase is origin_i K_i^power, with Wilson's K.
struct Recipe {
  Origin origin;
  double power, root;
  Needed for_one_phase, for_two_phases;
};

inline constexpr auto recipes = std::to_array<Recipe>({
    {Origin::lighter, 1, vapor_root, Needed::always, Needed::if_thorough},
    {Origin::heavier, -1, liquid_root, Needed::always, Needed::if_thorough},
    {Origin::ideal_gas, 0, vapor_root, Needed::if_dense, Needed::if_dense},
    {Origin::ideal_liquid, 0, liquid_root, Needed::if_saturated, Needed::if_saturated},
    {Origin::lighter, 1.0 / 3, vapor_root, Needed::if_dense, Needed::if_thorough},
    {Origin::heavier, -1.0 / 3, liquid_root, Needed::if_cold, Needed::if_thorough},
    {Origin::sieved, 0, liquid_root, Needed::if_lopsided, Needed::if_thorough},
    {Origin::between, 0, liquid_root, Needed::never, Needed::if_cold},
    {Origin::lighter, 0, liquid_root, Needed::if_narrow, Needed::if_saturated},
    {Origin::heavier, 0, vapor_root, Needed::if_narrow, Needed::if_thorough},
    {Origin::lighter, -1, liquid_root, Needed::never, Needed::if_thorough},
    {Origin::heavier, 1, vapor_root, Needed::never, Needed::if_cold},
});

/// Walks through the recipes, and then through one nearly pure liquid for each component. Three
/// fluids or more are taken a pair of neighbors at a time.
class TrialPhases {
 public:
  TrialPhases(const Model& model, State& state)
      : model_(model),
        state_(state),
        progress_(state.progress),
        n_fluids_(state.best.n_fluids()),
        is_single_(n_fluids_ < 2),
        lighter_(state.best.phases[progress_.pair + lighter_phase(state.best)]),
        heavier_(
            state.best.phases[is_single_ ? 0 : progress_.pair + 1 - lighter_phase(state.best)]) {}

  /// Sets state.start to the next one that is needed, or returns false.
  bool next() {
    while (progress_.trial < recipes.size()) {
      const Recipe& recipe = recipes[likeliest_first(progress_.trial++)];
      const bool is_ideal =
          recipe.origin == Origin::ideal_gas || recipe.origin == Origin::ideal_liquid;
      if (!(is_ideal && progress_.pair > 0) &&
          is_needed(is_single_ ? recipe.for_one_phase : recipe.for_two_phases)) {
        start_from(recipe);
        return true;
      }
    }
    while (progress_.pair == 0 && progress_.trial < recipes.size() + model_.size() &&
           is_needed(Needed::if_saturated)) {
      const std::size_t i = progress_.trial++ - recipes.size();
      if (state_.z[i] > 0 && (progress_.thorough || excess_activity(i) >= pure_liquid_excess)) {
        start_from_pure(i);
        return true;
      }
    }
    return false;
  }

 private:
  static constexpr double saturated_excess = 0.1;
  static constexpr double pure_liquid_excess = 0.2;
  static constexpr double nearly_pure = 0.98;
  static constexpr double max_reduced_temperature = 1.3;  ///< of a component that forms a liquid
  static constexpr double cold_attraction = 0.8;          ///< of the critical a / (b R T)
  static constexpr double solvent_activity = 0.6;
  static constexpr double lopsided_variance = 0.3, narrow_square_ln_k = 1.5;

  /// A feed above its pseudo-critical temperature is likelier to drop a liquid than to boil.
  [[nodiscard]] std::size_t likeliest_first(std::size_t k) const {
    const bool is_gas = is_single_ && lighter_.A < model_.form.critical_attraction() * lighter_.B;
    return k < 2 && is_gas ? 1 - k : k;
  }

  /// Whether the phase is below its pseudo-critical temperature, or not far above it.
  [[nodiscard]] bool is_cold(const FoundPhase& phase) const {
    return phase.A > cold_attraction * model_.form.critical_attraction() * phase.B;
  }

  [[nodiscard]] double relative_size(std::size_t i) const {
    return model_.components[i].b * (state_.density / lighter_.B);
  }

  [[nodiscard]] double size_variance() const {
    double sum = -1;
    for (std::size_t i = 0; i < model_.size(); ++i) {
      sum += lighter_.x[i] * square(relative_size(i));
    }
    return sum;
  }

  [[nodiscard]] double mean_square_ln_k() const {
    double sum = 0;
    for (std::size_t i = 0; i < model_.size(); ++i) {
      sum += state_.z[i] * square(state_.wilson[i]);
    }
    return sum;
  }

  bool is_needed(Needed needed) {
    switch (progress_.thorough && needed != Needed::never ? Needed::always : needed) {
      case Needed::always:
        return true;
      case Needed::if_dense:
        return is_cold(lighter_) && is_dense(model_.form, lighter_);
      case Needed::if_cold:
        return is_cold(lighter_);
      case Needed::if_lopsided:
        return is_dense(model_.form, lighter_) && size_variance() > lopsided_variance;
      case Needed::if_narrow:
        return is_cold(lighter_) && mean_square_ln_k() < narrow_square_ln_k;
      case Needed::if_saturated:
        return total_excess_activity() > saturated_excess;
      default:
        return false;
    }
  }

  /// A component's activity, less the mole fraction at which a dense phase already holds it: the
  /// activities of an ideal liquid sum to 1 as it forms. A solvent gets no such discount, as it can
  /// part from a solution that is already rich in it.
  [[nodiscard]] double excess_activity(std::size_t i) const {
    if (state_.T > max_reduced_temperature * model_.components[i].tc) {
      return 0;
    }
    const double activity = state_.z[i] * bounded_exp(ln_ratio(Origin::ideal_liquid, i));
    double held = 0;
    for (const FoundPhase& phase : std::span(state_.best.phases).first(n_fluids_)) {
      held = is_dense(model_.form, phase) ? max(held, phase.x[i]) : held;
    }
    return activity > solvent_activity && held < nearly_pure ? activity : max(activity - held, 0.0);
  }

  double total_excess_activity() {
    if (!progress_.excess_activity) {
      double total = 0;
      for (std::size_t i = 0; i < model_.size(); ++i) {
        total += excess_activity(i);
      }
      progress_.excess_activity = total;
    }
    return *progress_.excess_activity;
  }

  [[nodiscard]] double ln_ratio(Origin origin, std::size_t i) const {
    switch (origin) {
      case Origin::lighter:
        return lighter_.ln_ratio[i];
      case Origin::heavier:
        return heavier_.ln_ratio[i];
      case Origin::between:
        return (lighter_.ln_ratio[i] + heavier_.ln_ratio[i]) / 2;
      case Origin::ideal_gas:
        return state_.best.plane[i];
      default:
        return state_.best.plane[i] - state_.pure_ln_phi[i];
    }
  }

  void start_from(const Recipe& recipe) {
    state_.start.root = recipe.root;
    if (recipe.origin == Origin::sieved) {
      sieve();
      return;
    }
    for (std::size_t i = 0; i < model_.size(); ++i) {
      state_.start.point[i] = ln_ratio(recipe.origin, i) + recipe.power * state_.wilson[i];
    }
  }

  /// A second liquid that is held together by the middle of a wide mixture.
  void sieve() {
    double mean_k = 0;
    for (std::size_t i = 0; i < model_.size(); ++i) {
      mean_k += lighter_.x[i] * bounded_exp(state_.wilson[i]);
    }
    const double volatile_ln_k = std::log(mean_k) - 2;
    for (std::size_t i = 0; i < model_.size(); ++i) {
      state_.start.point[i] = lighter_.ln_ratio[i] - 1.6 * relative_size(i) -
                              0.4 * max(state_.wilson[i] - volatile_ln_k, 0.0);
    }
  }

  void start_from_pure(std::size_t i) {
    constexpr double ln_trace = -40;
    state_.start.root = liquid_root;
    std::ranges::fill(state_.start.point, ln_trace);
    state_.start.point[i] = -std::log(state_.z[i]);
  }

  const Model& model_;
  State& state_;
  Progress& progress_;
  std::size_t n_fluids_;
  bool is_single_;
  const FoundPhase& lighter_;
  const FoundPhase& heavier_;
};

/// Sets state.start to the next fluid that is needed, or returns false.
inline bool next_trial_phase(const Model& model, State& state) {
  while (!TrialPhases(model, state).next()) {
    if (state.progress.pair + 2 >= state.best.n_fluids()) {
      return false;
    }
    ++state.progress.pair;
    state.progress.trial = 0;
  }
  return true;
}

/// Sets state.trial to the next solid, whose distance needs no search, or returns false.
inline bool next_solid(const Model& model, const PhaseOptions& allowed, State& state) {
  while (state.progress.solid < model.size()) {
    const std::size_t i = state.progress.solid++;
    if (state.z[i] > 0 && may_freeze(allowed, model.components[i])) {
      TrialPhase& trial = state.trial;
      std::ranges::fill(trial.residual, 0.0);
      std::ranges::fill(trial.ln_ratio, -max_exponent);
      trial.ln_ratio[i] = -std::log(state.z[i]);
      trial.tpd = trial.ln_ratio[i] + solid_of(model, state, i).ln_phi - state.best.plane[i];
      trial.solid = i;
      trial.converged = true;
      return true;
    }
  }
  return false;
}

}  // namespace tieline::detail
