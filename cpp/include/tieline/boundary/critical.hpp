// All the critical points of a feed, with no guess.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "tieline/boundary/critical_solver.hpp"
#include "tieline/boundary/inspector.hpp"
#include "tieline/boundary/point.hpp"

namespace tieline {

/// A point on a phase diagram.
struct Landmark {
  double T = 0, p = 0;
  double v = 0;        ///< of the feed, m3/mol, with the shift
  bool stable = true;  ///< false where another phase would already have formed
};

namespace detail {

inline void put_stable_first(std::vector<Landmark>& points) {
  std::ranges::sort(points, {},
                    [](const Landmark& point) { return std::pair(!point.stable, -point.v); });
}

/// From ln(v / b - 1).
inline double shifted_volume(const Model& model, const Vector<double>& x, double volume) {
  double v = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    v += x[i] * (model.components[i].b * (1 + std::exp(volume)) - model.components[i].shifted_b);
  }
  return v;
}

/// The hottest limit of stability at this volume, below about `highest_t`.
inline std::optional<double> spinodal_t(CriticalSolver& solver, double volume, double highest_t) {
  constexpr double stride = 0.1, reach_up = 1.1, reach_down = 4.5;
  double high = highest_t;
  while (!solver.is_definite(volume, high)) {
    if (high += stride; high > highest_t + reach_up) {
      return std::nullopt;
    }
  }
  while (solver.is_definite(volume, high - stride)) {
    if (high -= stride; high < highest_t - reach_down) {
      return std::nullopt;
    }
  }
  for (int halving = 1; halving <= 14; ++halving) {
    const double lower = high - std::ldexp(stride, -halving);
    high = solver.is_definite(volume, lower) ? lower : high;
  }
  return high;
}

/// Walks along the spinodal from low to high density, and solves where the cubic form changes sign.
inline std::vector<Landmark> scan_spinodal(const Model& model, const Vector<double>& z) {
  constexpr double thinnest = 3, stride = 0.025;  // v / b from 21 to 1.05
  constexpr int strides = 240;
  double hottest = 0;
  for (std::size_t i = 0; i < z.size(); ++i) {
    hottest = max(hottest, z[i] > 0 ? 1.5 * model.components[i].tc : 0.0);
  }
  CriticalSolver solver(model, z);
  std::vector<Landmark> found;
  CriticalSolver::Point last{.mode = Vector<double>(z.size(), 1.0), .cubic = not_a_number};
  for (int k = 0; k <= strides; ++k) {
    const double volume = thinnest - k * stride;
    const auto t = spinodal_t(solver, volume, log(hottest));
    if (!t) {
      last.cubic = not_a_number;
      continue;
    }
    const CriticalSolver::Point next = solver.evaluate({volume, *t, last.mode});
    if (last.cubic * next.cubic <= 0 && last.cubic != 0) {
      const double share = last.cubic / (last.cubic - next.cubic);
      const CriticalSolver::Point start{std::lerp(last.volume, volume, share),
                                        std::lerp(last.t, *t, share), next.mode};
      if (const auto point = solver.solve(start, stride + abs(*t - last.t))) {
        found.push_back({std::exp(point->t), point->p, shifted_volume(model, z, point->volume)});
      }
    }
    last = next;
  }
  return found;
}

inline std::vector<Landmark> find_critical_points(const Fluid& fluid, std::span<const double> z,
                                                  BatchRunner runner) {
  const auto [model, x] = checked_feed(fluid, z);
  std::vector<Landmark> points = scan_spinodal(model, x);
  Inspector inspector(fluid, runner);
  for (const Landmark& point : points) {
    inspector.add(model, point.T, point.p, x);
  }
  inspector.run();
  for (std::size_t k = 0; k < points.size(); ++k) {
    points[k].stable = inspector.is_stable(k);
  }
  put_stable_first(points);
  return points;
}

}  // namespace detail

/// The stable ones come first, each sort in the order of rising density. There may be none.
/// Throws std::invalid_argument if `z` is not a valid feed.
inline std::vector<Landmark> critical_points(const Fluid& fluid, std::span<const double> z) {
  return detail::find_critical_points(fluid, z, detail::run_batch<detail::BatchReal>);
}

}  // namespace tieline
