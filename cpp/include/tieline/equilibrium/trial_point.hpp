// The tangent-plane distance of a trial phase (Michelsen, 1982),
//   tpd(w) = sum_i w_i (u_i + ln phi_i(w) - plane_i),   u_i = ln(w_i / z_i).
// The unknown is u, which stays finite for traces.
#pragma once

#include <cstddef>

#include "tieline/eos/mixture.hpp"
#include "tieline/equilibrium/state.hpp"

namespace tieline::detail {

/// A trial phase stays on the root of the cubic that it was meant for, for this many evaluations.
inline constexpr double steps_on_first_root = 2;

/// A trial phase that rests below this distance may have passed by a phase that would form.
inline constexpr double low_tpd = 1e-3;

template <class Real>
struct TrialPoint {
  // Near a critical point the surface is so flat that a looser test misses real splits.
  static constexpr double residual_tolerance = 1e-10;

  Mixture<Real> mixture;
  Phase<Real> phase;
  Vector<Real> z, plane;
  Vector<Real> u, w;
  Vector<Real> residual;  ///< less its mean, which is tpd; a substitution subtracts it from u
  Real tpd{}, largest_residual{};

  void bind(const Model& model) {
    mixture.bind(model);
    phase.resize(model);
    resize_all(model.size(), z, plane, u, w, residual);
  }

  void load(std::size_t lane, const State& state) {
    mixture.load(lane, state.sqrt_a, state.density);
    set_lane(z, lane, state.z);
    set_lane(plane, lane, state.best.plane);
  }

  /// At u_i = point(i), give or take a constant. Then calls visit(i) for each component.
  template <Order Wanted, class Solvers, class Point, class Visit>
  void evaluate(Solvers& solvers, const Real& root, Point point, Visit visit) {
    const auto amount = [&](std::size_t i) {
      u[i] = min(point(i), Real(max_exponent));
      return w[i] = z[i] * bounded_exp(u[i]);
    };
    mixture.project(amount, phase.moments);
    const Real total = dot(phase.moments, mixture.model().moles);
    const Real inverse_total = 1.0 / total;
    const Real ln_total = log(total);
    for (Real& moment : phase.moments) {
      moment *= inverse_total;
    }
    mixture.template evaluate<Wanted>(phase, root, solvers);

    Real mean = 0.0;
    mixture.expand(phase.potential, [&](std::size_t i, const Real& ln_phi) {
      w[i] *= inverse_total;
      u[i] -= ln_total;
      residual[i] = ln_phi + (u[i] - plane[i]);
      mean = mul_add(w[i], residual[i], mean);
    });
    Real largest = 0.0;
    for (std::size_t i = 0; i < z.size(); ++i) {
      residual[i] -= mean;
      largest = max(largest, select(z[i] > 0.0, abs(residual[i]), Real(0.0)));
      visit(i);
    }
    tpd = mean;
    largest_residual = largest;
  }

  void store(std::size_t lane, bool converged, NearMiss near_miss, TrialPhase& trial) const {
    trial.converged = converged;
    trial.near_miss = near_miss;
    trial.tpd = get_lane(tpd, lane);
    trial.solid = no_solid;
    if (trial.tpd < 0 || near_miss != NearMiss::none) {
      get_lane(u, lane, trial.ln_ratio);
      get_lane(residual, lane, trial.residual);
    }
  }
};

}  // namespace tieline::detail
