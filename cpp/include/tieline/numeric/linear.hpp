// Small dense linear algebra on `Real`. Storage only grows, so a reused object never allocates.
#pragma once

#include <cstddef>
#include <vector>

#include "tieline/numeric/real.hpp"
#include "tieline/numeric/unroll.hpp"

namespace tieline::detail {

template <class Real>
using Vector = std::vector<Real>;

/// Most are a few terms long, where a call would cost as much as the sum.
template <class Real, class Other>
[[gnu::always_inline]] inline Real dot(const Real* a, const Other* b, std::size_t size) {
  Real sum = 0.0;
  for (std::size_t i = 0; i < size; ++i) {
    sum = mul_add(a[i], Real(b[i]), sum);
  }
  return sum;
}

template <class Real, class Other>
[[gnu::always_inline]] inline Real dot(const Vector<Real>& a, const Vector<Other>& b) {
  return dot(a.data(), b.data(), a.size());
}

template <class Real>
void set_lane(Vector<Real>& target, std::size_t lane, const Vector<double>& values) {
  Real* const out = target.data();
  const std::size_t size = values.size();
#pragma GCC unroll 4
  for (std::size_t i = 0; i < size; ++i) {
    set_lane(out[i], lane, values[i]);
  }
}

template <class Real>
void get_lane(const Vector<Real>& source, std::size_t lane, Vector<double>& values) {
  const Real* const in = source.data();
  const std::size_t size = values.size();
#pragma GCC unroll 4
  for (std::size_t i = 0; i < size; ++i) {
    values[i] = get_lane(in[i], lane);
  }
}

template <class... Vectors>
void resize_all(std::size_t size, Vectors&... vectors) {
  (vectors.resize(size), ...);
}

/// Where row i starts in a lower triangle that is stored row by row.
constexpr std::size_t triangle(std::size_t i) { return i * (i + 1) / 2; }

/// A symmetric matrix, held as its lower triangle, and after factor() its L D L^T factors.
template <class Real>
class Symmetric {
 public:
  void resize(std::size_t size) {
    entries_.resize(triangle(size));
    inverse_pivots_.resize(size);
  }
  void clear() { std::fill(entries_.begin(), entries_.end(), Real(0.0)); }
  [[nodiscard]] std::size_t size() const { return inverse_pivots_.size(); }
  Real* row(std::size_t i) { return entries_.data() + triangle(i); }
  [[nodiscard]] const Real* row(std::size_t i) const { return entries_.data() + triangle(i); }
  Real& at(std::size_t i, std::size_t j) { return i < j ? row(j)[i] : row(i)[j]; }
  [[nodiscard]] const Real& inverse_pivot(std::size_t i) const { return inverse_pivots_[i]; }

  /// Factors in place, without pivoting, and says where the matrix is positive definite.
  TIELINE_KERNEL Mask<Real> factor() {
    Real* const inverse = inverse_pivots_.data();
    Real* const entries = entries_.data();
    Real least = infinity;
    unrolled(size(), [&](auto known) {
      const std::size_t n = known;
      TIELINE_UNROLL
      for (std::size_t i = 0; i < n; ++i) {
        Real* const own = entries + triangle(i);
        TIELINE_UNROLL
        for (std::size_t j = 1; j < i; ++j) {
          own[j] = less_dot(own[j], own, entries + triangle(j), j);
        }
        Real pivot = own[i];
        TIELINE_UNROLL
        for (std::size_t j = 0; j < i; ++j) {
          const Real multiplier = own[j] * inverse[j];
          pivot = mul_sub_from(multiplier, own[j], pivot);
          own[j] = multiplier;
        }
        inverse[i] = 1.0 / pivot;
        least = min(least, pivot);
      }
    });
    return least > 0.0;
  }

  /// x <- D^-1 L^-1 x
  TIELINE_KERNEL void solve_forward(Real* x) const {
    unrolled(size(), [&](auto known) {
      const std::size_t n = known;
      TIELINE_UNROLL
      for (std::size_t i = 1; i < n; ++i) {
        x[i] = less_dot(x[i], row(i), x, i);
      }
      TIELINE_UNROLL
      for (std::size_t i = 0; i < n; ++i) {
        x[i] *= inverse_pivots_[i];
      }
    });
  }

  /// x <- L^-T x
  TIELINE_KERNEL void solve_backward(Real* x) const {
    unrolled(size(), [&](auto known) {
      const std::size_t n = known;
      TIELINE_UNROLL
      for (std::size_t k = 1; k < n; ++k) {
        const std::size_t j = n - 1 - k;
        Real value = x[j];
        TIELINE_UNROLL
        for (std::size_t i = n - 1; i > j; --i) {
          value = mul_sub_from(row(i)[j], x[i], value);
        }
        x[j] = value;
      }
    });
  }

  /// x <- (L D L^T)^-1 x
  void solve(Real* x) const {
    solve_forward(x);
    solve_backward(x);
  }

  /// x <- L^T x
  void multiply_transposed(Real* x) const {
    const std::size_t n = size();
    for (std::size_t i = 1; i < n; ++i) {
      const Real* const multipliers = row(i);
      const Real value = x[i];
      for (std::size_t j = 0; j < i; ++j) {
        x[j] = mul_add(multipliers[j], value, x[j]);
      }
    }
  }

 private:
  /// start - a . b
  static Real less_dot(Real start, const Real* a, const Real* b, std::size_t size) {
    TIELINE_UNROLL
    for (std::size_t k = 0; k < size; ++k) {
      start = mul_sub_from(a[k], b[k], start);
    }
    return start;
  }

  Vector<Real> entries_;
  Vector<Real> inverse_pivots_;
};

}  // namespace tieline::detail
