// The logic of a flash, for one state: which search or split comes next, and when to stop.
//
// Each trial phase is tested against the tangent plane of the best answer so far. One that lies
// below it starts a split, and a split with less Gibbs energy becomes the new best answer.
#pragma once

#include <cmath>
#include <cstdint>
#include <utility>

#include "tieline/equilibrium/descent.hpp"
#include "tieline/equilibrium/trial_phases.hpp"

namespace tieline::detail {

enum class Task : std::uint8_t { trial, split, done };

struct Goal {
  bool split = true;     ///< otherwise the phases stay those of the guess, or the feed
  bool certify = false;  ///< finish by trying every trial phase, for the lowest distance
  bool thorough =
      true;          ///< otherwise it tries those that a flash would, up to the first that forms
  bool test = true;  ///< otherwise one split from the guess decides, with no stability test
};

/// A tangent-plane distance proves instability below this. The plane of a split is only known to
/// the fugacity tolerance.
inline double instability_threshold(const Equilibrium& equilibrium) {
  return equilibrium.n_phases == 1 ? -0.1 * fugacity_tolerance : -2 * fugacity_tolerance;
}

class Search {
 public:
  Search(const Model& model, const Goal& goal, State& state)
      : model_(model), goal_(goal), state_(state), progress_(state.progress) {}

  /// With `has_guess`, state.start.point holds its ln K.
  Task begin(bool has_guess) {
    progress_ = {};
    state_.iterations = 0;
    state_.lowest_tpd = 0;
    state_.status = Status::converged;
    if (!is_representable()) {
      state_.status = Status::not_converged;
      return Task::done;
    }
    progress_.certifying = !goal_.split;
    progress_.thorough = progress_.certifying && goal_.thorough;
    progress_.pairing = pairings;
    state_.start.from_trial = false;
    return has_guess ? Task::split : next_search();
  }

  Task after_trial() {
    const TrialPhase& trial = state_.trial;
    if (!(trial.tpd < instability_threshold(state_.best))) {
      progress_.unsettled = progress_.unsettled || !trial.converged;
      return next_search();
    }
    if (progress_.certifying) {
      if (trial.tpd < state_.lowest_tpd) {
        state_.lowest_tpd = trial.tpd;
        state_.lowest_ln_ratio = trial.ln_ratio;
      }
      return progress_.thorough || trial.tpd > beyond_doubt ? next_search() : Task::done;
    }
    if (std::abs(trial.tpd - progress_.tried_tpd) < -1e-8 * trial.tpd) {
      return next_search();
    }
    if (state_.best.n_phases == 2 && !progress_.thorough) {
      // With a third phase about, there may be several local minima to choose from.
      progress_.thorough = true;
      progress_.trial = 0;
    }
    progress_.tried_tpd = trial.tpd;
    progress_.pairing = 0;
    return next_split();
  }

  Task after_split() {
    if (!goal_.test && !progress_.certifying) {
      return after_only_split();
    }
    if (!is_improvement()) {
      // An unstable feed must split, unless its distance is within the tolerance anyway.
      const bool had_to_split = state_.start.from_trial && state_.trial.tpd < -fugacity_tolerance;
      progress_.unsettled = progress_.unsettled || had_to_split;
      return next_split();
    }
    std::swap(state_.best, state_.candidate);
    progress_ = {.pairing = pairings,
                 .improvements = progress_.improvements + 1,
                 .thorough = progress_.thorough,
                 .certifying = progress_.certifying};
    if (progress_.improvements > max_improvements) {
      state_.status = Status::not_converged;
      return Task::done;
    }
    return next_search();
  }

 private:
  static constexpr std::size_t pairings = 4;
  static constexpr std::size_t max_improvements = 20;
  static constexpr double clearly_unstable = -1e-3, beyond_doubt = -1e-7;

  /// Round-off in ln phi must be below the tolerance, and the cubic's B^2 must not underflow.
  [[nodiscard]] bool is_representable() const {
    const FoundPhase& feed = state_.best.phases[0];
    return epsilon * std::abs(state_.feed_gibbs) < fugacity_tolerance &&
           std::isnormal(feed.B * feed.B) && is_positive(feed.Z / state_.density);
  }

  /// A first split may gain less than round-off, if one of its phases is a trace. A later one has
  /// to gain more, or two could replace each other forever.
  [[nodiscard]] bool is_improvement() const {
    const double noise =
        Descent<double>::round_off(std::abs(state_.feed_gibbs) + state_.best.phases[0].Z);
    const double margin =
        state_.start.from_trial || progress_.certifying || !goal_.test ? -4 * noise : noise;
    return state_.candidate.n_phases == 2 && state_.candidate.gibbs < state_.best.gibbs - margin;
  }

  /// A negative flash leaves the feed as one phase.
  Task after_only_split() {
    state_.status = state_.split_status;
    if (is_improvement()) {
      std::swap(state_.best, state_.candidate);
    } else if (state_.candidate.n_phases == 2) {
      state_.status = Status::not_converged;
    }
    return goal_.certify && state_.status == Status::converged ? certify() : Task::done;
  }

  Task certify() {
    progress_ = {.thorough = true, .certifying = true};
    TrialPhases(model_, state_).next();
    state_.start.stop_below = -infinity;
    return Task::trial;
  }

  Task next_search() {
    if (TrialPhases(model_, state_).next()) {
      const bool any_split_will_do = state_.best.n_phases == 1 && !progress_.certifying;
      state_.start.stop_below = any_split_will_do ? clearly_unstable : -infinity;
      return Task::trial;
    }
    if (progress_.unsettled && state_.lowest_tpd == 0) {
      state_.status = Status::not_converged;
    } else if (goal_.certify && !progress_.certifying) {
      return certify();
    }
    return Task::done;
  }

  /// The trial phase splits off from a single phase, or takes the place of either one of two. It
  /// starts with the amounts that a substitution would give it, and failing that, with none.
  Task next_split() {
    const Equilibrium& best = state_.best;
    if (progress_.pairing >= (best.n_phases == 1 ? 1 : pairings)) {
      return next_search();
    }
    const FoundPhase& partner = best.phases[progress_.pairing % 2];
    const double ln_amount = progress_.pairing++ < 2 ? -state_.trial.tpd : 0.0;
    state_.start.from_trial = best.n_phases == 1;
    if (!state_.start.from_trial) {
      for (std::size_t i = 0; i < model_.size(); ++i) {
        state_.start.point[i] = state_.trial.ln_ratio[i] - partner.ln_ratio[i] + ln_amount;
      }
    }
    return Task::split;
  }

  const Model& model_;
  const Goal& goal_;
  State& state_;
  Progress& progress_;
};

}  // namespace tieline::detail
