// Where a third phase has no room, several splits may be local minima of the Gibbs energy, and the
// phase that leads to the lowest may not show on the tangent plane of another. So the search looks
// again from two other planes: the feed's, and that of the second-best split.
//
// The stages read their plane from state.best, so on a detour that changes places with a rival.
#pragma once

#include <utility>

#include "tieline/equilibrium/state.hpp"

namespace tieline::detail {

/// The lowest so far, wherever it is.
inline const Equilibrium& lowest_found(const State& state) {
  return state.progress.is_on_detour ? state.rivals[state.progress.detours - 1] : state.best;
}

/// Keeps state.candidate, which has lost to state.best, if it is worth a detour.
inline void keep_as_rival(State& state) {
  Equilibrium& loser = state.candidate;
  if (loser.n_phases == 0 || state.progress.is_on_detour) {
    return;
  }
  Equilibrium& rival = state.rivals[loser.n_phases - 1];
  const bool is_distinct = loser.gibbs > state.best.gibbs + fugacity_tolerance;
  if (is_distinct && (rival.n_phases == 0 || loser.gibbs < rival.gibbs)) {
    std::swap(rival, loser);
  }
}

inline void end_detour(State& state) {
  if (std::exchange(state.progress.is_on_detour, false)) {
    std::swap(state.best, state.rivals[state.progress.detours - 1]);
    state.progress.unsettled = false;  // That was of the other plane.
  }
}

/// Starts the trial phases again on the next plane, or returns false.
inline bool begin_detour(State& state) {
  Progress& progress = state.progress;
  while (progress.is_crowded && !progress.unsettled && progress.detours < state.rivals.size()) {
    Equilibrium& rival = state.rivals[progress.detours++];
    if (rival.n_phases > 0) {
      std::swap(state.best, rival);
      progress.is_on_detour = true;
      progress.trial = 0;
      progress.tried_tpd = {};
      return true;
    }
  }
  return false;
}

}  // namespace tieline::detail
