// Which of the points at one T or p is the one that was asked for.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "tieline/boundary/point.hpp"

namespace tieline {

/// The solution at the highest p or T, or the one at the lowest.
enum class Branch : std::uint8_t { upper, lower };

namespace detail {

struct Candidate {
  BoundaryPoint point;
  bool is_wanted = false;  ///< of the right kind, or with the right phase as its vapor
  bool has_vapor = false;
};

class Choice {
 public:
  /// `free` is the coordinate that was solved for.
  Choice(std::size_t free, Branch branch, bool is_boundary)
      : free_(free), branch_(branch), is_boundary_(is_boundary) {}

  /// Whether a point found alone, from a guess, is on the side that the branch names.
  [[nodiscard]] bool suits(const BoundaryPoint& point) const {
    return (point.growth[free_] > 0) == (branch_ == Branch::lower);
  }

  /// Null if none is wanted.
  [[nodiscard]] const Candidate* best(std::span<const Candidate> all) const {
    const Candidate* chosen = nullptr;
    const double sense = (branch_ == Branch::upper) == (free_ == axis::q) ? -1 : 1;
    const auto key = [&](const Candidate& one) {
      return std::pair(demerit(one, all), sense * depth(one.point));
    };
    for (const Candidate& one : all) {
      chosen = one.is_wanted && (chosen == nullptr || key(one) < key(*chosen)) ? &one : chosen;
    }
    return chosen;
  }

 private:
  /// Whether the split lies on the point's dense side: at a higher p, or a lower T.
  [[nodiscard]] bool enters(const BoundaryPoint& point) const {
    return is_boundary_ && (point.growth[free_] > 0) == (free_ == axis::q);
  }

  /// Rises toward the dense side. A pure fluid's dew point counts as coming before its bubble
  /// point.
  [[nodiscard]] double depth(const BoundaryPoint& point) const {
    return (free_ == axis::q ? 1 : -1) * point.at[free_] - (enters(point) ? 1e-11 : 0.0);
  }

  /// A metastable point yields to a stable one on the same side of the split. The edge of a second
  /// region, which stays open toward high p, or as two liquids toward low T, yields to all.
  [[nodiscard]] int demerit(const Candidate& one, std::span<const Candidate> all) const {
    const BoundaryPoint& point = one.point;
    const auto any_other = [&](auto holds) {
      return std::ranges::any_of(all, holds, &Candidate::point);
    };
    const bool is_open =
        enters(point) && (free_ == axis::q || !one.has_vapor) &&
        any_other([&](auto& other) { return !enters(other) && depth(other) < depth(point); }) &&
        !any_other([&](auto& other) { return !enters(other) && depth(other) > depth(point); });
    const bool is_hidden = !point.stable && any_other([&](auto& other) {
      return other.stable && enters(other) == enters(point);
    });
    return (is_open ? 2 : 0) + (is_hidden ? 1 : 0);
  }

  std::size_t free_;
  Branch branch_;
  bool is_boundary_;
};

}  // namespace detail
}  // namespace tieline
