// The residual Gibbs energy of the general cubic, over R T, for N moles with the mixture
// parameters B = sum n_i B_i and D = sum n_i n_j A_ij (Michelsen and Mollerup, 2007):
//   G = V - N - N ln((V - B) / N) - D f,   f = ln((V + d1 B) / (V + d2 B)) / ((d1 - d2) B),
// with V = N Z. G is stationary in V, and that condition is the cubic. Everything is for N = 1.
#pragma once

#include "tieline/eos/equation.hpp"
#include "tieline/numeric/cubic_roots.hpp"

namespace tieline::detail {

/// The cubic in Z - B, which keeps its digits in a dense liquid (Lia, 2022, eq. 3.3, corrected).
template <class Real>
Cubic<Real> free_volume_cubic(const CubicForm& form, const Real& A, const Real& B) {
  const Real sum = (2 + form.delta1 + form.delta2) * B;
  const Real product = (1 + form.delta1) * (1 + form.delta2) * B * B;
  return {sum - 1.0, product - sum + A, -product};
}

/// One root of the cubic, with its G.
template <class Real>
struct CubicRoot {
  Real free_volume;  ///< Z - B
  Real ln_free_volume, f, gibbs;
};

template <class Real>
CubicRoot<Real> root_at(const CubicForm& form, const Real& A, const Real& B,
                        const Real& free_volume) {
  const Real width = (form.delta1 - form.delta2) * B;
  const Real f = log1p(width / mul_add(B, Real(1 + form.delta2), free_volume)) / width;
  const Real ln_free_volume = log(free_volume);
  return {free_volume, ln_free_volume, f, free_volume + B - 1.0 - ln_free_volume - A * f};
}

/// Which root to take, as a number so that it can differ from lane to lane.
inline constexpr double liquid_root = -1.0;
inline constexpr double stable_root = 0.0;  ///< the one of lowest Gibbs energy
inline constexpr double vapor_root = 1.0;

template <class Real>
CubicRoot<Real> choose_root(const CubicForm& form, const Real& A, const Real& B,
                            const OuterRoots<Real>& roots, const Real& wanted) {
  CubicRoot<Real> high = root_at(form, A, B, roots.high);
  if (!any(roots.low < roots.high)) {
    return high;
  }
  const CubicRoot<Real> low = root_at(form, A, B, roots.low);
  const Mask<Real> take_low =
      roots.low < roots.high && (wanted < 0.0 || (wanted <= 0.0 && low.gibbs < high.gibbs));
  return {select(take_low, low.free_volume, high.free_volume),
          select(take_low, low.ln_free_volume, high.ln_free_volume),
          select(take_low, low.f, high.f), select(take_low, low.gibbs, high.gibbs)};
}

/// A vector over (N, B, D).
template <class Real>
struct Triple {
  Real n, b, d;
};

/// The first and second derivatives of G in (N, B, D) at constant T and p, with V eliminated.
template <class Real>
struct GibbsDerivatives {
  Triple<Real> gradient;
  Real nn, nb, nd, bb, bd, dd;
  Triple<Real> swelling;  ///< -G_xV; that in D is df/dV
  Real compliance;        ///< 1 / G_VV

  [[nodiscard]] Triple<Real> hessian_times(const Triple<Real>& u) const {
    return {mul_add(nn, u.n, mul_add(nb, u.b, nd * u.d)),
            mul_add(nb, u.n, mul_add(bb, u.b, bd * u.d)),
            mul_add(nd, u.n, mul_add(bd, u.b, dd * u.d))};
  }
};

/// With `HoldsVolume`, V stays as it is instead, which leaves the derivatives at constant T and V.
template <bool HoldsVolume = false, class Real>
GibbsDerivatives<Real> gibbs_derivatives(const CubicForm& form, const Real& A, const Real& B,
                                         const CubicRoot<Real>& root) {
  const double sum = form.delta1 + form.delta2;
  const Real V = root.free_volume + B;
  const Real repulsion = 1.0 / root.free_volume;
  const Real inverse_b = 1.0 / B;

  const Real f_v = -1.0 / (mul_add(B, Real(form.delta1), V) * mul_add(B, Real(form.delta2), V));
  const Real f_b = -mul_add(V, f_v, root.f) * inverse_b;
  const Real f_vv = (2.0 * V + sum * B) * f_v * f_v;
  const Real f_bv = (sum * V + 2 * form.delta1 * form.delta2 * B) * f_v * f_v;
  const Real f_bb = -mul_add(V, f_bv, f_b + f_b) * inverse_b;

  // G_xy - G_xV G_yV / G_VV, with `mixed` holding -G_xV.
  const Real stiffness = repulsion * repulsion;
  const Triple<Real> mixed{repulsion, mul_add(A, f_bv, stiffness), f_v};
  const Real compliance = HoldsVolume ? Real(0.0) : 1.0 / (stiffness - A * f_vv);
  return {.gradient = {-root.ln_free_volume, repulsion - A * f_b, -root.f},
          .nn = 1.0 - stiffness * compliance,
          .nb = repulsion - mixed.n * mixed.b * compliance,
          .nd = -mixed.n * mixed.d * compliance,
          .bb = stiffness - A * f_bb - mixed.b * mixed.b * compliance,
          .bd = -f_b - mixed.b * mixed.d * compliance,
          .dd = -mixed.d * mixed.d * compliance,
          .swelling = mixed,
          .compliance = compliance};
}

/// The third derivative of the residual Helmholtz energy, -N ln(1 - B / V) - D f, along a line on
/// which (N, B, D) have the slopes `first`, and D has the second derivative `second_d`.
inline double helmholtz_third_derivative(const CubicForm& form, double A, double B,
                                         const CubicRoot<double>& root, const Triple<double>& first,
                                         double second_d) {
  const double V = root.free_volume + B;
  const double high = form.delta1 / (V + form.delta1 * B);
  const double low = form.delta2 / (V + form.delta2 * B);
  const double width = form.delta1 - form.delta2;
  // B f is a logarithm, whose derivatives give those of f one after another.
  const double f1 = ((high - low) / width - root.f) / B;
  const double f2 = ((low * low - high * high) / width - 2 * f1) / B;
  const double f3 = (2 * (high * high * high - low * low * low) / width - 3 * f2) / B;
  const double crowding = first.b / root.free_volume;
  return square(crowding) * (3 * first.n + 2 * crowding) -
         first.b * (3 * second_d * f1 + first.b * (3 * first.d * f2 + first.b * A * f3));
}

}  // namespace tieline::detail
