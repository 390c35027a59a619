// A backtracking line search, turned inside out so that each lane can be at a different stage of
// its own: every evaluation either becomes the new base, or shortens the step from the old one.
#pragma once

#include <cstddef>

#include "tieline/equilibrium/state.hpp"

namespace tieline::detail {

template <class Real>
struct Descent {
  static constexpr double backtrack = 0.3;

  Vector<Real> base, step;
  Real merit{};        ///< at the base
  Real evaluations{};  ///< all of them
  Real accepted{};     ///< the ones that became the base

  void resize(std::size_t size) { resize_all(size, base, step); }

  void start(std::size_t lane, const Vector<double>& point, double known_merit = infinity) {
    set_lane(base, lane, point);
    for (Real& value : step) {
      set_lane(value, lane, 0.0);
    }
    set_lane(merit, lane, known_merit);
    set_lane(evaluations, lane, 0.0);
    set_lane(accepted, lane, 0.0);
  }

  /// Says where the evaluation is accepted. `scale` is the size of the terms summed in `value`: a
  /// rise within their round-off does not count. NaN and infinity are never accepted.
  Mask<Real> judge(const Real& value, const Real& scale) {
    const Mask<Real> accept = value - merit < round_off(scale);
    merit = select(accept, value, merit);
    evaluations += 1.0;
    accepted += select(accept, Real(1.0), Real(0.0));
    return accept;
  }

  void advance(std::size_t i, const Mask<Real>& accept, const Real& point, const Real& next_step) {
    base[i] = select(accept, point, base[i]);
    step[i] = select(accept, next_step, backtrack * step[i]);
  }

  static Real round_off(const Real& scale) { return 64 * epsilon * (1.0 + scale); }
};

/// The round-off in a split's residual.
template <class Real>
Real residual_noise(const Real& feed_gibbs, const Real& largest_ln_k) {
  return 16 * epsilon * (1.0 + abs(feed_gibbs) + largest_ln_k);
}

/// Near a critical point a small residual proves little, as the step can be 1e7 times as large. So
/// the step, `gain` times the residual, has to be small too, unless that is down to round-off.
template <class Real>
Mask<Real> is_settled(const Real& residual, const Real& gain, const Real& noise,
                      const Mask<Real>& is_last) {
  constexpr double step_tolerance = 1e-9;
  return residual < 0.5 * fugacity_tolerance &&
         (residual * gain < step_tolerance || residual < noise || is_last);
}

}  // namespace tieline::detail
