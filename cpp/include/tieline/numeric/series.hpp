// Power series on `Real`, and the exponential that is made from one.
#pragma once

#include <array>
#include <cstddef>
#include <numbers>

#include "tieline/numeric/real.hpp"

namespace tieline::detail {

inline constexpr unsigned mantissa_bits = 52;
// ln 2 in two parts; the first is short enough for its product with an exponent to be exact.
inline constexpr double ln2_high = 0x1.62e42feep-1;
inline constexpr double ln2_low = 0x1.a39ef35793c76p-33;

/// The sum of coefficients[k] x^k.
template <std::size_t Count, class Real>
[[gnu::always_inline]] inline Real horner(const std::array<double, Count>& coefficients,
                                          const Real& x) {
  Real sum = coefficients.back();
#pragma GCC unroll 16
  for (std::size_t k = 2; k <= Count; ++k) {
    sum = mul_add(sum, x, Real(coefficients[Count - k]));
  }
  return sum;
}

/// exp x = 2^k exp r, with |r| <= ln(2) / 2 and this many terms of Taylor's series for exp r. It
/// saturates as bounded_exp() does.
template <std::size_t Terms, class Real>
[[gnu::always_inline]] inline Real series_exp(const Real& unbounded) {
  static constexpr auto taylor = [] {
    std::array<double, Terms> terms{1.0};
    for (std::size_t k = 1; k < Terms; ++k) {
      terms[k] = terms[k - 1] / static_cast<double>(k);
    }
    return terms;
  }();
  constexpr double rounder = 0x1.8p52;  // Adding it leaves the nearest integer in the low bits.
  const Real x = min(max(unbounded, Real(-max_exponent)), Real(max_exponent));
  const Real shifted = mul_add(x, Real(std::numbers::log2e), Real(rounder));
  const Real k = shifted - rounder;
  const Real r = mul_add(k, Real(-ln2_low), mul_add(k, Real(-ln2_high), x));
  const auto scale = [](auto value, auto power) { return value + (power << mantissa_bits); };
  return on_bits(scale, horner(taylor, r), shifted);
}

/// To 0.1 %, which is enough for a rule of thumb.
inline double rough_exp(double x) { return series_exp<4>(x); }

}  // namespace tieline::detail
