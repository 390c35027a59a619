// Minimizes the Gibbs energy of three or four phases, or of any with a solid, over their ln K: by
// Newton's method. Phases drop out in the material balance, may come back,
// and are merged where they meet.
#pragma once

#include <cstddef>

#include "tieline/equilibrium/descent.hpp"
#include "tieline/equilibrium/multiphase_point.hpp"
#include "tieline/equilibrium/trace_gibbs.hpp"

namespace tieline::detail {

template <class Real>
class MultiphaseStage {
 public:
  void bind(const Model& model, std::size_t count) {
    n_ = model.size();
    count_ = count;
    point_.bind(model, count);
    newton_.bind(model, count);
    descent_.resize(count * n_);
    start_.resize(count * n_);
    mean_residuals_.resize(count);
  }

  /// Starts from the phases of state.candidate, with their `ln_ratio` as ln K.
  void load(std::size_t lane, const State& state) {
    point_.load(lane, state);
    std::ranges::fill(start_, -prohibitive);
    for (std::size_t k = 0; k < state.candidate.n_phases; ++k) {
      std::ranges::copy(state.candidate.phases[k].ln_ratio, &start_[k * n_]);
    }
    descent_.start(lane, start_);
    set_lane(gain_, lane, infinity);
  }

  /// One iteration in every lane. Returns the bits of the lanes that have finished.
  template <class Solvers>
  unsigned step(Solvers& /*solvers*/) {
    for_each_entry([this](std::size_t k, std::size_t i, std::size_t at) {
      point_.ln_k[k][i] = descent_.base[at] + descent_.step[at];
    });
    const Mask<Real> is_balanced = point_.evaluate();
    const Mask<Real> accept = judge(is_balanced);
    const Mask<Real> is_last = descent_.evaluations >= max_evaluations;
    const Mask<Real> is_lost = descent_.accepted < 1.0;
    const Mask<Real> merged = merge_twins(accept);
    const Real noise = residual_noise(point_.feed_gibbs, point_.largest_ln_k);
    const Real& residual = point_.largest_residual;
    converged_ = accept && !merged &&
                 (is_settled(residual, gain_, noise, is_last) ||
                  descent_.is_stuck([&] { return residual < point_.root_noise(); }));
    const Mask<Real> finished = converged_ || is_last || is_lost;
    advance(accept, accept && !merged && !finished);
    return lane_bits(finished);
  }

  /// Sets state.candidate, which has no phases if the split failed.
  void store(std::size_t lane, State& state) const {
    state.iterations += static_cast<std::int32_t>(get_lane(descent_.evaluations, lane));
    state.candidate.n_phases = 0;
    if (holds(converged_, lane)) {
      point_.store(lane, state);
    }
  }

 private:
  static constexpr double max_evaluations = 300;
  /// Phases so alike would lower the Gibbs energy by less than its round-off.
  static constexpr double twin_distance = 1e-4;

  template <class Body>
  void for_each_entry(Body body) const {
    for (std::size_t k = 0; k < count_; ++k) {
      for (std::size_t i = 0; i < n_; ++i) {
        body(k, i, k * n_ + i);
      }
    }
  }

  /// The traces may show a rise that round-off hides in the whole. A fresh start has no merit yet.
  Mask<Real> judge(const Mask<Real>& is_balanced) {
    const TraceGibbs<Real> traces = trace_gibbs(point_);
    const Mask<Real> is_uphill = traces.is_above(base_traces_) && descent_.merit < infinity;
    const Mask<Real> accept = descent_.judge(
        select(is_balanced && !is_uphill, point_.gibbs, Real(infinity)), point_.gibbs_scale);
    base_traces_.take(accept, traces);
    return accept;
  }

  /// Empties the later of two slots that hold one phase, and finds the gap between the others.
  Mask<Real> merge_twins(const Mask<Real>& accept) {
    Real merges = 0.0;
    nearest_ = infinity;
    Vector<Real>& beta = point_.balance.beta;
    for (std::size_t k = 1; k < count_; ++k) {
      for (std::size_t l = 0; l < k; ++l) {
        const Real distance = point_.distance(k, l);
        const Mask<Real> both = point_.slots[k].is_present * point_.slots[l].is_present > 0.0;
        nearest_ = select(both, min(nearest_, distance), nearest_);
        const Mask<Real> is_twin = accept && distance < twin_distance;
        merges = select(is_twin, Real(1.0), merges);
        beta[l] += select(is_twin, beta[k], Real(0.0));
        beta[k] = select(is_twin, Real(0.0), beta[k]);
        point_.slots[k].is_fluid = select(is_twin, Real(0.0), point_.slots[k].is_fluid);
        for (std::size_t i = 0; i < n_ && any(is_twin); ++i) {
          point_.ln_k[k][i] = select(is_twin, Real(-prohibitive), point_.ln_k[k][i]);
        }
      }
    }
    descent_.merit = select(merges > 0.0, Real(infinity), descent_.merit);
    return merges > 0.0;
  }

  void advance(const Mask<Real>& accept, const Mask<Real>& use_newton) {
    Real share = 0.0;
    if (any(use_newton)) {
      newton_.factor(point_.mixture, point_.slots, descent_.trust(point_.largest_residual));
      newton_.solve(point_.mixture, point_.slots, point_.residual);
      share = select(use_newton, weigh_correction(use_newton), share);
    }
    for_each_entry([&](std::size_t k, std::size_t i, std::size_t at) {
      const Real correction = select(abs(share) > 0.0, share * newton_.correction[k][i], Real(0.0));
      descent_.advance(at, accept, point_.ln_k[k][i],
                       -point_.residual[k][i] - point_.ln_totals[k] - correction);
    });
  }

  /// The share of Newton's correction to take, or 0 where it is not finite.
  Real weigh_correction(const Mask<Real>& use_newton) {
    Real slope = 0.0;  // That of the whole step, less that of the substitution.
    Real length_squared = 0.0;
    Real moved = 0.0;
    for (std::size_t k = 0; k < count_; ++k) {
      const PhaseSlot<Real>& slot = point_.slots[k];
      const Vector<Real>& residual = point_.residual[k];
      Real gained = 0.0;
      for (std::size_t i = 0; i < n_; ++i) {
        slope +=
            residual[i] * mul_add(slot.fraction * slot.x[i], residual[i], newton_.transfer[k][i]);
        length_squared = mul_add(slot.x[i], square(newton_.correction[k][i]), length_squared);
        gained += newton_.transfer[k][i];
      }
      moved += abs(gained);
      mean_residuals_[k] = slot.is_present * dot(slot.x, residual);
    }
    slope += point_.balance.inverse_form(mean_residuals_);
    const Mask<Real> is_finite = use_newton && length_squared < infinity;
    const Real length = moved + sqrt(length_squared);
    gain_ = select(is_finite, descent_.gain(length, point_.largest_residual), gain_);
    // Within this radius, a correction cannot take one phase past another.
    const Real radius = min(0.5 * nearest_, Real(1.0));
    return select(is_finite, newton_share(newton_.definite, slope, length_squared, radius),
                  Real(0.0));
  }

  std::size_t n_ = 0, count_ = 0;
  MultiphasePoint<Real> point_;
  MultiphaseNewton<Real> newton_;
  Descent<Real> descent_;
  TraceGibbs<Real> base_traces_;  ///< at the base of the descent
  Vector<double> start_;
  Vector<Real> mean_residuals_;
  Real gain_{};     ///< the last Newton step over its residual
  Real nearest_{};  ///< the least distance between two fluids that are present
  Mask<Real> converged_{};
};

}  // namespace tieline::detail
