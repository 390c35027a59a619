// exp and log of a pack, to about one ulp. They leave out the special cases that make xsimd's own
// several times slower: the kernels only pass normal, positive numbers to log, and exp saturates.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <numbers>

#include "tieline/numeric/pack.hpp"
#include "tieline/numeric/series.hpp"

namespace tieline::detail {

using Bits = xsimd::batch<std::uint64_t>;

/// Applies an integer operation to the bit patterns of packs.
template <class Operation, class... Packs>
[[gnu::always_inline]] inline Pack on_bits(Operation operation, const Pack& first,
                                           const Packs&... others) {
  const auto on_registers = [operation](auto... registers) {
    return xsimd::bitwise_cast<double>(operation(xsimd::bitwise_cast<std::uint64_t>(registers)...));
  };
  return registerwise<Pack>(on_registers, first, others...);
}

[[gnu::always_inline]] inline Pack bounded_exp(const Pack& x) { return series_exp<13>(x); }

/// ln x = k ln 2 + 2 artanh((m - 1) / (m + 1)), with x = 2^k m and m within a factor sqrt 2 of 1.
[[gnu::always_inline]] inline Pack log(const Pack& x) {
  static constexpr auto artanh = [] {
    std::array<double, 10> terms{};
    for (std::size_t k = 0; k < terms.size(); ++k) {
      terms[k] = 2.0 / static_cast<double>(2 * k + 1);
    }
    return terms;
  }();
  static constexpr auto one = std::bit_cast<std::uint64_t>(1.0);
  static constexpr auto lowest = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  static constexpr auto two_to_52 = std::bit_cast<std::uint64_t>(0x1p52);
  static constexpr std::uint64_t mantissa = (std::uint64_t{1} << mantissa_bits) - 1;

  const Pack moved = on_bits([](Bits b) { return b + Bits(one - lowest); }, x);
  const Pack m = on_bits([](Bits b) { return (b & Bits(mantissa)) + Bits(lowest); }, moved);
  const Pack k = on_bits([](Bits b) { return (b >> mantissa_bits) | Bits(two_to_52); }, moved) -
                 (0x1p52 + 1023);
  const Pack s = (m - 1.0) / (m + 1.0);
  return mul_add(k, std::numbers::ln2, s * horner(artanh, s * s));
}

/// The second term restores what rounding 1 + x lost.
inline Pack log1p(const Pack& x) {
  const Pack sum = 1.0 + x;
  return log(sum) + (x - (sum - 1.0)) / sum;
}

}  // namespace tieline::detail
