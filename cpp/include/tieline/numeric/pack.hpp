// `Real` as a SIMD pack, one state in each lane. No operation mixes lanes.
#pragma once

#include <array>
#include <cstddef>
#include <xsimd/xsimd.hpp>

#include "tieline/numeric/real.hpp"

namespace tieline::detail {

using Register = xsimd::batch<double>;

// A flash is full of long dependency chains (cubic roots, logarithms, triangular solves). Two
// registers side by side give the processor a second chain to work on while the first waits.
inline constexpr std::size_t registers_per_pack = 2;

// The intrinsics' own types may alias anything, so that after each store of one the compiler would
// read every pointer and size again. These may not.
using Doubles [[gnu::vector_size(sizeof(Register))]] = double;

/// Applies `operation` to the first registers of all arguments, then to the second ones.
template <class Result, class Operation, class... Arguments>
[[gnu::always_inline]] inline Result registerwise(Operation operation,
                                                  const Arguments&... arguments) {
  Result result;
#pragma GCC unroll 4
  for (std::size_t k = 0; k < registers_per_pack; ++k) {
    result.set(k, operation(arguments.get(k)...));
  }
  return result;
}

struct PackMask {
  using Part = Register::batch_bool_type;
  std::array<Part, registers_per_pack> part;

  [[gnu::always_inline]] [[nodiscard]] Part get(std::size_t k) const { return part[k]; }
  [[gnu::always_inline]] void set(std::size_t k, const Part& value) { part[k] = value; }
};

struct Pack {
  Doubles part[registers_per_pack];  // NOLINT(*-c-arrays): a template would drop the attribute.

  Pack() = default;
  ~Pack() = default;
  // GCC's own copy moves half a register at a time, and the next load of it then stalls.
  [[gnu::always_inline]] Pack(const Pack& other) { *this = other; }
  [[gnu::always_inline]] Pack& operator=(const Pack& other) {  // NOLINT(*-self-assignment)
#pragma GCC unroll 4
    for (std::size_t k = 0; k < registers_per_pack; ++k) {
      part[k] = other.part[k];
    }
    return *this;
  }
  // Implicit, so that formulas can mix packs and constants.
  [[gnu::always_inline]] Pack(double value) {  // NOLINT(*-explicit-*)
#pragma GCC unroll 4
    for (std::size_t k = 0; k < registers_per_pack; ++k) {
      set(k, Register(value));
    }
  }

  [[gnu::always_inline]] [[nodiscard]] Register get(std::size_t k) const {
    return Register::register_type(part[k]);
  }
  [[gnu::always_inline]] void set(std::size_t k, const Register& value) {
    part[k] = Doubles(value.data);
  }
};

// NOLINTBEGIN(bugprone-macro-parentheses)
#define TIELINE_BINARY(Result, name, Argument, expression)                          \
  [[gnu::always_inline]] inline Result name(const Argument& x, const Argument& y) { \
    return registerwise<Result>([](auto a, auto b) { return expression; }, x, y);   \
  }
#define TIELINE_UNARY(Type, name, expression)                        \
  [[gnu::always_inline]] inline Type name(const Type& x) {           \
    return registerwise<Type>([](auto a) { return expression; }, x); \
  }
// NOLINTEND(bugprone-macro-parentheses)

TIELINE_BINARY(Pack, operator+, Pack, a + b)
TIELINE_BINARY(Pack, operator-, Pack, a - b)
TIELINE_BINARY(Pack, operator*, Pack, (a * b))
TIELINE_BINARY(Pack, operator/, Pack, a / b)
TIELINE_BINARY(Pack, min, Pack, xsimd::min(a, b))
TIELINE_BINARY(Pack, max, Pack, xsimd::max(a, b))
TIELINE_BINARY(PackMask, operator<, Pack, a < b)
TIELINE_BINARY(PackMask, operator<=, Pack, a <= b)
TIELINE_BINARY(PackMask, operator>, Pack, a > b)
TIELINE_BINARY(PackMask, operator>=, Pack, a >= b)
TIELINE_BINARY(PackMask, operator&&, PackMask, (a & b))
TIELINE_BINARY(PackMask, operator||, PackMask, a | b)
TIELINE_UNARY(PackMask, operator!, ~a)
TIELINE_UNARY(Pack, operator-, -a)
TIELINE_UNARY(Pack, abs, xsimd::abs(a))
TIELINE_UNARY(Pack, sqrt, xsimd::sqrt(a))

#undef TIELINE_BINARY
#undef TIELINE_UNARY

[[gnu::always_inline]] inline Pack& operator+=(Pack& x, const Pack& y) { return x = x + y; }
[[gnu::always_inline]] inline Pack& operator-=(Pack& x, const Pack& y) { return x = x - y; }
[[gnu::always_inline]] inline Pack& operator*=(Pack& x, const Pack& y) { return x = x * y; }

[[gnu::always_inline]] inline Pack mul_add(const Pack& x, const Pack& y, const Pack& z) {
  return registerwise<Pack>([](auto a, auto b, auto c) { return xsimd::fma(a, b, c); }, x, y, z);
}

[[gnu::always_inline]] inline Pack mul_sub_from(const Pack& x, const Pack& y, const Pack& z) {
  return registerwise<Pack>([](auto a, auto b, auto c) { return xsimd::fnma(a, b, c); }, x, y, z);
}

[[gnu::always_inline]] inline Pack select(const PackMask& condition, const Pack& yes,
                                          const Pack& no) {
  const auto choose = [](auto mask, auto a, auto b) { return xsimd::select(mask, a, b); };
  return registerwise<Pack>(choose, condition, yes, no);
}

inline unsigned lane_bits(const PackMask& condition) {
  unsigned bits = 0;
#pragma GCC unroll 4
  for (std::size_t k = 0; k < registers_per_pack; ++k) {
    bits |= static_cast<unsigned>(condition.part[k].mask()) << (k * Register::size);
  }
  return bits;
}

inline bool any(const PackMask& condition) { return lane_bits(condition) != 0; }

inline double get_lane(const Pack& pack, std::size_t lane) {
  return reinterpret_cast<const double*>(&pack)[lane];
}

inline void set_lane(Pack& pack, std::size_t lane, double value) {
  reinterpret_cast<double*>(&pack)[lane] = value;
}

}  // namespace tieline::detail
