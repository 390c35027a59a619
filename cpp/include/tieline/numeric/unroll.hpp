// Loops over a few moments spend more on counting than on arithmetic, unless they are unrolled.
#pragma once

#include <cstddef>
#include <type_traits>

/// Goes before a loop whose length with_known_size() has made a constant. GCC wants that length
/// as a std::size_t, with no conversion in the loop's condition.
#define TIELINE_UNROLL _Pragma("GCC unroll 12")

/// A function that is built once, with all that it calls inside it, other kernels aside. Packs then
/// stay in registers.
#define TIELINE_KERNEL [[gnu::noinline, gnu::flatten]]

namespace tieline::detail {

/// Beyond this, an unrolled matrix would not fit the processor's cache of instructions.
inline constexpr std::size_t max_unrolled_size = 11;

/// Calls body(size), with `size` a compile-time constant if it is at most Limit. The compiler can
/// then unroll the body's loops and keep its sums in registers.
template <std::size_t Limit, class Body>
[[gnu::always_inline]] inline void with_known_size(std::size_t size, Body body) {
  if constexpr (Limit == 0) {
    body(size);
  } else if (size == Limit) {
    body(std::integral_constant<std::size_t, Limit>{});
  } else {
    with_known_size<Limit - 1>(size, body);
  }
}

template <class Body>
void unrolled(std::size_t size, Body body) {
  with_known_size<max_unrolled_size>(size, body);
}

}  // namespace tieline::detail
