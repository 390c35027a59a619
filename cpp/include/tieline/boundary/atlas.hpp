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

#include "tieline/boundary/inspector.hpp"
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
      add(branch_seed(Vector<double>(forks_[k])), false);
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

  /// Whichever of holding T and holding p leads to the nearer point.
  std::optional<BoundaryPoint> branch_seed(const Vector<double>& fork) {
    const auto detour = [&](const BoundaryPoint& point) {
      return system_.metric.length(
          fork, [&](std::size_t j) { return j <= axis::q ? point.at[j] - fork[j] : 0.0; });
    };
    std::optional<BoundaryPoint> best;
    for (const std::size_t held : {axis::q, axis::t}) {
      const auto seed = settle(system_, fork, held, {stable_root, stable_root});
      if (seed && frame_.holds(seed->at) && (!best || detour(*seed) < detour(*best))) {
        best = seed;
      }
    }
    return best;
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
    if (!seed || is_traced(*seed)) {
      return;
    }
    BoundaryCurve curve = Tracer(system_, frame_, longest_step_).trace(*seed);
    mark(curve.points);
    const auto& points = curve.points;
    for (std::size_t k = 0; k < points.size(); ++k) {
      const bool borders_stable =
          (k > 0 && points[k - 1].stable) || (k + 1 < points.size() && points[k + 1].stable);
      if (!points[k].stable && (borders_stable || (curves.empty() && points[k].at == seed->at))) {
        add_forks(points[k], inspector_.trial(system_.model, k));
      }
    }
    curves.push_back(std::move(curve));
    curves.back().is_main = is_main;
  }

  void mark(std::vector<BoundaryPoint>& points) {
    inspector_.clear();
    for (BoundaryPoint& point : points) {
      point.stable = system_.has_lowest_roots(point.at);
      inspector_.add(system_.model, point.T(), point.p(), system_.composition(0));
    }
    inspector_.run();
    for (std::size_t k = 0; k < points.size(); ++k) {
      points[k].stable = points[k].stable && inspector_.is_stable(k);
    }
  }

  /// The trial phase takes the place of y, or of x unless that is the whole feed.
  void add_forks(const BoundaryPoint& point, const Vector<double>& trial) {
    if (std::isnan(trial[0])) {
      return;
    }
    system_.has_lowest_roots(point.at);
    const auto ln = [](double fraction) { return log(max(fraction, 1e-300)); };
    for (std::size_t kept = 0; kept < (system_.beta > 0 ? 2 : 1); ++kept) {
      Vector<double>& at = forks_.emplace_back(point.at);
      for (std::size_t i = 0; i < trial.size(); ++i) {
        at[axis::ln_k + i] =
            (kept == 0 ? 1 : -1) * (ln(trial[i]) - ln(system_.composition(kept)[i]));
      }
    }
  }

  BoundarySystem& system_;
  Inspector& inspector_;
  Frame frame_;
  double longest_step_;
  std::vector<Vector<double>> forks_;  ///< starts for further lines
};

}  // namespace tieline::detail
