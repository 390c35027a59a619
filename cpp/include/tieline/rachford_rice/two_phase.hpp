// The Rachford-Rice equation, sum z_i (K_i - 1) / t_i = 0 with t_i = 1 + V (K_i - 1), solved
// without cancellation.
//
// The unknown is that of Nichita and Leibovici (2013): a, the ratio of V's distances from the
// poles 1 / (1 - K_max) and 1 / (1 - K_min). Then (1 + a) t_i = left_i + a right_i, where left_i
// and right_i are t_i at the two poles. Neither is negative, so t_i keeps all its digits however
// close V comes to a pole.
#pragma once

#include <array>
#include <cstddef>

#include "tieline/numeric/linear.hpp"

namespace tieline::detail {

/// The amounts of the two phases. They sum to 1, and each is accurate when it is tiny.
template <class Real>
struct Fractions {
  Real V, L;
};

/// The extreme K-values, which bound the negative flash, and their components' feed fractions.
template <class Real>
struct Window {
  Real k_max = 1.0, k_min = 1.0, z_at_max = 1.0, z_at_min = 1.0;

  Window(const Vector<Real>& z, const Vector<Real>& K) {
    for (std::size_t i = 0; i < z.size(); ++i) {
      z_at_max = select(K[i] > k_max, z[i], z_at_max);
      z_at_min = select(K[i] < k_min, z[i], z_at_min);
      k_max = max(K[i], k_max);
      k_min = min(K[i], k_min);
    }
  }

  [[nodiscard]] Mask<Real> has_root() const { return k_max > 1.0 && k_min < 1.0; }
};

template <class Real>
class RachfordRice {
 public:
  /// `z` sums to 1, and K is 1 where z is 0.
  RachfordRice(const Vector<Real>& z, const Vector<Real>& K)
      : z_(z),
        K_(K),
        window_(z, K),
        left_scale_(1.0 / (window_.k_max - 1.0)),
        right_scale_(1.0 / (1.0 - window_.k_min)) {}

  [[nodiscard]] const Window<Real>& window() const { return window_; }
  /// Passes over the components, for the slowest lane.
  [[nodiscard]] int iterations() const { return iterations_; }

  /// Starts from `guess`, which may be anything. Writes x_i / z_i = 1 / t_i to `ratios`. Where the
  /// window has no root, the results have no meaning.
  Fractions<Real> solve(const Fractions<Real>& guess, Vector<Real>& ratios) {
    const Real a = find_root((guess.V + left_scale_) / (guess.L + window_.k_min * right_scale_));
    const auto [left_share, right_weight] = weights(a);
    for (std::size_t i = 0; i < ratios.size(); ++i) {
      ratios[i] = 1.0 / mul_add(K_[i] - window_.k_min, right_weight, left(i) * left_share);
    }
    // The smaller fraction keeps its own digits, and the other is the rest.
    const Real V = right_weight - left_scale_ * left_share;
    const Real L = window_.k_max * left_scale_ * left_share - right_weight * window_.k_min;
    return {select(V < L, V, 1.0 - L), select(V < L, 1.0 - V, L)};
  }

 private:
  static constexpr int max_iterations = 100;
  static constexpr double last_step = 3e-6;  // Its cube is below round-off.

  struct Evaluation {
    Real value;   ///< positive below the root
    Real step;    ///< relative to a
    Real newton;  ///< the same; Halley's step also vanishes where the slope does
    Real noise;   ///< the round-off in `value`
  };

  [[nodiscard]] Real left(std::size_t i) const { return (window_.k_max - K_[i]) * left_scale_; }

  /// Of left_i and of K_i - K_min in t_i. With K near 1e300, (1 + a) t_i itself would overflow.
  [[nodiscard]] std::array<Real, 2> weights(const Real& a) const {
    const Real share = 1.0 / (1.0 + a);
    return {share, a * share * right_scale_};
  }

  /// Halley's step on a sum z_i (K_i - 1) / (left_i + a right_i), which is linear for a binary.
  [[nodiscard]] Evaluation evaluate(const Real& a) const {
    const auto [left_share, right_weight] = weights(a);
    Real value = 0.0;
    Real first = 0.0;
    Real second = 0.0;
    Real magnitude = 0.0;
    for (std::size_t i = 0; i < z_.size(); ++i) {
      const Real from_left = left(i) * left_share;
      const Real inverse = 1.0 / mul_add(K_[i] - window_.k_min, right_weight, from_left);
      const Real term = z_[i] * (K_[i] - 1.0) * inverse;
      const Real share = from_left * inverse;
      const Real shared = term * share;
      value += term;
      first += shared;
      second = mul_add(shared, share, second);
      magnitude += abs(term);
    }
    const Real inverse_first = 1.0 / first;
    const Real newton = -value * inverse_first;
    const Real halley_factor = 1.0 - newton * (1.0 - second * inverse_first);
    return {value, newton / max(halley_factor, Real(0.5)), newton, 0.25 * epsilon * magnitude};
  }

  Real find_root(const Real& guess) {
    // No mole fraction can exceed 1.
    Real low = 0.5 * window_.z_at_max;
    Real high = 2.0 / window_.z_at_min;
    Real a = select(guess > low && guess < high, guess, Real(1.0));
    Mask<Real> moving = window_.has_root();
    for (iterations_ = 0; iterations_ < max_iterations && any(moving); ++iterations_) {
      const auto [value, step, newton, noise] = evaluate(a);
      low = select(value > 0.0, a, low);
      high = select(value < 0.0, a, high);
      moving = moving && abs(value) > noise;
      const Real next = mul_add(a, step, a);
      const Mask<Real> is_last = abs(newton) < last_step;
      const Mask<Real> bisect = moving && !(is_last || (next > low && next < high));
      a = select(moving, next, a);
      if (any(bisect)) {
        a = select(bisect, sqrt(low) * sqrt(high), a);
      }
      moving = moving && !is_last;
    }
    return a;
  }

  const Vector<Real>& z_;
  const Vector<Real>& K_;
  Window<Real> window_;
  Real left_scale_, right_scale_;
  int iterations_ = 0;
};

}  // namespace tieline::detail
