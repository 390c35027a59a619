// Where a line turns metastable, and how to start on the line of the phase that forms there.
#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "tieline/boundary/inspector.hpp"
#include "tieline/boundary/system.hpp"

namespace tieline::detail {

struct Fork {
  Vector<double> start;  ///< the metastable point, with the new phase in its ln K
  BoundaryPoint beside;  ///< its stable neighbor
  std::size_t curve;     ///< the one that they are on

  /// Whether the chord from a to b cuts that between the two points, in ln T and ln p.
  [[nodiscard]] bool is_crossed_by(const Vector<double>& a, const Vector<double>& b) const {
    const auto side = [](const auto& from, const auto& to, const auto& point) {
      return (to[0] - from[0]) * (point[1] - from[1]) > (to[1] - from[1]) * (point[0] - from[0]);
    };
    return side(a, b, start) != side(a, b, beside.at) &&
           side(start, beside.at, a) != side(start, beside.at, b);
  }
};

inline void set_ln_k(Vector<double>& at, const Vector<double>& x, const Vector<double>& y) {
  for (std::size_t i = 0; i < x.size(); ++i) {
    at[axis::ln_k + i] = log(max(y[i], 1e-300)) - log(max(x[i], 1e-300));
  }
}

/// The trial phase takes the place of y, or of x unless that is the whole feed.
inline void add_forks(BoundarySystem& system, const Fork& fork, const Vector<double>& trial,
                      std::vector<Fork>& forks) {
  if (trial.empty() || std::isnan(trial[0])) {
    return;
  }
  system.has_lowest_roots(fork.start);
  set_ln_k(forks.emplace_back(fork).start, system.composition(0), trial);
  if (system.beta > 0) {
    set_ln_k(forks.emplace_back(fork).start, trial, system.composition(1));
  }
}

/// A start that is nearly on the new line, as one near its critical point has to be. It is where
/// the feed turns unstable, on a path just outside the old line.
inline std::optional<Vector<double>> closer_start(const BoundarySystem& system,
                                                  Inspector& inspector, const Fork& fork) {
  constexpr std::size_t probes = 8;
  const double outward = std::copysign(0.03, -fork.beside.growth[axis::q]);
  const auto along = [&](std::size_t j, double place) {
    return std::lerp(fork.beside.at[j], fork.start[j], place) + (j == axis::q ? outward : 0.0);
  };
  std::optional<Vector<double>> best;
  double from = -0.5;
  for (const double stride : {0.25, 0.25 / probes, 0.25 / probes / probes}) {
    const auto place = [&](std::size_t k) { return from + static_cast<double>(k + 1) * stride; };
    inspector.clear();
    for (std::size_t k = 0; k < probes; ++k) {
      inspector.add(system.model, std::exp(along(axis::t, place(k))),
                    std::exp(along(axis::q, place(k))), system.z);
    }
    inspector.run();
    std::size_t k = 0;
    while (k < probes && inspector.is_stable(k)) {
      ++k;
    }
    if (k == probes) {
      break;
    }
    best = fork.start;
    (*best)[axis::t] = along(axis::t, place(k));
    (*best)[axis::q] = along(axis::q, place(k));
    set_ln_k(*best, system.z, inspector.trial(system.model, k));
    from = place(k) - stride;
  }
  return best;
}

}  // namespace tieline::detail
