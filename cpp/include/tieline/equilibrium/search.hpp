// The logic of a flash, for one state: which search or split comes next, and when to stop.
//
// Each trial phase is tested against the tangent plane of the best answer so far. One that lies
// below it starts a split, and a split with less Gibbs energy becomes the new best answer.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "tieline/equilibrium/descent.hpp"
#include "tieline/equilibrium/trial_phases.hpp"

namespace tieline::detail {

enum class Task : std::uint8_t { trial, split, multiphase_split, done };

struct Goal {
  bool split = true;     ///< otherwise the phases stay those of the guess, or the feed
  bool certify = false;  ///< finish by trying every trial phase, for the lowest distance
  bool thorough =
      true;          ///< otherwise it tries those that a flash would, up to the first that forms
  bool test = true;  ///< otherwise one split from the guess decides, with no stability test
};

class Search {
 public:
  Search(const Model& model, const Goal& goal, const PhaseOptions& allowed, State& state)
      : model_(model), goal_(goal), allowed_(allowed), state_(state), progress_(state.progress) {}

  /// `guessed` is the split for which a start has been set, or Task::trial.
  Task begin(Task guessed) {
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
    return guessed == Task::trial ? next_search() : guessed;
  }

  Task after_trial() { return or_next_search(judge_trial()); }

  Task after_split() {
    if (!goal_.test && !progress_.certifying) {
      return after_only_split();
    }
    if (!is_improvement()) {
      // An unstable feed must split, unless its distance is within the tolerance anyway.
      const bool had_to_split = state_.start.from_trial && state_.trial.tpd < -fugacity_tolerance;
      progress_.unsettled = progress_.unsettled || had_to_split;
      const std::optional<Task> closer = had_to_split ? look_closer() : std::nullopt;
      return or_next_search(closer ? closer : next_pairing());
    }
    std::swap(state_.best, state_.candidate);
    const bool has_room = state_.best.n_phases > 1 && state_.best.n_phases < allowed_.max_phases;
    const bool stays_thorough = progress_.thorough && !state_.start.from_trial;
    progress_ = {.pairing = pairings,
                 .improvements = progress_.improvements + 1,
                 .thorough = has_room || stays_thorough,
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

  /// A further phase may gain less than round-off, if it is a trace. One that replaces another has
  /// to gain more, or two could replace each other forever.
  [[nodiscard]] bool is_improvement() const {
    const double noise =
        Descent<double>::round_off(std::abs(state_.feed_gibbs) + state_.best.phases[0].Z);
    const double margin =
        state_.start.from_trial || progress_.certifying || !goal_.test ? -4 * noise : noise;
    const Equilibrium& candidate = state_.candidate;
    const bool is_new = candidate.n_phases > 1 || candidate.n_fluids() < candidate.n_phases;
    const bool holds_feed =
        candidate.n_fluids() > 0 ||
        std::cmp_equal(std::ranges::count_if(state_.z, is_positive), candidate.n_phases);
    return is_new && holds_feed && candidate.gibbs < state_.best.gibbs - margin;
  }

  /// A split's plane is only known as well as its fugacities agree.
  [[nodiscard]] bool proves_instability(double tpd) const {
    const Equilibrium& best = state_.best;
    const double depth = -tpd - 4 * best.mismatch;
    if (best.n_phases == 1 || !(depth > 0)) {
      return depth > 0.1 * fugacity_tolerance;
    }
    // A search for T or p ends just where a flash finds the next phase, so the certificate of its
    // result needs a margin.
    if (!goal_.split) {
      return depth > 0.6 * fugacity_tolerance;
    }
    // With as many phases as components, one replaces another at a jump, which has to be sharp.
    const bool is_jump =
        std::cmp_equal(std::ranges::count_if(state_.z, is_positive), best.n_phases);
    return depth > (is_jump && !progress_.certifying && best.n_phases < allowed_.max_phases
                        ? 4 * Descent<double>::round_off(std::abs(state_.feed_gibbs))
                        : 0.1 * fugacity_tolerance);
  }

  /// What the trial phase leads to, if anything.
  std::optional<Task> judge_trial() {
    const TrialPhase& trial = state_.trial;
    if (!proves_instability(trial.tpd)) {
      progress_.unsettled = progress_.unsettled || !trial.converged;
      return trial.is_near_miss ? look_closer() : std::nullopt;
    }
    if (progress_.certifying) {
      if (trial.tpd < state_.lowest_tpd) {
        state_.lowest_tpd = trial.tpd;
        state_.lowest_ln_ratio = trial.ln_ratio;
      }
      const bool is_enough = !progress_.thorough && trial.tpd < beyond_doubt;
      return is_enough ? std::optional(Task::done) : std::nullopt;
    }
    if (std::abs(trial.tpd - progress_.tried_tpd) < -1e-8 * trial.tpd) {
      return std::nullopt;
    }
    if (state_.best.n_phases == allowed_.max_phases && !progress_.thorough) {
      // With one phase too many, there may be several local minima to choose from.
      progress_.thorough = true;
      progress_.trial = progress_.pair = 0;
    }
    progress_.tried_tpd = trial.tpd;
    progress_.pairing = 0;
    return next_pairing();
  }

  /// A trial phase may rest on a ledge above a deeper minimum that is nearer to the feed. If the
  /// ledge is below the plane, a split from it gains less than round-off, and may lose its way.
  std::optional<Task> look_closer() {
    if (state_.best.n_phases > 1 || state_.trial.solid != no_solid ||
        std::exchange(progress_.has_looked_closer, true)) {
      return std::nullopt;
    }
    std::ranges::transform(state_.trial.ln_ratio, state_.start.point.begin(),
                           [](double ln_ratio) { return 0.75 * ln_ratio; });
    state_.start.root = stable_root;
    return Task::trial;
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

  /// The trial phase joins the others if there is room, and otherwise takes the place of each.
  std::optional<Task> next_multiphase_pairing() {
    const Equilibrium& best = state_.best;
    const bool joins = best.n_phases < allowed_.max_phases;
    if (progress_.pairing >= (joins ? 1 : best.n_phases)) {
      return std::nullopt;
    }
    Equilibrium& start = state_.candidate;
    start = best;
    FoundPhase& newcomer = start.phases[joins ? start.n_phases++ : progress_.pairing];
    newcomer.fraction = joins ? 0 : newcomer.fraction;
    newcomer.solid = state_.trial.solid;
    for (std::size_t i = 0; i < model_.size(); ++i) {
      newcomer.ln_ratio[i] = state_.trial.ln_ratio[i] + state_.trial.substitution(i);
    }
    ++progress_.pairing;
    state_.start.from_trial = joins;
    return Task::multiphase_split;
  }

  Task or_next_search(std::optional<Task> task) { return task ? *task : next_search(); }

  TIELINE_KERNEL Task next_search() {
    if (next_trial_phase(model_, state_)) {
      const bool any_split_will_do =
          state_.best.n_phases < allowed_.max_phases && !progress_.certifying;
      state_.start.stop_below = any_split_will_do ? clearly_unstable : -infinity;
      return Task::trial;
    }
    return after_fluids();
  }

  [[gnu::noinline]] Task after_fluids() {
    while ((allowed_.dry_ice || allowed_.water_ice) && next_solid(model_, allowed_, state_)) {
      if (const auto task = judge_trial()) {
        return *task;
      }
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
  std::optional<Task> next_pairing() {
    const Equilibrium& best = state_.best;
    if (state_.trial.solid != no_solid || best.n_fluids() < best.n_phases ||
        (best.n_phases > 1 && allowed_.max_phases > 2)) {
      return next_multiphase_pairing();
    }
    if (progress_.pairing >= (best.n_phases == 1 ? 1 : pairings)) {
      return std::nullopt;
    }
    const FoundPhase& partner = best.phases[progress_.pairing % 2];
    const double ln_amount = progress_.pairing++ < 2 ? -state_.trial.tpd : 0.0;
    state_.start.from_trial = best.n_phases == 1;
    state_.start.fraction = state_.start.from_trial ? 0.04 : 0.5;
    if (!state_.start.from_trial) {
      for (std::size_t i = 0; i < model_.size(); ++i) {
        state_.start.point[i] = state_.trial.ln_ratio[i] - partner.ln_ratio[i] + ln_amount;
      }
    }
    return Task::split;
  }

  const Model& model_;
  const Goal& goal_;
  const PhaseOptions& allowed_;
  State& state_;
  Progress& progress_;
};

}  // namespace tieline::detail
