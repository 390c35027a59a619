// What callers pass to a flash and get back, for any number of states, and how a State is read
// from the one and written to the other. With n components, arrays are in row-major order.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>

#include "tieline/eos/fluid.hpp"
#include "tieline/equilibrium/labels.hpp"
#include "tieline/equilibrium/search.hpp"

namespace tieline {

struct BatchInput {
  std::span<const double> T{};  ///< K, one for each state
  std::span<const double> p{};  ///< Pa, one for each state
  /// n amounts for all states, or n for each. They need not sum to 1.
  std::span<const double> z{};
  /// Optional: the `compositions` of an earlier flash, for all states or for each. It may be the
  /// array that this flash overwrites. stability() tests these phases in place of the feed.
  std::span<const double> guess{};
  /// The guess's `labels`. Without them, its first two slots are taken as fluids.
  std::span<const Label> guess_labels{};
  PhaseOptions phases{};
};

/// The caller's storage. Only `status` is required; what is left empty is not written. Each state
/// has `max_phases` slots. An unused slot has fraction 0, repeats the feed, and has NaN for the
/// rest; a state that failed has NaN throughout.
struct BatchOutput {
  std::span<Status> status{};
  std::span<std::uint8_t> n_phases{};
  std::span<std::int32_t> iterations{};
  std::span<Label> labels{};            ///< one a slot
  std::span<double> phase_fractions{};  ///< one a slot
  std::span<double> molar_volumes{};    ///< one a slot, m3/mol, with the shift
  std::span<double> molar_masses{};     ///< one a slot, kg/mol
  std::span<double> compositions{};     ///< n a slot
  /// The lowest tangent-plane distance of a further phase, or 0 where the result is stable. Asking
  /// for it adds a search from every trial phase, at many times the cost of the flash.
  std::span<double> tpd{};
  std::span<double> trial{};  ///< n for each state: the phase at `tpd`, or NaN; needs `tpd`
  std::span<double> T{}, p{};
};

namespace detail {

/// Row `index` of an array that has a row for each state, one for all, or none.
template <class Value>
std::span<Value> row_of(std::span<Value> array, std::size_t index, std::size_t width) {
  return array.size() <= width ? array : array.subspan(index * width, width);
}

inline void read_state(const BatchInput& input, std::size_t index, std::size_t n,
                       const Model& model, State& state) {
  state.index = index;
  state.T = input.T[index];
  state.p = input.p[index];
  model.read_composition(row_of(input.z, index, n), state.z);
}

template <class Value>
void put(std::span<Value> array, std::size_t index, Value value) {
  if (!array.empty()) {
    array[index] = value;
  }
}

inline void write_failure(const BatchOutput& output, std::size_t index, std::size_t n,
                          Status status, std::size_t slots = 2) {
  output.status[index] = status;
  put<std::uint8_t>(output.n_phases, index, 0);
  put<std::int32_t>(output.iterations, index, 0);
  for (const auto array : {output.tpd, output.T, output.p}) {
    put(array, index, not_a_number);
  }
  std::ranges::fill(row_of(output.labels, index, slots), Label::absent);
  for (const auto array : {output.phase_fractions, output.molar_volumes, output.molar_masses}) {
    std::ranges::fill(row_of(array, index, slots), not_a_number);
  }
  std::ranges::fill(row_of(output.compositions, index, slots * n), not_a_number);
  std::ranges::fill(row_of(output.trial, index, n), not_a_number);
}

/// Writes value(i) of each of the model's components to its place in the fluid's order.
template <class Value>
void write_composition(const Model& model, std::span<double> row, Value value) {
  if (row.empty()) {
    return;
  }
  if (model.size() < row.size()) {
    std::ranges::fill(row, 0.0);
  }
  const std::size_t size = model.size();
#pragma GCC unroll 4
  for (std::size_t i = 0; i < size; ++i) {
    row[model.components[i].index] = value(i);
  }
}

/// The phase for each slot: by label, and then by falling v / b.
inline std::array<std::size_t, most_phases> slot_order(
    const Equilibrium& best, const std::array<Label, most_phases>& labels) {
  const std::size_t light = lighter_phase(best);
  std::array<std::size_t, most_phases> order{light, 1 - light, 2, 3};
  for (std::size_t end = 1; end < best.n_phases; ++end) {
    for (std::size_t k = end; k > 0 && labels[order[k - 1]] > labels[order[k]]; --k) {
      std::swap(order[k - 1], order[k]);
    }
  }
  return order;
}

inline void write_phases(const BatchOutput& output, std::size_t n, const Model& model,
                         const State& state) {
  const Equilibrium& best = state.best;
  const std::size_t slots = best.phases.size();
  std::array<Averages, most_phases> sums{};
  for (std::size_t k = 0; k < best.n_phases; ++k) {
    sums[k] = averages(model, best.phases[k]);
  }
  const std::array labels = label_phases(model, state, sums);
  const std::array order = slot_order(best, labels);
  for (std::size_t slot = 0; slot < slots; ++slot) {
    const std::size_t k = order[slot];
    const std::size_t at = state.index * slots + slot;
    const bool used = k < best.n_phases;
    const FoundPhase& phase = best.phases[k];
    put(output.labels, at, labels[k]);
    put(output.phase_fractions, at, used ? phase.fraction : 0.0);
    put(output.molar_volumes, at, used ? phase.Z / state.density - sums[k].shift : not_a_number);
    put(output.molar_masses, at, used ? sums[k].molar_mass : not_a_number);
    const Vector<double>& x = used ? phase.x : state.z;
    write_composition(model, row_of(output.compositions, at, n), [&](auto i) { return x[i]; });
  }
}

TIELINE_KERNEL inline void write_state(const BatchOutput& output, std::size_t n, const Model& model,
                                       const State& state) {
  const std::size_t index = state.index;
  if (state.status != Status::converged) {
    write_failure(output, index, n, state.status, state.best.phases.size());
    put(output.iterations, index, state.iterations);
    return;
  }
  output.status[index] = Status::converged;
  put(output.n_phases, index, static_cast<std::uint8_t>(state.best.n_phases));
  put(output.iterations, index, state.iterations);
  put(output.T, index, state.T);
  put(output.p, index, state.p);
  write_phases(output, n, model, state);
  put(output.tpd, index, state.lowest_tpd);
  const std::span<double> trial = row_of(output.trial, index, n);
  if (state.lowest_tpd < 0) {
    write_composition(model, trial, [&](std::size_t i) {
      return state.z[i] * bounded_exp(state.lowest_ln_ratio[i]);
    });
  } else {
    std::ranges::fill(trial, not_a_number);
  }
}

}  // namespace detail
}  // namespace tieline
