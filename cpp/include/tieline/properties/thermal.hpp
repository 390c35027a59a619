// Properties in dimensionless form, with t = ln T and q = ln p as the variables.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "tieline/equilibrium/labels.hpp"

namespace tieline::detail {

/// One state, as a flash wrote it.
struct PhasesView {
  double T, p;
  std::span<const double> fractions, volumes, compositions;
  std::span<const Label> labels;

  /// A phase at its saturation point is there, with a fraction of 0.
  [[nodiscard]] bool has(std::size_t slot) const {
    return slot < labels.size() && labels[slot] != Label::absent;
  }
  [[nodiscard]] std::size_t count() const {
    return static_cast<std::size_t>(std::ranges::find(labels, Label::absent) - labels.begin());
  }
};

/// The second derivatives of the Gibbs energy. An ideal gas has expansion = softness = 1.
template <class Real>
struct Curvature {
  Real cp = 0.0;           ///< over R
  Real expansion = 0.0;    ///< p (dv/dt) / (R T)
  Real softness = 0.0;     ///< -p (dv/dq) / (R T)
  Real determinant = 0.0;  ///< cp softness - expansion^2, without its cancellation
};

template <class Real>
Curvature<Real> operator+(const Curvature<Real>& a, const Curvature<Real>& b) {
  const Real cross = a.cp * b.softness + a.softness * b.cp - 2.0 * a.expansion * b.expansion;
  return {a.cp + b.cp, a.expansion + b.expansion, a.softness + b.softness,
          a.determinant + cross + b.determinant};
}

/// Of a single change of phase, which shifts ln fugacity by these jumps for a unit of t and of q.
template <class Real>
Curvature<Real> of_jump(const Real& response, const Real& jump_t, const Real& jump_q) {
  return {response * jump_t * jump_t, -response * jump_t * jump_q, response * jump_q * jump_q};
}

template <class Real>
Curvature<Real> select(const Mask<Real>& condition, const Curvature<Real>& yes,
                       const Curvature<Real>& no) {
  return {select(condition, yes.cp, no.cp), select(condition, yes.expansion, no.expansion),
          select(condition, yes.softness, no.softness),
          select(condition, yes.determinant, no.determinant)};
}

template <class Real>
struct Thermal {
  Real Z = 0.0, h = 0.0, s = 0.0;  ///< p v / (R T), h / (R T) and s / R, with the shift
  Real mixing = 0.0;  ///< sum x_i ln(x_i phi_i): the part of g / (R T) that differs between phases
  Real mixing_by_t = 0.0, mixing_by_q = 0.0;
  Curvature<Real> curvature{};
};

template <class Real>
Thermal<double> get_lane(const Thermal<Real>& of, std::size_t lane) {
  const auto at = [lane](const Real& value) { return get_lane(value, lane); };
  const Curvature<Real>& c = of.curvature;
  return {at(of.Z),
          at(of.h),
          at(of.s),
          at(of.mixing),
          at(of.mixing_by_t),
          at(of.mixing_by_q),
          {at(c.cp), at(c.expansion), at(c.softness), at(c.determinant)}};
}

/// In a pure fluid's dome the derivatives are infinite. With this for infinity, ratios are exact.
inline constexpr double univariant_response = 1e100;

}  // namespace tieline::detail
