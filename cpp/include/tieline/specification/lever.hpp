// The lever rule between two states at one T and p, on either side of a jump.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>

#include "tieline/specification/phases.hpp"

namespace tieline::detail {

class Lever {
 public:
  /// Mixes rows `first` and `first + 1` of `ends`.
  Lever(const Model& model, const PhaseTable& ends, std::size_t first,
        const std::array<double, 2>& shares)
      : model_(model), ends_(ends) {
    for (std::size_t k = 0; k < 2 * ends.slots; ++k) {
      const std::size_t at = ends.slots * first + k;
      if (ends.fractions[at] > 0) {
        parts_[n_parts_++] = {at, ends.fractions[at] * shares[k / ends.slots]};
      }
    }
    const auto [least, most] =
        std::ranges::minmax(parts(), {}, [&](const Part& part) { return ends.volumes[part.at]; });
    phases_ = {most.at, least.at};
    for (const Part& part : parts()) {
      if (part.amount > 0 && distance(part.at, phases_[nearest(part.at)]) > 1e-3) {
        phases_[n_phases_++] = part.at;
      }
    }
    contrast_ = distance(most.at, least.at);
    n_phases_ = n_phases_ == 2 && contrast_ < 1e-7 ? 1 : n_phases_;
    std::ranges::sort(std::span(phases_).first(n_phases_), {}, [this](std::size_t at) {
      return std::pair(ends_.labels[at], -reduced_volume(at));
    });
  }

  /// The number of distinct phases that the two states hold between them.
  [[nodiscard]] std::size_t n_phases() const { return n_phases_; }

  /// How much the thinnest and the densest differ.
  [[nodiscard]] double contrast() const { return contrast_; }

  /// Leaves T and p as they are.
  void write(PhaseTable& table, std::size_t row) const {
    const std::size_t n = table.n;
    const std::size_t first = table.slots * row;
    table.n_phases[row] = static_cast<std::uint8_t>(n_phases_);
    for (std::size_t slot = 0; slot < table.slots; ++slot) {
      const std::size_t to = first + slot;
      const Label label = slot < n_phases_ ? ends_.labels[phases_[slot]] : Label::absent;
      table.labels[to] = slot > 0 && label == Label::vapor ? Label::liquid : label;
      table.fractions[to] = 0;
      table.volumes[to] = table.masses[to] = slot < n_phases_ ? 0 : not_a_number;
      std::fill_n(&table.compositions[to * n], n, 0.0);
    }
    for (const auto& [at, amount] : parts()) {
      const std::size_t to = first + nearest(at);
      table.fractions[to] += amount;
      const double weight = table.fractions[to] > 0 ? amount / table.fractions[to] : 1.0;
      const auto mix = [weight](double& mean, double value) { mean += weight * (value - mean); };
      mix(table.volumes[to], ends_.volumes[at]);
      mix(table.masses[to], ends_.masses[at]);
      for (std::size_t i = 0; i < n; ++i) {
        mix(table.compositions[to * n + i], ends_.compositions[at * n + i]);
        for (std::size_t unused = n_phases_; unused < table.slots; ++unused) {
          table.compositions[(first + unused) * n + i] += amount * ends_.compositions[at * n + i];
        }
      }
    }
  }

 private:
  struct Part {
    std::size_t at = 0;
    double amount = 0;
  };

  [[nodiscard]] std::span<const Part> parts() const { return std::span(parts_).first(n_parts_); }

  [[nodiscard]] double distance(std::size_t a, std::size_t b) const {
    double sum = abs(std::log(ends_.volumes[a] / ends_.volumes[b]));
    for (std::size_t i = 0; i < ends_.n; ++i) {
      sum += abs(ends_.compositions[a * ends_.n + i] - ends_.compositions[b * ends_.n + i]);
    }
    return sum + ((ends_.labels[a] == Label::solid) == (ends_.labels[b] == Label::solid) ? 0 : 1);
  }

  [[nodiscard]] std::size_t nearest(std::size_t at) const {
    std::size_t best = 0;
    for (std::size_t k = 1; k < n_phases_; ++k) {
      best = distance(at, phases_[k]) < distance(at, phases_[best]) ? k : best;
    }
    return best;
  }

  /// v / b, without the shift.
  [[nodiscard]] double reduced_volume(std::size_t at) const {
    double v = ends_.volumes[at];
    double b = 0;
    for (const Component& component : model_.components) {
      const double x = ends_.compositions[at * ends_.n + component.index];
      v += x * component.shifted_b;
      b += x * component.b;
    }
    return v / b;
  }

  const Model& model_;
  const PhaseTable& ends_;
  std::array<Part, 2 * most_phases> parts_;
  std::array<std::size_t, 2 * most_phases + 2> phases_{};  ///< a part that stands for each
  std::size_t n_parts_ = 0, n_phases_ = 2;
  double contrast_ = 0;
};

}  // namespace tieline::detail
