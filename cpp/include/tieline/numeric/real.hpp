// The operations that a kernel may use on `Real`, here for `double`. pack.hpp gives the same
// ones for a SIMD pack, which holds one state in each lane.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>

namespace tieline::detail {

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// bounded_exp() saturates here, a little short of overflow, so that its results can be summed.
inline constexpr double max_exponent = 690.0;

template <class Real>
inline constexpr std::size_t lane_count = sizeof(Real) / sizeof(std::uint64_t);

template <class Real>
using Mask = decltype(std::declval<Real>() < std::declval<Real>());

using std::abs;
using std::log;
using std::log1p;
using std::sqrt;

inline double select(bool condition, double yes, double no) { return condition ? yes : no; }
inline double min(double a, double b) { return a < b ? a : b; }
inline double max(double a, double b) { return a > b ? a : b; }
inline bool any(bool condition) { return condition; }

/// Bit k is set where the condition holds in lane k.
inline unsigned lane_bits(bool condition) { return condition ? 1U : 0U; }
inline double get_lane(double value, std::size_t /*lane*/) { return value; }
inline void set_lane(double& target, std::size_t /*lane*/, double value) { target = value; }

/// a b + c, fused where the hardware does that at no cost.
inline double mul_add(double a, double b, double c) {
#ifdef FP_FAST_FMA
  return std::fma(a, b, c);
#else
  return a * b + c;
#endif
}

/// c - a b, likewise.
inline double mul_sub_from(double a, double b, double c) { return mul_add(-a, b, c); }

/// Applies an integer operation to bit patterns.
template <class Operation, class... Others>
double on_bits(Operation operation, double first, Others... others) {
  return std::bit_cast<double>(
      operation(std::bit_cast<std::uint64_t>(first), std::bit_cast<std::uint64_t>(others)...));
}

inline double bounded_exp(double x) { return std::exp(min(max(x, -max_exponent), max_exponent)); }

template <class Condition>
bool holds(const Condition& condition, std::size_t lane) {
  return (lane_bits(condition) >> lane & 1U) != 0;
}

template <class Real>
Real square(const Real& x) {
  return x * x;
}

}  // namespace tieline::detail
