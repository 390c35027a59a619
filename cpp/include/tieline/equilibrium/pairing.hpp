// The splits that an unstable trial phase starts, one after another.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <optional>

#include "tieline/equilibrium/state.hpp"

namespace tieline::detail {

enum class Task : std::uint8_t { trial, split, multiphase_split, done };

/// Where there is no room for it, a trial phase starts six splits in place of a phase, two against
/// the rest, and two within a phase.
inline constexpr std::size_t first_against_the_rest = 6;
inline constexpr std::size_t first_within_one = first_against_the_rest + 2;
inline constexpr std::size_t pairings = first_within_one + 2;

/// The trial phase joins the others if there is room, and otherwise takes the place of each.
inline std::optional<Task> next_multiphase_pairing(const PhaseOptions& allowed, State& state) {
  const Equilibrium& best = state.best;
  const bool joins = best.n_phases < allowed.max_phases;
  if (state.progress.pairing >= (joins ? 1 : best.n_phases)) {
    return std::nullopt;
  }
  Equilibrium& start = state.candidate;
  start = best;
  FoundPhase& newcomer = start.phases[joins ? start.n_phases++ : state.progress.pairing];
  newcomer.fraction = joins ? 0 : newcomer.fraction;
  newcomer.solid = state.trial.solid;
  for (std::size_t i = 0; i < state.z.size(); ++i) {
    newcomer.ln_ratio[i] = state.trial.ln_ratio[i] + state.trial.substitution(i);
  }
  ++state.progress.pairing;
  state.start.from_trial = joins;
  return Task::multiphase_split;
}

/// ln(e^a + e^b)
inline double ln_sum(double a, double b) { return max(a, b) + std::log1p(std::exp(-abs(a - b))); }

/// The trial phase takes the place of either of two: first in the amount that a substitution would
/// give it, then as one mole, and last blended with the phase that it replaces.
[[gnu::noinline]] inline void start_in_place_of_one(std::size_t pairing, State& state) {
  const FoundPhase& partner = state.best.phases[pairing % 2];
  const FoundPhase& replaced = state.best.phases[1 - pairing % 2];
  const double ln_amount = pairing < 2 ? -state.trial.tpd : 0.0;
  for (std::size_t i = 0; i < state.z.size(); ++i) {
    const double own = state.trial.ln_ratio[i];
    const double newcomer =
        pairing < 4 ? own : ln_sum(own, replaced.ln_ratio[i]) - std::numbers::ln2;
    state.start.point[i] = newcomer - partner.ln_ratio[i] + ln_amount;
  }
}

/// The trial phase takes a share of the most that the feed can give it, and the two others merge.
/// Of three liquids, any two may form one phase, which is like neither of those in hand.
[[gnu::noinline]] inline void start_against_the_rest(double share, State& state) {
  const Vector<double>& own = state.trial.ln_ratio;
  double richest = 0;
  for (std::size_t i = 0; i < state.z.size(); ++i) {
    richest = state.z[i] > 0 ? max(richest, own[i]) : richest;
  }
  state.start.fraction = share * std::exp(-richest);
  for (std::size_t i = 0; i < state.z.size(); ++i) {
    const double left = 1 - share * std::exp(min(own[i] - richest, 0.0));
    state.start.point[i] = own[i] - std::log(left / (1 - state.start.fraction));
  }
}

/// One phase gives up most of what it holds of the trial phase, and the other takes that in.
[[gnu::noinline]] inline void start_within_one(std::size_t host_place, State& state) {
  constexpr double ln_share = -0.1;
  const FoundPhase& host = state.best.phases[host_place];
  const FoundPhase& donor = state.best.phases[1 - host_place];
  const Vector<double>& own = state.trial.ln_ratio;
  double mean_excess = 0;
  for (std::size_t i = 0; i < state.z.size(); ++i) {
    mean_excess += state.z[i] * bounded_exp(own[i]) * (own[i] - donor.ln_ratio[i]);
  }
  double moved = 0;
  for (std::size_t i = 0; i < state.z.size(); ++i) {
    const double ln_given = ln_share + min(own[i] - donor.ln_ratio[i] - mean_excess, 0.0);
    const double ln_held =
        std::log(host.fraction / donor.fraction) + host.ln_ratio[i] - donor.ln_ratio[i];
    state.start.point[i] = ln_sum(ln_held, ln_given) - std::log1p(-std::exp(ln_given));
    moved += donor.fraction * donor.x[i] * std::exp(ln_given);
  }
  state.start.fraction = host.fraction + moved;
  const double ln_sizes = std::log((donor.fraction - moved) / state.start.fraction);
  std::ranges::for_each(state.start.point, [ln_sizes](double& ln_k) { ln_k += ln_sizes; });
}

inline void start_with_a_third_phase(std::size_t pairing, State& state) {
  if (pairing < first_against_the_rest) {
    start_in_place_of_one(pairing, state);
  } else if (pairing < first_within_one) {
    start_against_the_rest(pairing == first_against_the_rest ? 0.75 : 0.2, state);
  } else {
    start_within_one(pairing - first_within_one, state);
  }
}

/// Sets the start of the next split with state.trial, if there is another.
inline std::optional<Task> next_pairing(const PhaseOptions& allowed, State& state) {
  const Equilibrium& best = state.best;
  if (state.trial.solid != no_solid || best.n_fluids() < best.n_phases ||
      (best.n_phases > 1 && allowed.max_phases > 2)) {
    return next_multiphase_pairing(allowed, state);
  }
  if (state.progress.pairing >= (best.n_phases == 1 ? 1 : pairings)) {
    return std::nullopt;
  }
  state.start.from_trial = best.n_phases == 1;
  state.start.fraction = state.start.from_trial ? 0.04 : 0.5;
  if (!state.start.from_trial) {
    start_with_a_third_phase(state.progress.pairing, state);
  }
  ++state.progress.pairing;
  return Task::split;
}

}  // namespace tieline::detail
