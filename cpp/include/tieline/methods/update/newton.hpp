// Michelsen's Newton step over all n components (Lia, 2022, eqs. 3.47-3.53). With
//   A_ij = delta_ij z_i / (x_i y_i) - 1,   Phi = L d ln phi_vapor / dn + V d ln phi_liquid / dn,
// it solves (A + Phi) u = g by L D L^T. The step -A u is taken as Phi u - g, which holds for
// traces.
#pragma once

#include <cstddef>

#include "tieline/eos/derivatives.hpp"
#include "tieline/methods/update/substitution.hpp"

namespace tieline::detail {

class FullNewton final : public Substitution {
 public:
  explicit FullNewton(int substitutions) : substitutions_(substitutions) {}

  void advance(Point& point, int iteration) override {
    if (iteration > substitutions_) {
      solve(point);
      for (std::size_t i = 0; i < u_.size(); ++i) {
        for (std::size_t j = 0; j < u_.size(); ++j) {
          point.ln_k[i] += phi_.at(i, j) * u_[j];
        }
      }
    }
    step(point, 1);
  }

 private:
  void solve(const Point& point) {
    const std::size_t n = point.z.size();
    hessian_.resize(point.mixture.model().moments);
    point.find_hessian(hessian_);
    expansion_.expand(point.mixture, hessian_, phi_);
    matrix_ = phi_;
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        matrix_.row(i)[j] -= 1;
      }
      matrix_.row(i)[i] += 1 / (point.y[i] * point.ratio[i] + 1e-200);
    }
    matrix_.factor();
    u_ = point.residual;
    matrix_.solve(u_.data());
  }

  int substitutions_;
  HessianExpansion<double> expansion_;
  Symmetric<double> hessian_, phi_, matrix_;
  Vector<double> u_;
};

}  // namespace tieline::detail
