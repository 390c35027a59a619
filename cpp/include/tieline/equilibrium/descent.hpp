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
  Real damping{};      ///< see trust()

  void resize(std::size_t size) { resize_all(size, base, step); }

  void start(std::size_t lane, const Vector<double>& point, double known_merit = infinity) {
    set_lane(base, lane, point);
    for (Real& value : step) {
      set_lane(value, lane, 0.0);
    }
    set_lane(merit, lane, known_merit);
    set_lane(evaluations, lane, 0.0);
    set_lane(accepted, lane, 0.0);
    set_lane(damping, lane, 0.0);
  }

  /// Says where the evaluation is accepted. `scale` is the size of the terms summed in `value`: a
  /// rise within their round-off does not count. NaN and infinity are never accepted.
  Mask<Real> judge(const Real& value, const Real& scale) {
    const Mask<Real> accept = value - merit < round_off(scale);
    merit = select(accept, value, merit);
    evaluations += 1.0;
    accepted += select(accept, Real(1.0), Real(0.0));
    const Real stiffened = min(max(4.0 * damping, Real(1.0)), Real(1e8));
    damping = select(accept || !has_stumbled(), 0.35 * damping, stiffened);
    return accept;
  }

  [[nodiscard]] Real rejections() const { return evaluations - accepted; }
  [[nodiscard]] Mask<Real> has_stumbled() const { return rejections() >= 2.0; }

  /// What multiplies F in Newton's step: 1 until the search stumbles, and 0 would be a
  /// substitution. In a flat, curved valley a shortened step corrects none of the error across it,
  /// and zigzags. This is Marquardt's (1963) remedy, with a damping that vanishes with the
  /// residual.
  [[nodiscard]] Real trust(const Real& residual) const {
    return 1.0 / mul_add(damping, residual, Real(1.0));
  }

  /// How many times the residual an undamped step would be, given the length of a damped one.
  [[nodiscard]] Real gain(const Real& length, const Real& residual) const {
    return 1.0 + length / (residual * max(1.0 - damping * length, Real(1e-9)));
  }

  void advance(std::size_t i, const Mask<Real>& accept, const Real& point, const Real& next_step) {
    base[i] = select(accept, point, base[i]);
    step[i] = select(accept, next_step, backtrack * step[i]);
  }

  /// Whether it has long been stuck, with a residual that is_noise().
  template <class IsNoise>
  [[nodiscard]] Mask<Real> is_stuck(IsNoise is_noise) const {
    const Mask<Real> is_late = evaluations >= 40.0;
    return any(is_late) ? is_late && is_noise() : is_late;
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
