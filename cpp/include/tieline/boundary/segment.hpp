// The stretch of a line between two neighboring points, and the search for a point within it.
#pragma once

#include <cstddef>
#include <optional>

#include "tieline/boundary/critical_solver.hpp"
#include "tieline/boundary/system.hpp"

namespace tieline::detail {

/// Hermite's cubics through two points, in a place that is 0 at the first and 1 at the last.
class Arc {
 public:
  Arc(const BoundaryPoint& first, const BoundaryPoint& last, std::size_t parameter)
      : first_(first),
        last_(last),
        first_scale_((last.at[parameter] - first.at[parameter]) / first.tangent[parameter]),
        last_scale_((last.at[parameter] - first.at[parameter]) / last.tangent[parameter]) {}

  /// Coordinate j, and its slope.
  std::array<double, 2> operator()(std::size_t j, double place) const {
    const double rise = last_.at[j] - first_.at[j];
    const double linear = first_scale_ * first_.tangent[j];
    const double third = linear + last_scale_ * last_.tangent[j] - 2 * rise;
    const double second = rise - linear - third;
    return {first_.at[j] + place * (linear + place * (second + place * third)),
            linear + place * (2 * second + 3 * place * third)};
  }

 private:
  const BoundaryPoint& first_;
  const BoundaryPoint& last_;
  double first_scale_, last_scale_;
};

class Segment {
 public:
  Segment(BoundarySystem& system, const BoundaryPoint& first, const BoundaryPoint& last)
      : system_(system), ends_{first, last} {
    const Metric& metric = system.metric;
    const bool first_is_wider = metric.contrast(first.at) > metric.contrast(last.at);
    parameter_ = metric.parameter((first_is_wider ? first : last).at,
                                  [&](std::size_t j) { return last.at[j] - first.at[j]; });
  }

  /// From 0 at the first point to 1 at the last.
  [[nodiscard]] double place_of(const BoundaryPoint& point) const {
    return (point.at[parameter_] - ends_[0].at[parameter_]) / span();
  }

  /// Where the phases become one. The segment must be short, and have that in it.
  [[nodiscard]] BoundaryPoint critical_point() const {
    BoundaryPoint point = interpolate(root(system_.metric.widest(ends_[0].at), 0, 0.0));
    std::fill(point.at.begin() + axis::gap, point.at.end(), 0.0);
    point.is_critical = true;
    // The phases part along the null vector: d ln(x_i / v).
    Vector<double> mode(point.tangent.begin() + axis::ln_k, point.tangent.end());
    const double b_change =
        covolume_change(mode) + point.tangent[axis::gap] / (1 + std::exp(-point.at[axis::volume]));
    for (double& value : mode) {
      value -= b_change;
    }
    CriticalSolver solver(system_.model, system_.z);
    if (const auto exact = solver.solve({point.at[axis::volume], point.at[axis::t], mode}, 1e-3)) {
      point.at[axis::t] = exact->t;
      point.at[axis::q] = log(exact->p);
      point.at[axis::volume] = exact->volume;
    }
    return point;
  }

  /// Where coordinate j has this value, which lies between those of the ends.
  std::optional<BoundaryPoint> crossing(std::size_t j, double value) {
    for (int attempt = 0; attempt < max_attempts; ++attempt) {
      const double place = root(j, 0, value);
      BoundaryPoint guess = interpolate(place);
      const bool is_there = is_near_critical(guess) || abs(span()) < 1e-9;
      guess.at[j] = value;
      BoundaryPoint point = guess;
      if (is_there || (system_.solve(point, j) > 0 && is_close(point, guess))) {
        return point;
      }
      // Beside a peak of j, holding j is singular.
      if (!solve_at(place, point)) {
        break;
      }
      if (abs(point.at[j] - value) < 1e-14 * (1 + abs(value))) {
        return point;
      }
      ends_[(point.at[j] < value) == (ends_[0].at[j] < value) ? 0 : 1] = point;
    }
    return std::nullopt;
  }

  /// Where coordinate j turns back, given that its slopes at the ends differ in sign.
  std::optional<BoundaryPoint> turning_point(std::size_t j) {
    const double bend = abs((arc()(j, 1)[1] - arc()(j, 0)[1]) / span());
    std::optional<BoundaryPoint> best;
    BoundaryPoint point;
    for (int attempt = 0; attempt < max_attempts && solve_at(root(j, 1, 0.0), point); ++attempt) {
      best = point;
      const double own = point.tangent[j] / point.tangent[parameter_];
      if (abs(own) < 1e-6 * bend || is_near_critical(point)) {
        break;
      }
      ends_[(own * span() < 0) == (arc()(j, 0)[1] < 0) ? 0 : 1] = point;
    }
    return best;
  }

 private:
  static constexpr int max_attempts = 12;

  /// In ln b, from these changes in ln x_i.
  [[nodiscard]] double covolume_change(const Vector<double>& changes) const {
    double b = 0;
    double change = 0;
    for (std::size_t i = 0; i < changes.size(); ++i) {
      b += system_.z[i] * system_.model.components[i].b;
      change += system_.z[i] * system_.model.components[i].b * changes[i];
    }
    return change / b;
  }

  [[nodiscard]] Arc arc() const { return {ends_[0], ends_[1], parameter_}; }
  [[nodiscard]] double span() const { return ends_[1].at[parameter_] - ends_[0].at[parameter_]; }

  [[nodiscard]] bool is_near_critical(const BoundaryPoint& point) const {
    return system_.metric.contrast(point.at) < least_contrast;
  }

  [[nodiscard]] bool is_close(const BoundaryPoint& point, const BoundaryPoint& guess) const {
    const Metric& metric = system_.metric;
    const double slack = 1e-7 / abs(span());
    return metric.distance(guess.at, point.at) <
               0.1 * metric.distance(ends_[0].at, ends_[1].at) + 1e-7 &&
           abs(place_of(point) - 0.5) < 0.5 + slack &&
           metric.contrast(point.at) > 0.5 * metric.contrast(guess.at);
  }

  [[nodiscard]] double root(std::size_t j, std::size_t order, double value) const {
    const Arc cubic = arc();
    const bool rises = cubic(j, 0)[order] < cubic(j, 1)[order];
    double low = 0;
    double high = 1;
    while (high - low > 1e-14) {
      const double middle = (low + high) / 2;
      ((cubic(j, middle)[order] < value) == rises ? low : high) = middle;
    }
    return (low + high) / 2;
  }

  [[nodiscard]] BoundaryPoint interpolate(double place) const {
    const Arc cubic = arc();
    BoundaryPoint point{ends_[0].at, ends_[0].tangent};
    for (std::size_t j = 0; j < point.at.size(); ++j) {
      const auto [value, rate] = cubic(j, place);
      point.at[j] = value;
      point.tangent[j] = rate;
    }
    for (std::size_t j = 0; j < 2; ++j) {
      point.growth[j] = std::lerp(ends_[0].growth[j], ends_[1].growth[j], place);
    }
    return point;
  }

  bool solve_at(double place, BoundaryPoint& point) {
    const BoundaryPoint guess = point = interpolate(place);
    return is_near_critical(guess) ||
           (system_.solve(point, parameter_) > 0 && is_close(point, guess));
  }

  BoundarySystem& system_;
  std::array<BoundaryPoint, 2> ends_;
  std::size_t parameter_ = 0;
};

/// Calls visit(point) wherever ln T or ln p has this value. A point is empty if it was not found.
template <class Visit>
void for_each_crossing(BoundarySystem& system, const BoundaryCurve& curve, std::size_t j,
                       double value, Visit visit) {
  const auto& points = curve.points;
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (points[k].at[j] == value) {
      visit(std::optional(points[k]));
    } else if (k > 0 && (points[k - 1].at[j] - value) * (points[k].at[j] - value) < 0) {
      visit(Segment(system, points[k - 1], points[k]).crossing(j, value));
    }
  }
}

}  // namespace tieline::detail
