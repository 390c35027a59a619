// The material balance of any number of phases, as the minimum of Michelsen's (1994) convex
// function
//   Q = sum_k beta_k - sum_i z_i ln E_i,   E_i = sum_k beta_k K_ik,   x_ik = z_i K_ik / E_i.
// Its gradient is 1 - sum_i x_ik. So K may be over any reference, and a phase that is held at
// beta = 0 is one that does not form.
#pragma once

#include <cstddef>
#include <vector>

#include "tieline/numeric/linear.hpp"

namespace tieline::detail {

template <class Real>
class MultiphaseBalance {
 public:
  std::vector<Vector<Real>> K;  ///< by phase; 1 where z is 0
  Vector<Real> beta;            ///< on input, a guess that makes every E_i positive
  Vector<Real> inverse_e;
  Vector<Real> totals;  ///< sum_i x_ik

  void resize(std::size_t phases, std::size_t n) {
    K.resize(phases);
    for (Vector<Real>& row : K) {
      row.resize(n);
    }
    inverse_e.resize(n);
    resize_all(phases, beta, totals, is_free_, step_, moved_, ratios_);
    curvature_.resize(phases);
    hessian_.resize(phases);
  }

  /// Says where it converged. Unless it `IsBounded`, fractions may be negative.
  template <bool IsBounded>
  Mask<Real> solve(const Vector<Real>& z) {
    Real is_polished = 0.0;
    for (int iteration = 0;; ++iteration) {
      const Real imbalance = evaluate<IsBounded>(z);
      const Mask<Real> is_done = imbalance < 4e-15 || is_polished > 0.0;
      if (!any(!is_done && imbalance < infinity) || iteration == max_iterations) {
        return is_done;
      }
      find_step<IsBounded>();
      const Real share = longest_share<IsBounded>(z);
      move<IsBounded>(share);
      for (std::size_t k = 0; k < beta.size(); ++k) {
        beta[k] = select(is_done, beta[k], moved_[k]);
      }
      is_polished = select(is_done || (imbalance < 1e-9 && share >= 1.0), Real(1.0), Real(0.0));
    }
  }

  /// b . H^-1 b, with the Hessian of Q at the solution. b is 0 for the phases that do not form.
  Real inverse_form(const Vector<Real>& b) {
    factor_free();
    step_ = b;
    hessian_.solve(step_.data());
    return dot(step_, b);
  }

 private:
  static constexpr int max_iterations = 300;

  /// Returns the largest gradient that a bound does not hold.
  template <bool IsBounded>
  Real evaluate(const Vector<Real>& z) {
    const std::size_t phases = beta.size();
    curvature_.clear();
    std::ranges::fill(totals, Real(0.0));
    for (std::size_t i = 0; i < z.size(); ++i) {
      Real e = 0.0;
      for (std::size_t k = 0; k < phases; ++k) {
        e = mul_add(beta[k], K[k][i], e);
      }
      inverse_e[i] = 1.0 / e;
      for (std::size_t k = 0; k < phases; ++k) {
        ratios_[k] = K[k][i] * inverse_e[i];
        const Real x = z[i] * ratios_[k];
        totals[k] += x;
        for (std::size_t l = 0; l <= k; ++l) {
          curvature_.row(k)[l] = mul_add(x, ratios_[l], curvature_.row(k)[l]);
        }
      }
    }
    Real imbalance = 0.0;
    for (std::size_t k = 0; k < phases; ++k) {
      is_free_[k] =
          IsBounded ? select(beta[k] > 0.0 || totals[k] > 1.0, Real(1.0), Real(0.0)) : 1.0;
      imbalance += is_free_[k] * abs(totals[k] - 1.0);
    }
    return imbalance;
  }

  /// With more phases than components it is singular, and a step then runs until a phase is gone.
  void factor_free() {
    for (std::size_t k = 0; k < beta.size(); ++k) {
      for (std::size_t l = 0; l < k; ++l) {
        hessian_.row(k)[l] = is_free_[k] * is_free_[l] * curvature_.row(k)[l];
      }
      hessian_.row(k)[k] = select(is_free_[k] > 0.0, (1 + 1e-13) * curvature_.row(k)[k], Real(1.0));
    }
    hessian_.factor();
  }

  template <bool IsBounded>
  void find_step() {
    for (bool is_blocked = true; is_blocked;) {
      factor_free();
      for (std::size_t k = 0; k < beta.size(); ++k) {
        step_[k] = is_free_[k] * (totals[k] - 1.0);
      }
      hessian_.solve(step_.data());
      is_blocked = false;
      for (std::size_t k = 0; IsBounded && k < beta.size(); ++k) {
        const Mask<Real> leaves = is_free_[k] > 0.0 && beta[k] <= 0.0 && step_[k] < 0.0;
        is_free_[k] = select(leaves, Real(0.0), is_free_[k]);
        is_blocked = is_blocked || any(leaves);
      }
    }
  }

  template <bool IsBounded>
  void move(const Real& share) {
    for (std::size_t k = 0; k < beta.size(); ++k) {
      const Real moved = mul_add(share, step_[k], beta[k]);
      moved_[k] = IsBounded ? select(moved < 4 * epsilon * beta[k], Real(0.0), moved) : moved;
    }
  }

  /// Newton's step lowers Q as long as no E_i falls by more than 68 %, so Q is never evaluated.
  /// That of a trace may fall further, until it would make up a whole phase.
  template <bool IsBounded>
  Real longest_share(const Vector<Real>& z) {
    Real share = 1.0;
    Real decrement = 0.0;
    for (std::size_t k = 0; IsBounded && k < beta.size(); ++k) {
      share = select(step_[k] < 0.0, min(share, -beta[k] / step_[k]), share);
      decrement = mul_add(step_[k], totals[k] - 1.0, decrement);
    }
    move<IsBounded>(share);
    Real cut = 1.0;
    for (std::size_t i = 0; i < z.size(); ++i) {
      Real e = 0.0;
      Real largest_k = 0.0;
      for (std::size_t k = 0; k < beta.size(); ++k) {
        e = mul_add(moved_[k], K[k][i], e);
        largest_k = max(largest_k, K[k][i]);
      }
      const Real left = e * inverse_e[i];
      const Real least = select(z[i] > 1e-4 * share * decrement, Real(0.35),
                                min(0.5 * z[i] * largest_k * inverse_e[i], Real(0.35)));
      cut = select(left < least, min(cut, (1.0 - max(least, Real(1e-8))) / (1.0 - left)), cut);
    }
    return share * cut;
  }

  Symmetric<Real> curvature_, hessian_;
  Vector<Real> is_free_, step_, moved_, ratios_;
};

}  // namespace tieline::detail
