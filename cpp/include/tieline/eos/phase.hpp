#pragma once

#include <cstddef>

#include "tieline/eos/cubic.hpp"
#include "tieline/eos/model.hpp"

namespace tieline::detail {

/// What the equation of state says of one mole of a phase.
template <class Real>
struct Phase {
  Vector<Real> moments;     ///< S; the input of Mixture::evaluate()
  Vector<Real> attraction;  ///< dD/dS
  Vector<Real> potential;   ///< h
  Real A{}, B{}, Z{};
  Real gibbs{};  ///< residual, over R T
  /// With sum n_i b_i as the second variable, in place of B, except in `swelling`.
  GibbsDerivatives<Real> derivatives{};

  /// dp/dv over that of the repulsion alone: 0 at a spinodal, and at most 1.
  [[nodiscard]] Real stiffness() const { return square(Z - B) / derivatives.compliance; }

  /// The round-off in ln phi that comes from Z. It matters beside a pure fluid's critical point.
  [[nodiscard]] Real root_noise() const {
    return min(1000 * epsilon / abs(stiffness()), Real(1e-6));
  }

  /// The size of the terms in `gibbs`. In a liquid at low pressure, large ones all but cancel.
  [[nodiscard]] Real gibbs_scale() const { return abs(gibbs) + Z + abs(derivatives.gradient.n); }

  /// A solver may start from the last root, which must not be that of another state.
  void forget_root(std::size_t lane) { set_lane(Z, lane, 0.0); }

  void resize(const Model& model) { resize_all(model.moments, moments, attraction, potential); }
};

struct DefaultRoots {
  template <class Real>
  static OuterRoots<Real> roots(const Cubic<Real>& cubic, const Real& /*previous*/) {
    return outer_roots(cubic);
  }
};

}  // namespace tieline::detail
