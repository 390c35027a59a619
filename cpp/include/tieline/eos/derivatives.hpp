// How a phase's ln phi changes with temperature and pressure. Both act through B_i and sqrt(A_i):
//   ln phi_i = G_N + G_B B_i + G_D D_i,   D_i = 2 sum_j x_j A_ij.
#pragma once

#include <algorithm>
#include <cstddef>

#include "tieline/eos/mixture.hpp"

namespace tieline::detail {

template <class Real>
class PhaseDerivatives {
 public:
  Vector<Real> by_ln_t, by_ln_p;  ///< of ln phi_i, at constant composition
  Real h{}, cp{};                 ///< residual, over R T and R
  Real expansion{}, softness{};   ///< T dv/dT and -p dv/dp, in units of R T / p

  void bind(const Model& model) {
    resize_all(model.size(), by_ln_t, by_ln_p, slope_, curvature_, partial_, cross_);
    resize_all(model.moments, sloped_moments_, sloped_attraction_);
  }

  /// Comes before evaluate(), and serves every phase at this temperature.
  void set_temperature(const Model& model, const Real& T) {
    const Real sqrt_t = sqrt(T);
    for (std::size_t i = 0; i < model.size(); ++i) {
      const Attraction& attraction = model.components[i].attraction;
      slope_[i] = attraction.log_slope(sqrt_t) - 1.0;
      curvature_[i] = attraction.log_curvature(sqrt_t) - 2.0 * slope_[i] - 1.0;
    }
  }

  void share_temperature(const PhaseDerivatives& other) {
    slope_ = other.slope_;
    curvature_ = other.curvature_;
  }

  void evaluate(Mixture<Real>& mixture, const Phase<Real>& phase, const Vector<Real>& x) {
    const Model& model = mixture.model();
    const GibbsDerivatives<Real>& d = phase.derivatives;
    mixture.project([&](std::size_t i) { return x[i] * slope_[i]; }, sloped_moments_);
    mixture.attract(sloped_moments_, sloped_attraction_);
    mixture.expand(sloped_attraction_, cross_);
    mixture.expand(phase.attraction, partial_);

    const Real b = dot(phase.moments, model.covolume);
    const Real a_t = dot(sloped_moments_, phase.attraction);
    Real a_tt = dot(sloped_moments_, sloped_attraction_);
    const Triple<Real> t = d.hessian_times({0.0, -b, a_t});
    const Triple<Real> p = d.hessian_times({0.0, b, phase.A});
    for (std::size_t i = 0; i < model.size(); ++i) {
      const double b_i = model.components[i].b;
      by_ln_t[i] = t.n + (t.b - d.gradient.b) * b_i + t.d * partial_[i] +
                   d.gradient.d * mul_add(slope_[i], partial_[i], cross_[i]);
      by_ln_p[i] = p.n + (p.b + d.gradient.b) * b_i + (p.d + d.gradient.d) * partial_[i];
      a_tt = mul_add(x[i] * curvature_[i], partial_[i], a_tt);
    }
    h = d.gradient.b * b - d.gradient.d * a_t;
    cp = t.b * b - t.d * a_t - d.gradient.d * (a_t + a_tt);
    // From the pressure equation, as the derivatives of G would cancel in a liquid.
    softness = d.compliance;
    expansion = d.compliance * (1.0 / (phase.Z - phase.B) + (a_t + 2.0 * phase.A) * d.swelling.d);
  }

 private:
  Vector<Real> slope_;      ///< d ln sqrt(A_i) / d ln T
  Vector<Real> curvature_;  ///< the second derivative of sqrt(A_i), over sqrt(A_i)
  Vector<Real> partial_;    ///< D_i
  Vector<Real> cross_;      ///< 2 sum_j x_j slope_j A_ij
  Vector<Real> sloped_moments_, sloped_attraction_;
};

/// From a matrix F over the moments to g_i . F g_j over the components, as d ln phi_i / d n_j is.
template <class Real>
class HessianExpansion {
 public:
  void expand(const Mixture<Real>& mixture, Symmetric<Real>& hessian, Symmetric<Real>& full) {
    const Model& model = mixture.model();
    full.resize(model.size());
    column_.resize(model.size());
    resize_all(model.moments, g_, response_);
    for (std::size_t j = 0; j < model.size(); ++j) {
      mixture.project([j](std::size_t i) { return Real(i == j ? 1.0 : 0.0); }, g_);
      std::ranges::fill(response_, Real(0.0));
      // A hub's basis vector is a unit vector, and a pooled one is zero on the hubs.
      const std::size_t first =
          j < model.pool_size ? 0 : j - model.pool_size + model.pooled_moments;
      const std::size_t end = j < model.pool_size ? model.pooled_moments : first + 1;
      for (std::size_t b = first; b < end; ++b) {
        for (std::size_t a = 0; a < model.moments; ++a) {
          response_[a] = mul_add(hessian.at(a, b), g_[b], response_[a]);
        }
      }
      mixture.expand(response_, column_);
      std::copy_n(column_.begin(), j + 1, full.row(j));
    }
  }

 private:
  Vector<Real> g_, response_, column_;
};

}  // namespace tieline::detail
