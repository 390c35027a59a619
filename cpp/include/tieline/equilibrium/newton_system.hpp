// The linear algebra that the stability test and the split share. With weights w_i, both solve
//   step_i + g_i . (F sum_j w_j g_j step_j + force) = -r_i,
// so step_i = -r_i - g_i . c: a substitution, and a correction c that has one entry per moment.
//
// With the Gram matrix sum_i w_i g_i g_i^T = L D L^T, c follows from the symmetric matrix
// D^-1 + L^T F L, which is positive definite exactly where the full Hessian is. Hubs do not mix
// with other moments, so for them L is the identity and D is w.
#pragma once

#include <cstddef>

#include "tieline/eos/mixture.hpp"

namespace tieline::detail {

/// A solution of the system.
template <class Real>
struct Correction {
  Vector<Real> c;
  Vector<Real> image;  ///< sum_i w_i g_i (g_i . c)

  void resize(const Model& model) { resize_all(model.moments, c, image); }
};

template <class Real>
class NewtonSystem {
 public:
  void bind(const Model& model) {
    pooled_ = model.pooled_moments;
    gram_.resize(pooled_);
    matrix_.resize(model.moments);
    resize_all(model.moments, inverse_weights_, work_);
  }

  /// Where the caller puts F, before each factor().
  Symmetric<Real>& hessian() { return matrix_; }

  /// Says where the Hessian is positive definite.
  TIELINE_KERNEL Mask<Real> factor(const Mixture<Real>& mixture, const Vector<Real>& weights) {
    mixture.pool_gram(weights, gram_);
    for (std::size_t a = 0; a < pooled_; ++a) {
      // The Gram matrix is singular if fewer components are present than there are moments.
      gram_.row(a)[a] = mul_add(gram_.row(a)[a], Real(1 + 1e-12), Real(least_weight));
    }
    gram_.factor();
    transform_hessian();
    const Real* const hub_weights = weights.data() + mixture.model().pool_size;
    for (std::size_t a = 0; a < matrix_.size(); ++a) {
      inverse_weights_[a] =
          a < pooled_ ? gram_.inverse_pivot(a) : 1.0 / (hub_weights[a - pooled_] + least_weight);
      matrix_.row(a)[a] += inverse_weights_[a];
    }
    return matrix_.factor();
  }

  /// Solves for no force, given the moments sum_i w_i g_i r_i of the residual.
  TIELINE_KERNEL void solve_residual(const Vector<Real>& moments, Correction<Real>& solution) {
    Vector<Real>& c = solution.c;
    c = moments;
    gram_.solve_forward(c.data());
    for (std::size_t a = pooled_; a < c.size(); ++a) {
      c[a] *= inverse_weights_[a];
    }
    work_ = c;
    matrix_.solve(work_.data());
    for (std::size_t a = 0; a < c.size(); ++a) {
      c[a] = inverse_weights_[a] * work_[a] - c[a];
    }
    complete(solution);
    for (std::size_t a = 0; a < c.size(); ++a) {
      solution.image[a] -= moments[a];
    }
  }

  /// Solves for a force and no residual.
  void solve_force(const Vector<Real>& force, Correction<Real>& solution) {
    work_ = force;
    gram_.multiply_transposed(work_.data());
    matrix_.solve(work_.data());
    for (std::size_t a = 0; a < work_.size(); ++a) {
      solution.c[a] = inverse_weights_[a] * work_[a];
    }
    complete(solution);
  }

 private:
  static constexpr double least_weight = 1e-150;

  /// F <- L^T F L, as one symmetric row and column operation for each entry of L.
  void transform_hessian() {
    const std::size_t size = matrix_.size();
    for (std::size_t source = 1; source < pooled_; ++source) {
      const Real* const multipliers = gram_.row(source);
      Real* const from = matrix_.row(source);
      for (std::size_t a = 0; a < source; ++a) {
        // Row a gains multipliers[a] times row `source`, and so does column a.
        const Real before = from[a];
        from[a] = mul_add(multipliers[a], from[source], before);
        Real* const row = matrix_.row(a);
        for (std::size_t b = 0; b <= a; ++b) {
          row[b] = mul_add(multipliers[a], from[b], mul_add(multipliers[b], before, row[b]));
        }
      }
      for (std::size_t below = source + 1; below < size; ++below) {
        Real* const row = matrix_.row(below);
        const Real value = row[source];
        for (std::size_t a = 0; a < source; ++a) {
          row[a] = mul_add(multipliers[a], value, row[a]);
        }
      }
    }
  }

  /// c <- L^-T c, and image <- L work.
  void complete(Correction<Real>& solution) const {
    gram_.solve_backward(solution.c.data());
    solution.image = work_;
    for (std::size_t a = 1; a < pooled_; ++a) {
      solution.image[a] += dot(gram_.row(a), work_.data(), a);
    }
  }

  std::size_t pooled_ = 0;
  Symmetric<Real> gram_, matrix_;
  Vector<Real> inverse_weights_, work_;
};

/// The share of Newton's correction to add to a substitution. A substitution always descends, and
/// the sum does too if the correction is reversed where it climbs, which happens only where the
/// Hessian is indefinite: it then leads away from the saddle point. `slope` is the change of the
/// merit function along the correction, `length_squared` its size, and `radius` the most it may be.
template <class Real>
Real newton_share(const Mask<Real>& definite, const Real& slope, const Real& length_squared,
                  const Real& radius) {
  const Real share = min(radius / sqrt(abs(length_squared)), Real(1.0));
  return select(definite || slope <= 0.0, share, -share);
}

}  // namespace tieline::detail
