// The phases of many states while their T and p are being sought.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "tieline/equilibrium/arrays.hpp"
#include "tieline/properties/evaluator.hpp"

namespace tieline::detail {

/// Storage for all that a flash writes.
struct PhaseTable {
  std::size_t n = 0, slots = 0;
  std::vector<double> T, p, fractions, volumes, masses, compositions;
  std::vector<Status> status;
  std::vector<std::uint8_t> n_phases;
  std::vector<std::int32_t> iterations;
  std::vector<Label> labels;

  void resize(std::size_t rows, std::size_t max_phases, std::size_t components) {
    n = components;
    slots = max_phases;
    resize_all(rows, T, p, status, n_phases, iterations);
    resize_all(slots * rows, fractions, volumes, masses, labels);
    compositions.resize(slots * rows * n);
  }

  BatchOutput output() {
    return {.status = status,
            .n_phases = n_phases,
            .iterations = iterations,
            .labels = labels,
            .phase_fractions = fractions,
            .molar_volumes = volumes,
            .molar_masses = masses,
            .compositions = compositions,
            .T = T,
            .p = p};
  }

  [[nodiscard]] PhasesView view(std::size_t row) const {
    return {T[row],
            p[row],
            row_of(std::span(fractions), row, slots),
            row_of(std::span(volumes), row, slots),
            row_of(std::span(compositions), row, slots * n),
            row_of(std::span(labels), row, slots)};
  }

  /// Into those arrays of `target` that it has.
  void copy(std::size_t row, const BatchOutput& target, std::size_t to) const {
    const auto copy_row = [&](const auto& source, auto array, std::size_t width) {
      if (!array.empty()) {
        std::copy_n(&source[row * width], width, &array[to * width]);
      }
    };
    copy_row(T, target.T, 1);
    copy_row(p, target.p, 1);
    copy_row(n_phases, target.n_phases, 1);
    copy_row(labels, target.labels, slots);
    copy_row(fractions, target.phase_fractions, slots);
    copy_row(volumes, target.molar_volumes, slots);
    copy_row(masses, target.molar_masses, slots);
    copy_row(compositions, target.compositions, slots * n);
  }
};

}  // namespace tieline::detail
