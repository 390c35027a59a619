// Where one fluid holds all but a trace of the feed, its round-off hides what a step does to the
// Gibbs energy. Measured from that fluid's own ln phi, every term is as small as the traces are:
//   G = sum_k sum_i n_ik (ln f_ik - ln z_i - ln phi_i(bulk)),
// to second order in the change of the bulk's composition, by Gibbs and Duhem.
#pragma once

#include <cstddef>

#include "tieline/equilibrium/descent.hpp"
#include "tieline/equilibrium/multiphase_point.hpp"

namespace tieline::detail {

template <class Real>
struct TraceGibbs {
  Real value = 0.0;       ///< over R T, less that of the feed
  Real error = infinity;  ///< infinite where it was not measured

  /// A long step may end where the error is far larger. Doubt then only makes the step shorter.
  [[nodiscard]] Mask<Real> is_above(const TraceGibbs& base) const {
    return value - base.value > 2.0 * base.error;
  }

  void take(const Mask<Real>& where, const TraceGibbs& other) {
    value = select(where, other.value, value);
    error = select(where, other.error, error);
  }
};

template <class Real>
TraceGibbs<Real> trace_gibbs_beside(const MultiphasePoint<Real>& point, std::size_t bulk) {
  Real value = 0.0;
  Real traces = 0.0;
  Real shift = 16 * epsilon;
  for (std::size_t i = 0; i < point.z.size(); ++i) {
    // The changes sum to zero, so taking them off leaves terms of second order.
    const Real ln_ratio = point.ln_k[bulk][i] - point.ln_totals[bulk];
    const Real change = max(bounded_exp(ln_ratio) - 1.0, Real(epsilon - 1));
    value += point.slots[bulk].fraction * point.z[i] * ((1.0 + change) * log1p(change) - change);
    shift += point.z[i] * abs(change);
    for (std::size_t k = 0; k < point.slots.size(); ++k) {
      const Real amount = k == bulk ? Real(0.0) : point.slots[k].fraction * point.slots[k].x[i];
      value += amount * (point.residual[k][i] - point.residual[bulk][i] + ln_ratio);
      traces += amount;
    }
  }
  const Real noise = Descent<Real>::round_off(point.gibbs_scale + point.largest_ln_k);
  // A bound on the derivatives of the bulk's ln phi, which grow beside a critical point.
  const Real curvature = 100.0 / min(abs(point.slots[bulk].phase.stiffness()), Real(1.0));
  return {value, traces * (noise + point.root_noise()) + curvature * square(shift)};
}

/// Where that measure does not apply, the value is the plain one.
template <class Real>
TraceGibbs<Real> trace_gibbs(const MultiphasePoint<Real>& point) {
  constexpr double largest_trace_gain = 1e-9;  // With a wide margin: it only saves time.
  TraceGibbs<Real> found{.value = point.gibbs};
  for (std::size_t k = 0; k < point.slots.size(); ++k) {
    const Mask<Real> is_bulk = abs(point.gibbs) < largest_trace_gain &&
                               point.slots[k].is_fluid * point.slots[k].fraction > 0.5;
    if (any(is_bulk)) {
      const TraceGibbs<Real> beside = trace_gibbs_beside(point, k);
      // They disagree if the bulk is on another root than the feed.
      const Real gap = abs(beside.value - point.gibbs);
      found.take(is_bulk && gap < Descent<Real>::round_off(point.gibbs_scale), beside);
    }
  }
  return found;
}

}  // namespace tieline::detail
