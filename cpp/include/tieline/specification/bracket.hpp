// Newton's method on a rising function of ln T or ln p, inside a bracket.
//
// Where a pure fluid boils the function jumps, and for a narrow-boiling one it nearly does. The
// Gibbs energy has a kink there, which the tangents at the two ends locate with a quadratic error.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "tieline/numeric/real.hpp"

namespace tieline::detail {

struct Probe {
  double x = 0;
  double residual = not_a_number;
  double gibbs = not_a_number, gibbs_slope = not_a_number;
};

class Bracket {
 public:
  enum class Outcome : std::uint8_t { searching, collapsed, out_of_range };

  Bracket() = default;
  Bracket(double lowest, double highest) : ends_{{{.x = lowest}, {.x = highest}}} {}

  /// The end that a probe replaces.
  static std::size_t side(double residual) { return residual > 0 ? 1 : 0; }

  /// Takes in a probe and Newton's step from it, and sets `x` to the next point.
  Outcome advance(const Probe& probe, double step, double& x) {
    const std::size_t own = side(probe.residual);
    const bool is_stuck = abs(probe.residual) > 0.99 * abs(ends_[own].residual);
    const double last_stride = abs(probe.x - ends_[own].x);
    ends_[own] = probe;
    // A few ulp, so that the two ends of a jump are in equilibrium to round-off.
    resolution_ = 4 * epsilon * max(abs(probe.x), 5.0);
    const double width = ends_[1].x - ends_[0].x;
    const bool is_closed = !std::isnan(ends_[1 - own].residual);
    if (width < 2.5 * resolution_) {
      return is_closed ? Outcome::collapsed : Outcome::out_of_range;
    }
    double next = probe.x + step;
    if (!is_closed && !(step * probe.residual <= 0)) {
      next = probe.x + (own == 0 ? 0.1 : -0.1);
    } else if (!is_closed && is_stuck) {
      // The slope may be all round-off, as is a liquid's compressibility at 1e-20 Pa.
      const double stride = max(abs(step), max(last_stride, min(2 * last_stride, 0.1)));
      next = probe.x + (own == 0 ? stride : -stride);
    } else if (is_closed && !(is_inside(next) && abs(step) < 0.5 * step_before_last_)) {
      next = fallback(width);
    }
    x = min(max(next, ends_[0].x + resolution_), ends_[1].x - resolution_);
    step_before_last_ = last_step_;
    last_step_ = is_closed ? abs(x - probe.x) : infinity;
    return Outcome::searching;
  }

 private:
  static constexpr int max_slow_tangents = 2;

  [[nodiscard]] bool is_inside(double x) const {
    return x > ends_[0].x - resolution_ && x < ends_[1].x + resolution_;
  }

  double fallback(double width) {
    const auto& [low, high] = ends_;
    const double kink = low.x + (high.gibbs - low.gibbs - high.gibbs_slope * width) /
                                    (low.gibbs_slope - high.gibbs_slope);
    slow_tangents_ = width < 0.5 * last_width_ ? 0 : slow_tangents_ + 1;
    last_width_ = slow_tangents_ == 0 ? width : last_width_;
    return is_inside(kink) && slow_tangents_ < max_slow_tangents ? kink : (low.x + high.x) / 2;
  }

  std::array<Probe, 2> ends_;  ///< with no residual, an end is only the limit of the range
  double resolution_ = 0;
  double last_step_ = infinity, step_before_last_ = infinity, last_width_ = infinity;
  int slow_tangents_ = 0;
};

}  // namespace tieline::detail
