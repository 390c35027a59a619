// All that the algorithms know of the equation of state: the basis g of model.hpp, and the
// gradient h and Hessian F of the residual Gibbs energy in the moments. For one mole,
//   ln phi_i = g_i . h,   d ln phi_i / d n_j = g_i . F g_j.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <type_traits>

#include "tieline/eos/phase.hpp"

namespace tieline::detail {

/// A model at the temperature and pressure of each lane.
template <class Real>
class Mixture {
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
    for_pool([&](auto rank, const Real* sqrt_a, const double* basis, std::size_t count) {
      Moments sums;
      std::fill_n(sums.begin(), rank + 2, Real(0.0));
      for (std::size_t i = 0; i < count; ++i, basis += rank + 1) {
        const Real n = amount(i);
        const Real weighted = n * sqrt_a[i];
        sums[0] += n;
        sums[1] = mul_add(n, Real(basis[0]), sums[1]);
        for (std::size_t k = 0; k < rank; ++k) {
          sums[2 + k] = mul_add(weighted, Real(basis[1 + k]), sums[2 + k]);
        }
      }
      for (std::size_t a = 0; a < rank + 2; ++a) {
        moments[a] = sums[a];
      }
    });
    for_hubs([&](std::size_t i, std::size_t a) { moments[a] = amount(i); });
  }

  void project(const Vector<Real>& amounts, Vector<Real>& moments) const {
    project([n = amounts.data()](std::size_t i) { return n[i]; }, moments);
  }

  /// values_i = g_i . c
  void expand(const Vector<Real>& c, Vector<Real>& values) const {
    Real* const out = values.data();
    for_pool([&](auto rank, const Real* sqrt_a, const double* basis, std::size_t count) {
      Moments local;
      for (std::size_t a = 0; a < rank + 2; ++a) {
        local[a] = c[a];
      }
      for (std::size_t i = 0; i < count; ++i, basis += rank + 1) {
        Real sum = local[2] * basis[1];
        for (std::size_t k = 1; k < rank; ++k) {
          sum = mul_add(local[2 + k], Real(basis[1 + k]), sum);
        }
        out[i] = mul_add(sum, sqrt_a[i], mul_add(local[1], Real(basis[0]), local[0]));
      }
    });
    for_hubs([&](std::size_t i, std::size_t a) { out[i] = c[a]; });
  }

  /// gram = sum_i weights_i g_i g_i^T, over the pool and its moments.
  void pool_gram(const Vector<Real>& weights, Symmetric<Real>& gram) const {
    for_pool([&](auto rank, const Real* sqrt_a, const double* basis, std::size_t count) {
      constexpr bool is_unrolled = !std::is_same_v<decltype(rank), std::size_t>;
      std::array<Real, triangle(max_unrolled_rank + 2)> registers;
      Real* const sums = is_unrolled ? registers.data() : gram.row(0);
      std::fill_n(sums, triangle(rank + 2), Real(0.0));
      for (std::size_t i = 0; i < count; ++i, basis += rank + 1) {
        Moments g;
        g[0] = 1.0;
        g[1] = basis[0];
        for (std::size_t k = 0; k < rank; ++k) {
          g[2 + k] = sqrt_a[i] * basis[1 + k];
        }
        const std::size_t size = rank + 2;
#pragma GCC unroll 8
        for (std::size_t a = 0; a < size; ++a) {
          const Real weighted = weights[i] * g[a];
#pragma GCC unroll 8
          for (std::size_t b = 0; b <= a; ++b) {
            sums[triangle(a) + b] = mul_add(weighted, g[b], sums[triangle(a) + b]);
          }
        }
      }
      if constexpr (is_unrolled) {
        std::copy_n(sums, triangle(rank + 2), gram.row(0));
      }
    });
  }

  /// Completes a phase from its moments, with solvers.roots() for the cubic.
  template <class Solvers>
  void evaluate(Phase<Real>& phase, const Real& wanted_root, Solvers& solvers) {
    attract(phase.moments, phase.attraction);
    complete(phase, wanted_root, solvers);
  }

  void evaluate(Phase<Real>& phase, const Real& wanted_root = stable_root) {
    const DefaultRoots solvers;
    evaluate(phase, wanted_root, solvers);
  }

  /// The same, from its moments and its attraction.
  template <class Solvers>
  void complete(Phase<Real>& phase, const Real& wanted_root, Solvers& solvers) const {
    const CubicForm& form = model_->form;
    const Real A = 0.5 * dot(phase.moments, phase.attraction);
    const Real B = density_ * dot(phase.moments, model_->covolume);
    const auto roots = solvers.roots(free_volume_cubic(form, A, B), phase.Z - phase.B);
    const CubicRoot<Real> root = choose_root(form, A, B, roots, wanted_root);
    adopt<false>(phase, A, B, root);
  }

  /// Completes a phase at this (v - b) / b, whether or not that is a root. Returns G_V, which is 1
  /// less the phase's own pressure over p. Unless it `HoldsVolume`, the potential is that after
  /// Newton's step to the root.
  template <bool HoldsVolume = false>
  Real evaluate_at(Phase<Real>& phase, const Real& free_ratio) {
    attract(phase.moments, phase.attraction);
    const Real A = 0.5 * dot(phase.moments, phase.attraction);
    const Real B = density_ * dot(phase.moments, model_->covolume);
    adopt<HoldsVolume>(phase, A, B, root_at(model_->form, A, B, free_ratio * B));
    GibbsDerivatives<Real>& d = phase.derivatives;
    const Real imbalance = 1.0 - d.swelling.n - A * d.swelling.d;
    const Triple<Real> swelling{d.swelling.n, d.swelling.b * density_, d.swelling.d};
    for (std::size_t a = 0; a < model_->moments; ++a) {
      phase.potential[a] += imbalance * d.compliance * along(phase, a, swelling);
    }
    return imbalance;
  }

  /// hessian += weight F
  void add_hessian(const Phase<Real>& phase, const Real& weight, Symmetric<Real>& hessian) const {
    const std::size_t size = model_->moments;
    const Real curvature = 2.0 * weight * phase.derivatives.gradient.d;
    for (std::size_t a = 0; a < size; ++a) {
      const Triple<Real> response = phase.derivatives.hessian_times(
          {weight * model_->moles[a], weight * model_->covolume[a], weight * phase.attraction[a]});
      const Real scaled = curvature * scale_[a];
      const double* const interaction = &model_->interaction[a * size];
      Real* const row = hessian.row(a);
      for (std::size_t b = 0; b <= a; ++b) {
        row[b] = mul_add(scaled, scale_[b] * interaction[b], row[b] + along(phase, b, response));
      }
    }
  }

  /// product = F u
  void hessian_times(const Phase<Real>& phase, const Vector<Real>& u, Vector<Real>& product) {
    const Triple<Real> response = phase.derivatives.hessian_times(
        {dot(u, model_->moles), dot(u, model_->covolume), dot(u, phase.attraction)});
    attract(u, product);
    for (std::size_t a = 0; a < model_->moments; ++a) {
      product[a] = mul_add(phase.derivatives.gradient.d, product[a], along(phase, a, response));
    }
  }

  /// gradient = dD/dS, which is linear in S.
  void attract(const Vector<Real>& moments, Vector<Real>& gradient) {
    const std::size_t first = model_->first_attractive();
    const std::size_t size = model_->moments;
    for (std::size_t a = first; a < size; ++a) {
      scaled_[a] = 2.0 * scale_[a] * moments[a];
    }
    std::fill_n(gradient.begin(), first, Real(0.0));
    for (std::size_t a = first; a < size; ++a) {
      const double* const interaction = &model_->interaction[a * size];
      gradient[a] = scale_[a] * dot(&scaled_[first], interaction + first, size - first);
    }
  }

 private:
  // Only the spectral model, which runs on `double`, can exceed max_rank.
  using Moments = std::array<Real, (lane_count<Real> == 1 ? max_components : max_rank) + 2>;
  static constexpr std::size_t max_unrolled_rank = 5;

  template <bool HoldsVolume>
  [[gnu::always_inline]] void adopt(Phase<Real>& phase, const Real& A, const Real& B,
                                    const CubicRoot<Real>& root) const {
    phase.A = A;
    phase.B = B;
    phase.Z = root.free_volume + B;
    phase.gibbs = root.gibbs;

    GibbsDerivatives<Real>& d = phase.derivatives =
        gibbs_derivatives<HoldsVolume>(model_->form, A, B, root);
    d.gradient.b *= density_;
    d.nb *= density_;
    d.bd *= density_;
    d.bb *= density_ * density_;
    for (std::size_t a = 0; a < model_->moments; ++a) {
      phase.potential[a] = along(phase, a, d.gradient);
    }
  }

  /// The chain rule from (N, sum n_i b_i, D) to moment a.
  [[nodiscard]] Real along(const Phase<Real>& phase, std::size_t a, const Triple<Real>& u) const {
    return mul_add(u.n, Real(model_->moles[a]),
                   mul_add(u.b, Real(model_->covolume[a]), u.d * phase.attraction[a]));
  }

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
  Vector<Real> sqrt_a_;
  Vector<Real> scale_;  ///< turns a moment into its part of sqrt(D): sqrt(A_i) for a hub, else 1
  Vector<Real> scaled_;
};

}  // namespace tieline::detail
