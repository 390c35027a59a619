// Follows a line from one point to its ends (Michelsen, 1980). Its critical points and its turning
// points in T and p become points of the curve, so that both are monotonic between neighbors.
#pragma once

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <optional>
#include <utility>
#include <vector>

#include "tieline/boundary/segment.hpp"

namespace tieline::detail {

class Tracer {
 public:
  Tracer(BoundarySystem& system, const Frame& frame, double longest_step)
      : system_(system), metric_(system.metric), frame_(frame), longest_step_(longest_step) {}

  /// The curve passes the seed with rising pressure.
  BoundaryCurve trace(BoundaryPoint seed) {
    orient(seed, axis::q, -1);
    BoundaryCurve curve{{}, {follow(seed), CurveEnd::closed}};
    curve.points = std::move(points_);
    std::ranges::reverse(curve.points);
    if (curve.ends[0] != CurveEnd::closed) {
      orient(seed, axis::q, 1);
      curve.ends[1] = follow(seed);
      std::move(points_.begin() + 1, points_.end(), std::back_inserter(curve.points));
    }
    return curve;
  }

 private:
  static constexpr std::size_t max_points = 5000;
  static constexpr double shortest_step = 1e-8;
  /// A critical point is jumped from this contrast, well clear of the round-off around it. Where
  /// that reaches further, as it does near an azeotrope, the jump starts further out.
  static constexpr double usual_jump_contrast = 0.01, widest_jump_contrast = 0.06;

  static void orient(BoundaryPoint& point, std::size_t j, double sense) {
    if (point.tangent[j] * sense < 0) {
      for (double& value : point.tangent) {
        value = -value;
      }
    }
  }

  CurveEnd follow(const BoundaryPoint& seed) {
    points_.assign(1, seed);
    jump_contrast_ = usual_jump_contrast;
    BoundaryPoint last = seed, before = seed, next;
    for (step_ = 0.5 * longest_step_; step_ > shortest_step && points_.size() < max_points;) {
      if (const auto end = is_leaving(last)) {
        return *end;
      }
      if (!advance(before, last, next)) {
        continue;
      }
      const std::size_t first_new = points_.size();
      append_landmarks(last, next);
      points_.push_back(next);
      if (const auto end = cut_at_end(first_new)) {
        return *end;
      }
      std::swap(before, last);
      std::swap(last, next);
    }
    return CurveEnd::stalled;
  }

  /// How far to go along the tangent. Steps shrink toward a critical point, and then jump it.
  double reach(const BoundaryPoint& from, std::size_t& held) {
    held = metric_.parameter(from.at, [&](std::size_t j) { return from.tangent[j]; });
    const std::size_t widest = metric_.widest(from.at);
    const double to_critical = -from.at[widest] / from.tangent[widest];
    const double contrast = metric_.contrast(from.at);
    // Two liquids can become alike so slowly that the jump has to be many steps long.
    is_jump_ = to_critical > 0 && contrast < 1.5 * jump_contrast_ && to_critical < 15 * step_;
    if (!is_jump_ && !(to_critical > 0 && step_ > 0.7 * to_critical)) {
      return step_;
    }
    held = widest;
    return to_critical * (is_jump_ ? 2 : min(0.7, 1 - jump_contrast_ / contrast));
  }

  /// Along the cubic through the last two points, or where they are too close for that, the
  /// tangent.
  void predict(const BoundaryPoint& before, const BoundaryPoint& from, std::size_t held,
               double length) {
    const double ahead = length * from.tangent[held] / (from.at[held] - before.at[held]);
    const bool is_curved =
        ahead > 0 && ahead < 4 && before.tangent[held] / from.tangent[held] > 0.5;
    const Arc arc(before, from, held);
    predicted_.resize(from.at.size());
    for (std::size_t j = 0; j < predicted_.size(); ++j) {
      predicted_[j] = is_curved ? arc(j, 1 + ahead)[0] : from.at[j] + length * from.tangent[j];
    }
  }

  /// A point as far behind as the critical point is ahead, since a jump needs a good prediction.
  [[nodiscard]] const BoundaryPoint& run_up(const BoundaryPoint& from, std::size_t held) const {
    std::size_t k = points_.size() - 1;
    while (k > 0 && points_[k].at[held] / from.at[held] < 1.6 &&
           points_[k - 1].at[held] / points_[k].at[held] > 1) {
      --k;
    }
    return points_[k];
  }

  /// Tries a step, and adapts the length of the next.
  bool advance(const BoundaryPoint& before, const BoundaryPoint& from, BoundaryPoint& next) {
    std::size_t held = 0;
    const double length = reach(from, held);
    predict(is_jump_ ? run_up(from, held) : before, from, held, length);
    next.at = predicted_;
    double strain = infinity;  // Above 1, the step may have left its own branch.
    if (system_.solve(next, held) > 0 &&
        metric_.contrast(next.at) > 0.3 * metric_.contrast(predicted_)) {
      orient(next, held, from.tangent[held]);
      const double turn =
          metric_.length(from.at, [&](std::size_t j) { return next.tangent[j] - from.tangent[j]; });
      strain = max(2 * turn, 5 * metric_.distance(predicted_, next.at) / length);
    }
    const double contrast = metric_.contrast(from.at);
    if (strain == infinity && !is_jump_ && contrast < widest_jump_contrast) {
      jump_contrast_ = max(jump_contrast_, contrast);
    }
    const double taken = is_jump_ ? length / 2 : length;
    step_ = strain < 1 ? min(max(step_, length) * min(0.6 / strain, 2.0), longest_step_)
                       : 0.4 * min(taken, step_);
    return strain < 1;
  }

  void append_landmarks(const BoundaryPoint& from, const BoundaryPoint& to) {
    const bool may_turn =
        from.tangent[0] * to.tangent[0] < 0 || from.tangent[1] * to.tangent[1] < 0;
    if (!is_jump_ && !may_turn) {
      return;
    }
    const Segment segment(system_, from, to);
    std::vector<std::pair<double, BoundaryPoint>> found;
    if (is_jump_) {
      const BoundaryPoint critical = segment.critical_point();
      found.emplace_back(segment.place_of(critical), critical);
    }
    for (const std::size_t j : {axis::t, axis::q}) {
      const auto turn =
          from.tangent[j] * to.tangent[j] < 0 ? Segment(segment).turning_point(j) : std::nullopt;
      if (!turn) {
        continue;
      }
      const double place = segment.place_of(*turn);
      auto same = std::ranges::find_if(found, [&](auto& f) { return abs(f.first - place) < 1e-4; });
      same = same == found.end() ? found.emplace(same, place, *turn) : same;
      same->second.is_peak[j] = from.tangent[j] > 0;
    }
    std::ranges::sort(found, {}, [](const auto& entry) { return entry.first; });
    for (auto& [place, point] : found) {
      point.is_landmark = true;
      points_.push_back(std::move(point));
    }
  }

  [[nodiscard]] std::optional<CurveEnd> is_leaving(const BoundaryPoint& point) const {
    for (const std::size_t j : {axis::t, axis::q}) {
      const bool rises = point.tangent[j] > 0;
      if (point.at[j] == (rises ? frame_.high[j] : frame_.low[j])) {
        return limit_name(j, rises);
      }
    }
    return std::nullopt;
  }

  /// Looks among the newest points for the frame's edge, or for the seed.
  std::optional<CurveEnd> cut_at_end(std::size_t first_new) {
    for (std::size_t k = first_new; k < points_.size(); ++k) {
      std::optional<CurveEnd> end;
      for (const std::size_t j : {axis::t, axis::q}) {
        const double value = points_[k].at[j];
        const double limit = std::clamp(value, frame_.low[j], frame_.high[j]);
        if (limit == value) {
          continue;
        }
        const auto edge = Segment(system_, points_[k - 1], points_[k]).crossing(j, limit);
        if (!edge) {
          points_.resize(k);
          return CurveEnd::stalled;
        }
        points_[k] = *edge;
        end = limit_name(j, value > limit);
      }
      if (!end && k > 2 && passes_seed(points_[k - 1], points_[k])) {
        points_[k] = points_[0];
        end = CurveEnd::closed;
      }
      if (end) {
        points_.resize(k + 1);
        return end;
      }
    }
    return std::nullopt;
  }

  bool passes_seed(const BoundaryPoint& from, const BoundaryPoint& to) {
    const Vector<double>& seed = points_[0].at;
    const auto is_between = [&](std::size_t j) {
      return (from.at[j] < seed[j]) != (to.at[j] < seed[j]);
    };
    if (!is_between(axis::t) || !is_between(axis::q)) {
      return false;
    }
    const auto point = Segment(system_, from, to).crossing(axis::t, seed[axis::t]);
    return point && metric_.distance(seed, point->at) < 1e-5;
  }

  BoundarySystem& system_;
  const Metric& metric_;
  Frame frame_;
  double longest_step_, step_ = 0, jump_contrast_ = 0;
  bool is_jump_ = false;
  std::vector<BoundaryPoint> points_;
  Vector<double> predicted_;
};

}  // namespace tieline::detail
