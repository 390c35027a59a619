// Newton's step in ln K for a two-phase split. With w_i = x_i y_i / z_i, d_i = (y_i - x_i) / z_i,
// s = sum z_i d_i^2, a_x = sum x_i d_i g_i and a_y likewise, it is the system of newton_system.hpp
// with F = V F_x + L F_y and the force (F_x a_x - F_y a_y) dV, where s dV = sum w_i step_i.
// Unlike the usual form in mole numbers, nothing here cancels or diverges on a phase boundary.
#pragma once

#include <cstddef>

#include "tieline/equilibrium/newton_system.hpp"
#include "tieline/equilibrium/split_point.hpp"

namespace tieline::detail {

template <class Real>
class SplitNewton {
 public:
  Vector<Real> correction;  ///< the full step is -residual - correction
  Real length_squared{};    ///< sum w_i correction_i^2
  Real slope{};             ///< the change in Gibbs energy along -correction
  Real substitution_dv{};   ///< the change in V along -residual
  Real correction_dv{};     ///< the change in V along -correction
  Real spread{};            ///< s
  Mask<Real> definite{};

  void bind(const Model& model) {
    system_.bind(model);
    solution_.resize(model);
    response_.resize(model);
    resize_all(model.size(), correction, weights_);
    resize_all(model.moments, residual_moments_, spread_moments_, shift_, force_, vapor_force_);
  }

  void solve(SplitPoint<Real>& point, const Real& trust = 1.0) {
    factor(point, trust);
    respond(point, point.residual);
  }

  void factor(SplitPoint<Real>& point, const Real& trust = 1.0) {
    find_weights(point);
    point.find_hessian(system_.hessian(), trust);
    definite = system_.factor(point.mixture, weights_);
    find_force(point, trust);
    system_.solve_force(force_, response_);
  }

  /// The step for any residual, after factor().
  void respond(const SplitPoint<Real>& point, const Vector<Real>& residual) {
    const Vector<double>& moles = point.mixture.model().moles;
    const auto [V, L] = point.fractions;
    point.mixture.project([&](std::size_t i) { return weights_[i] * residual[i]; },
                          residual_moments_);
    system_.solve_residual(residual_moments_, solution_);

    const Real mean_residual = dot(residual_moments_, moles);
    const Real stiffness = spread + dot(response_.image, moles);
    const Real dv = -(mean_residual + dot(solution_.image, moles)) / stiffness;
    for (std::size_t a = 0; a < moles.size(); ++a) {
      solution_.c[a] = mul_add(dv, response_.c[a], solution_.c[a]);
      solution_.image[a] = mul_add(dv, response_.image[a], solution_.image[a]);
    }
    point.mixture.expand(solution_.c, correction);
    definite = definite && stiffness > 0.0;
    length_squared = dot(solution_.c, solution_.image);
    substitution_dv = -mean_residual / spread;
    correction_dv = dv - substitution_dv;
    slope = mean_residual * correction_dv - V * L * dot(solution_.c, residual_moments_);
  }

 private:
  void find_weights(const SplitPoint<Real>& point) {
    const auto weighted_spread = [&](std::size_t i) {
      weights_[i] = point.y[i] * point.ratio[i];
      const Real d = (point.K[i] - 1.0) * point.ratio[i];
      return point.z[i] * d * d;
    };
    point.mixture.project(weighted_spread, spread_moments_);
    spread = dot(spread_moments_, point.mixture.model().moles);
  }

  /// With m = sum z_i d_i^2 g_i, a_x = S_y - S_x - V m and a_y = S_y - S_x + L m.
  void find_force(SplitPoint<Real>& point, const Real& trust) {
    const auto apply = [&](const Phase<Real>& phase, const Real& share, Vector<Real>& product) {
      for (std::size_t a = 0; a < shift_.size(); ++a) {
        shift_[a] =
            mul_add(share, spread_moments_[a], point.vapor.moments[a] - point.liquid.moments[a]);
      }
      point.mixture.hessian_times(phase, shift_, product);
    };
    apply(point.liquid, -point.fractions.V, force_);
    apply(point.vapor, point.fractions.L, vapor_force_);
    for (std::size_t a = 0; a < force_.size(); ++a) {
      force_[a] = trust * (force_[a] - vapor_force_[a]);
    }
  }

  NewtonSystem<Real> system_;
  Correction<Real> solution_, response_;
  Vector<Real> weights_;
  Vector<Real> residual_moments_, spread_moments_, shift_, force_, vapor_force_;
};

}  // namespace tieline::detail
