// The basis g of model.hpp at given conditions: the maps between components and moments.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <type_traits>

#include "tieline/eos/model.hpp"

namespace tieline::detail {

/// At the temperature and pressure of each lane.
template <class Real>
class Basis {
 public:
  void bind(const Model& model) {
    model_ = &model;
    sqrt_a_.resize(model.size());
    scaled_.resize(model.moments);
    scale_.assign(model.moments, 1.0);
  }

  [[nodiscard]] const Model& model() const { return *model_; }
  [[nodiscard]] const Vector<Real>& sqrt_a() const { return sqrt_a_; }  ///< sqrt(A_i)
  [[nodiscard]] const Real& density() const { return density_; }        ///< p / (R T) = B_i / b_i

  void set_conditions(const Real& T, const Real& p) {
    const Real inverse_rt = 1.0 / (gas_constant * T);
    const Real sqrt_t = sqrt(T);
    const Real factor = sqrt(p) * inverse_rt;
    density_ = p * inverse_rt;
    for (std::size_t i = 0; i < sqrt_a_.size(); ++i) {
      sqrt_a_[i] = factor * model_->components[i].attraction.sqrt_a(sqrt_t);
    }
    std::copy(sqrt_a_.data() + model_->pool_size, sqrt_a_.data() + sqrt_a_.size(),
              scale_.data() + model_->pooled_moments);
  }

  /// Sets one lane to conditions that set_conditions() gave earlier.
  void load(std::size_t lane, const Vector<double>& sqrt_a, double density) {
    set_lane(sqrt_a_, lane, sqrt_a);
    set_lane(density_, lane, density);
    for (std::size_t i = model_->pool_size, a = model_->pooled_moments; i < sqrt_a.size(); ++i) {
      set_lane(scale_[a++], lane, sqrt_a[i]);
    }
  }

  /// moments = sum_i amount(i) g_i. Calls amount() once for each component, in order.
  template <class Amount>
  void project(Amount amount, Vector<Real>& moments) const {
    for_pool([&](auto known, const Real* sqrt_a, const double* basis, std::size_t count) {
      const std::size_t rank = known;
      Moments sums;
      TIELINE_UNROLL
      for (std::size_t a = 0; a < rank + 2; ++a) {
        sums[a] = 0.0;
      }
      for (std::size_t i = 0; i < count; ++i, basis += rank + 1) {
        const Real n = amount(i);
        const Real weighted = n * sqrt_a[i];
        sums[0] += n;
        sums[1] = mul_add(n, Real(basis[0]), sums[1]);
        TIELINE_UNROLL
        for (std::size_t k = 0; k < rank; ++k) {
          sums[2 + k] = mul_add(weighted, Real(basis[1 + k]), sums[2 + k]);
        }
      }
      TIELINE_UNROLL
      for (std::size_t a = 0; a < rank + 2; ++a) {
        moments[a] = sums[a];
      }
    });
    for_hubs([&](std::size_t i, std::size_t a) { moments[a] = amount(i); });
  }

  TIELINE_KERNEL void project(const Vector<Real>& amounts, Vector<Real>& moments) const {
    project([n = amounts.data()](std::size_t i) { return n[i]; }, moments);
  }

  /// values_i = g_i . c
  TIELINE_KERNEL void expand(const Vector<Real>& c, Vector<Real>& values) const {
    expand(c, [out = values.data()](std::size_t i, const Real& value) { out[i] = value; });
  }

  /// Calls take(i, g_i . c) for each component, in order.
  template <class Take>
  void expand(const Vector<Real>& c, Take take) const {
    for_pool([&](auto known, const Real* sqrt_a, const double* basis, std::size_t count) {
      const std::size_t rank = known;
      Moments local;
      TIELINE_UNROLL
      for (std::size_t a = 0; a < rank + 2; ++a) {
        local[a] = c[a];
      }
      for (std::size_t i = 0; i < count; ++i, basis += rank + 1) {
        Real sum = local[2] * basis[1];
        TIELINE_UNROLL
        for (std::size_t k = 1; k < rank; ++k) {
          sum = mul_add(local[2 + k], Real(basis[1 + k]), sum);
        }
        take(i, mul_add(sum, sqrt_a[i], mul_add(local[1], Real(basis[0]), local[0])));
      }
    });
    for_hubs([&](std::size_t i, std::size_t a) { take(i, c[a]); });
  }

  /// gram = sum_i weights_i g_i g_i^T, over the pool and its moments.
  TIELINE_KERNEL void pool_gram(const Vector<Real>& weights, Symmetric<Real>& gram) const {
    for_pool([&](auto known, const Real* sqrt_a, const double* basis, std::size_t count) {
      const std::size_t rank = known;
      constexpr bool is_unrolled = !std::is_same_v<decltype(known), std::size_t>;
      std::array<Real, triangle(max_unrolled_rank + 2)> registers;
      Real* const sums = is_unrolled ? registers.data() : gram.row(0);
      const std::size_t entries = triangle(rank + 2);
#pragma GCC unroll 28
      for (std::size_t k = 0; k < entries; ++k) {
        sums[k] = 0.0;
      }
      for (std::size_t i = 0; i < count; ++i, basis += rank + 1) {
        Moments g;
        g[0] = 1.0;
        g[1] = basis[0];
        TIELINE_UNROLL
        for (std::size_t k = 0; k < rank; ++k) {
          g[2 + k] = sqrt_a[i] * basis[1 + k];
        }
        const std::size_t size = rank + 2;
        TIELINE_UNROLL
        for (std::size_t a = 0; a < size; ++a) {
          const Real weighted = weights[i] * g[a];
          TIELINE_UNROLL
          for (std::size_t b = 0; b <= a; ++b) {
            sums[triangle(a) + b] = mul_add(weighted, g[b], sums[triangle(a) + b]);
          }
        }
      }
      if constexpr (is_unrolled) {
#pragma GCC unroll 28
        for (std::size_t k = 0; k < entries; ++k) {
          gram.row(0)[k] = sums[k];
        }
      }
    });
  }

  /// What turns each moment into its part of sqrt(D): sqrt(A_i) for a hub, and otherwise 1.
  [[nodiscard]] const Vector<Real>& scale() const { return scale_; }

  /// gradient = dD/dS, which is linear in S.
  TIELINE_KERNEL void attract(const Vector<Real>& moments, Vector<Real>& gradient) {
    const std::size_t first = model_->first_attractive();
    if (first > 0) {
      gradient[0] = gradient[1] = 0.0;
    }
    const Real* const scale = scale_.data() + first;
    Real* const scaled = scaled_.data();
    unrolled(model_->moments - first, [&](auto known) {
      const std::size_t size = known;
      TIELINE_UNROLL
      for (std::size_t a = 0; a < size; ++a) {
        scaled[a] = 2.0 * scale[a] * moments[first + a];
      }
      for (std::size_t a = 0; a < size; ++a) {
        const double* const row = &model_->interaction[(first + a) * (first + size) + first];
        Real sum = scaled[0] * row[0];
        TIELINE_UNROLL
        for (std::size_t b = 1; b < size; ++b) {
          sum = mul_add(scaled[b], Real(row[b]), sum);
        }
        gradient[first + a] = scale[a] * sum;
      }
    });
  }

 private:
  // Only the spectral model, which runs on `double`, can exceed max_rank.
  using Moments = std::array<Real, (lane_count<Real> == 1 ? max_components : max_rank) + 2>;
  static constexpr std::size_t max_unrolled_rank = 5;

  template <class Body>
  void for_pool(Body body) const {
    if (model_->pool_size > 0) {
      with_known_size<max_unrolled_rank>(model_->rank, [&](auto rank) {
        body(rank, sqrt_a_.data(), model_->basis.data(), model_->pool_size);
      });
    }
  }

  /// Calls body(component, moment) for each hub.
  template <class Body>
  void for_hubs(Body body) const {
    const std::size_t end = model_->size();
    for (std::size_t i = model_->pool_size, a = model_->pooled_moments; i < end; ++i, ++a) {
      body(i, a);
    }
  }

  const Model* model_ = nullptr;
  Real density_{};
  Vector<Real> sqrt_a_, scale_, scaled_;
};

}  // namespace tieline::detail
