// Turns the phases of an earlier flash into the start of a split.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>

#include "tieline/equilibrium/arrays.hpp"

namespace tieline::detail {

/// Sets state.start.point to the ln K of the first two slots, and says whether they differ.
inline bool read_two_phases(std::span<const double> guess, const Model& model, State& state) {
  bool differs = false;
  double along = 0;
  double length = 0;
  for (std::size_t i = 0; i < model.size(); ++i) {
    const double y = guess[model.components[i].index];
    const double x = guess[model.fluid_size + model.components[i].index];
    const bool is_known = is_positive(x) && is_positive(y / x);
    state.start.point[i] = is_known ? std::log(y / x) : state.wilson[i];
    differs = differs || (is_known && x != y);
    along += (state.z[i] - x) * (y - x);
    length += square(y - x);
  }
  state.start.fraction = along / length;  // The lever rule.
  return differs;
}

/// Says whether it may form: a solid must be one that was asked for.
inline bool read_phase(std::span<const double> x, bool is_solid, const PhaseOptions& allowed,
                       const Model& model, const State& state, FoundPhase& phase) {
  phase.solid = no_solid;
  for (std::size_t i = 0; i < model.size(); ++i) {
    const double own = x[model.components[i].index];
    const double ratio = own / state.z[i];
    phase.ln_ratio[i] = is_positive(ratio) ? std::log(ratio) : -prohibitive;
    if (is_solid && own == 1 && is_positive(ratio) && may_freeze(allowed, model.components[i])) {
      phase.solid = i;
    }
  }
  return is_solid == phase.is_solid();
}

/// The first task that the guess gives, or Task::trial if there is none.
inline Task read_guess(const BatchInput& input, const Model& model, State& state) {
  state.start.fraction = 0.5;
  if (input.guess.empty()) {
    return Task::trial;
  }
  const std::size_t n = model.fluid_size;
  const std::size_t slots = input.phases.max_phases;
  const auto guess = row_of(input.guess, state.index, slots * n);
  const auto labels = row_of(input.guess_labels, state.index, slots);
  const bool is_general = std::ranges::count(labels, Label::solid) > 0 ||
                          (labels.size() > 2 && labels[2] != Label::absent);
  if (!is_general || input.phases == PhaseOptions()) {
    return read_two_phases(guess, model, state) ? Task::split : Task::trial;
  }
  Equilibrium& start = state.candidate;
  start.n_phases = 0;
  for (std::size_t slot = 0; slot < slots && labels[slot] != Label::absent; ++slot) {
    FoundPhase& phase = start.phases[start.n_phases];
    phase.fraction = 1.0 / static_cast<double>(slots);
    if (read_phase(guess.subspan(slot * n, n), labels[slot] == Label::solid, input.phases, model,
                   state, phase)) {
      ++start.n_phases;
    }
  }
  return start.n_phases > 0 ? Task::multiphase_split : Task::trial;
}

}  // namespace tieline::detail
