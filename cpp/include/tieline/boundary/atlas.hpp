// All the lines of one feed at one phase fraction, with their metastable stretches marked.
//
// The main ones start at a low pressure, with y as the liquid and as the vapor. Where a line turns
// metastable, the phase that forms there has a line of its own, which is followed in its turn.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "tieline/boundary/fork.hpp"
#include "tieline/boundary/marks.hpp"
#include "tieline/boundary/seed.hpp"
#include "tieline/boundary/tracer.hpp"

namespace tieline::detail {

/// The points from `begin` to `end`, and the reasons for the cuts.
inline BoundaryCurve stretch_of(const BoundaryCurve& curve, std::size_t begin, std::size_t end,
                                const std::array<CurveEnd, 2>& cuts) {
  return {
      {&curve.points[begin], &curve.points[end - 1] + 1},
      {begin == 0 ? curve.ends[0] : cuts[0], end == curve.points.size() ? curve.ends[1] : cuts[1]}};
}

class Atlas {
 public:
  std::vector<BoundaryCurve> curves;

  Atlas(BoundarySystem& system, Inspector& inspector, const Frame& frame, double longest_step)
      : system_(system), inspector_(inspector), frame_(frame), longest_step_(longest_step) {
    add(main_seed(false), true);
    if (const auto seed = main_seed(true); seed && !is_buried(*seed)) {
      add(seed, true);
    }
    for (std::size_t k = 0; k < forks_.size() && k < max_forks; ++k) {
      follow(Fork(forks_[k]));
    }
  }

 private:
  static constexpr std::size_t max_forks = 16;

  /// Whether the envelope has gone over its top and turned up again, and this bubble point lies
  /// deep in the split on its cold side.
  bool is_buried(const BoundaryPoint& seed) {
    const auto is_top = [](const BoundaryPoint& point) {
      return point.is_peak[axis::q] && point.stable;
    };
    return system_.beta == 0 && !curves.empty() && std::ranges::any_of(curves[0].points, is_top) &&
           !system_.is_locally_stable(seed.at);
  }

  std::optional<BoundaryPoint> main_seed(bool y_is_vapor) {
    const double usual = min(log(standard_pressure), frame_.high[axis::q]);
    const std::array<std::pair<std::size_t, double>, 3> starts{
        {{axis::q, usual}, {axis::q, usual - 5}, {axis::t, frame_.low[axis::t]}}};
    for (const auto& [held, value] : starts) {
      const auto seed = wilson_seed(system_, held, value, y_is_vapor);
      if (auto inside = seed ? walk_into_frame(*seed) : seed) {
        return inside;
      }
    }
    return std::nullopt;
  }

  /// From a seed that is colder than the frame, or at a lower pressure.
  std::optional<BoundaryPoint> walk_into_frame(BoundaryPoint seed) {
    for (const std::size_t j : {axis::q, axis::t}) {
      if (seed.at[j] < frame_.low[j]) {
        Frame below{{min(seed.at[0], frame_.low[0]), min(seed.at[1], frame_.low[1])}, frame_.high};
        below.high[j] = frame_.low[j];
        if (!below.holds(seed.at)) {
          return std::nullopt;
        }
        seed = Tracer(system_, below, longest_step_).trace(seed).points.back();
      }
    }
    return frame_.holds(seed.at) ? std::optional(seed) : std::nullopt;
  }

  /// A point of a new line. Newton's method comes first, as substitution may change to another
  /// root.
  std::optional<BoundaryPoint> branch_seed(Vector<double> start) {
    system_.take_roots(start, {stable_root, stable_root});
    for (const bool substitutes : {false, true}) {
      for (const std::size_t held : {axis::q, axis::t}) {
        auto seed = substitutes ? settle(system_, start, held, {stable_root, stable_root})
                                : polish(system_, start, held);
        if (seed && frame_.holds(seed->at) && !is_traced(*seed)) {
          return seed;
        }
      }
    }
    return std::nullopt;
  }

  /// Whether a line other than the one that forked passes between the fork's two points.
  [[nodiscard]] bool is_served(const Fork& fork) const {
    for (std::size_t c = 0; c < curves.size(); ++c) {
      const auto& points = curves[c].points;
      for (std::size_t k = 1; k < points.size() && c != fork.curve; ++k) {
        if (fork.is_crossed_by(points[k - 1].at, points[k].at)) {
          return true;
        }
      }
    }
    return false;
  }

  void follow(const Fork& fork) {
    if (system_.beta == 0 && is_served(fork)) {
      return;
    }
    auto seed = branch_seed(fork.start);
    if (!seed && system_.beta == 0) {
      const auto closer = closer_start(system_, inspector_, fork);
      seed = closer ? branch_seed(*closer) : seed;
    }
    add(seed, false);
  }

  bool is_traced(const BoundaryPoint& seed) {
    const Metric& metric = system_.metric;
    const auto rate = [&](std::size_t j) {
      return abs(seed.tangent[j]) * metric.weight(seed.at, j);
    };
    const std::size_t j = rate(axis::t) > rate(axis::q) ? axis::t : axis::q;
    bool found = false;
    for (const BoundaryCurve& curve : curves) {
      for (const std::size_t k : {std::size_t{0}, curve.points.size() - 1}) {
        found = found || metric.distance(seed.at, curve.points[k].at) < 1e-5;
      }
      for_each_crossing(system_, curve, j, seed.at[j], [&](const auto& point) {
        found = found || (point && metric.distance(seed.at, point->at) < 1e-5);
      });
    }
    return found;
  }

  void add(const std::optional<BoundaryPoint>& seed, bool is_main) {
    if (!seed || (is_main && is_traced(*seed))) {
      return;
    }
    BoundaryCurve curve = Tracer(system_, frame_, longest_step_).trace(*seed);
    curve.is_main = is_main;
    auto& points = curve.points;
    const auto start = static_cast<std::size_t>(
        std::ranges::find(points, seed->at, &BoundaryPoint::at) - points.begin());
    const Marks marks(system_, inspector_, points, start);
    // A line may be hidden throughout by a phase that it never meets. The line of that phase is
    // then sought from the first seed of all, or from the end of a branch.
    const bool is_hidden =
        !is_main && system_.beta == 0 && std::ranges::none_of(points, &BoundaryPoint::stable);
    const std::size_t stand_in = curves.empty() ? start : points.size() - (is_hidden ? 1 : 0);
    for (std::size_t k = 0; k < points.size(); ++k) {
      const BoundaryPoint& beside =
          points[k > 0 && points[k - 1].stable ? k - 1 : std::min(k + 1, points.size() - 1)];
      if (!points[k].stable && (beside.stable || k == stand_in)) {
        add_forks(system_, {points[k].at, beside, curves.size()}, marks.trial(k), forks_);
      }
    }
    curves.push_back(std::move(curve));
  }

  BoundarySystem& system_;
  Inspector& inspector_;
  Frame frame_;
  double longest_step_;
  std::vector<Fork> forks_;
};

}  // namespace tieline::detail
