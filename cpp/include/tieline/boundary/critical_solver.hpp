// The criteria of Heidemann and Khalil (1980) for a critical point: at constant T and V, the
// Hessian of the Helmholtz energy is singular, and its third derivative along the null vector is
// zero.
#pragma once

#include <cmath>
#include <cstddef>
#include <optional>

#include "tieline/equilibrium/newton_system.hpp"

namespace tieline::detail {

class CriticalSolver {
 public:
  struct Point {
    double volume = 0, t = 0;  ///< ln(v / b - 1) and ln T
    Vector<double> mode{};     ///< the Hessian's weakest eigenvector, as d ln n_i
    double p = 0, eigenvalue = 0, cubic = 0;
  };

  CriticalSolver(const Model& model, const Vector<double>& z) : model_(model), z_(z) {
    mixture_.bind(model);
    system_.bind(model);
    phase_.resize(model);
    solution_.resize(model);
    resize_all(model.moments, moments_, attraction_);
    image_.resize(z.size());
  }

  /// Whether the feed withstands small disturbances.
  bool is_definite(double volume, double t) {
    constexpr double scale = 1e6;  // Any pressure serves as the unit.
    mixture_.set_conditions(std::exp(t), scale);
    mixture_.project(z_, phase_.moments);
    p_ = scale * (1 - mixture_.evaluate_at<true>(phase_, std::exp(volume)));
    phase_.derivatives.nn = 0;  // The Helmholtz energy's ideal part has no -N ln N.
    mixture_.find_hessian(phase_, system_.hessian());
    return system_.factor(mixture_, z_);
  }

  /// Completes a point near the spinodal, whose `mode` is a guess that gives the sense.
  Point evaluate(Point point) {
    is_definite(point.volume, point.t);
    for (int iteration = 0; iteration < 3; ++iteration) {
      point.eigenvalue = inverse_iteration(point.mode);
    }
    point.p = p_;
    point.cubic = cubic_form_along(point.mode);
    return point;
  }

  /// Newton's method, with differences. Nothing if it strays further than `radius`.
  std::optional<Point> solve(const Point& start, double radius) {
    constexpr double nudge = 1e-6;
    Point at = evaluate(start);
    for (int iteration = 0; iteration < 20; ++iteration) {
      const Point by_v = evaluate({at.volume + nudge, at.t, at.mode});
      const Point by_t = evaluate({at.volume, at.t + nudge, at.mode});
      const double ev = by_v.eigenvalue - at.eigenvalue, et = by_t.eigenvalue - at.eigenvalue;
      const double cv = by_v.cubic - at.cubic, ct = by_t.cubic - at.cubic;
      const double factor = nudge / (ev * ct - et * cv);
      const double dv = factor * (et * at.cubic - ct * at.eigenvalue);
      const double dt = factor * (cv * at.eigenvalue - ev * at.cubic);
      at = evaluate({at.volume + dv, at.t + dt, at.mode});
      if (!(abs(at.volume - start.volume) + abs(at.t - start.t) < radius)) {
        break;
      }
      if (abs(dv) + abs(dt) < 1e-9) {
        return at.p > 0 ? std::optional(at) : std::nullopt;
      }
    }
    return std::nullopt;
  }

 private:
  /// Returns the eigenvalue.
  double inverse_iteration(Vector<double>& mode) {
    mixture_.project([&](std::size_t i) { return z_[i] * mode[i]; }, moments_);
    system_.solve_residual(moments_, solution_);
    mixture_.expand(solution_.c, image_);
    double overlap = 0;
    double norm = 0;
    for (std::size_t i = 0; i < mode.size(); ++i) {
      image_[i] += mode[i];
      overlap += z_[i] * mode[i] * image_[i];
      norm += z_[i] * square(image_[i]);
    }
    if (!(norm < infinity)) {
      return 0;  // The matrix is singular to the last bit.
    }
    for (std::size_t i = 0; i < mode.size(); ++i) {
      mode[i] = image_[i] / std::copysign(sqrt(norm), overlap);
    }
    return overlap / norm;
  }

  double cubic_form_along(const Vector<double>& mode) {
    mixture_.project([&](std::size_t i) { return z_[i] * mode[i]; }, moments_);
    mixture_.attract(moments_, attraction_);
    const Triple<double> first{dot(moments_, model_.moles),
                               dot(moments_, model_.covolume) * mixture_.density(),
                               dot(moments_, phase_.attraction)};
    const auto root = root_at(model_.form, phase_.A, phase_.B, phase_.Z - phase_.B);
    double sum = helmholtz_third_derivative(model_.form, phase_.A, phase_.B, root, first,
                                            dot(moments_, attraction_));
    for (std::size_t i = 0; i < mode.size(); ++i) {
      sum -= z_[i] * mode[i] * square(mode[i]);
    }
    return sum;
  }

  const Model& model_;
  const Vector<double>& z_;
  double p_ = 0;
  Mixture<double> mixture_;
  NewtonSystem<double> system_;
  Phase<double> phase_;
  Correction<double> solution_;
  Vector<double> moments_, attraction_, image_;
};

}  // namespace tieline::detail
