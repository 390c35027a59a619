// Minimizes the Gibbs energy of two phases over ln K, by Newton's method.
#pragma once

#include <cstddef>

#include "tieline/equilibrium/descent.hpp"
#include "tieline/equilibrium/split_newton.hpp"

namespace tieline::detail {

template <class Real>
class SplitStage {
 public:
  template <class Solvers>
  void bind(const Model& model, const Solvers& /*solvers*/) {
    point_.bind(model);
    newton_.bind(model);
    descent_.resize(model.size());
  }

  void load(std::size_t lane, const State& state) {
    point_.load(lane, state);
    set_lane(gain_, lane, infinity);
    set_lane(outside_, lane, 0.0);
    set_lane(dv_, lane, 0.0);
    if (!state.start.from_trial) {
      descent_.start(lane, state.start.point);
      return;
    }
    // K = w / z leaves the feed whole. A substitution from there forms some of the trial phase, so
    // backtracking is sure to find less Gibbs energy than the feed has.
    const TrialPhase& trial = state.trial;
    descent_.start(lane, trial.ln_ratio, 0.0);
    double largest = 0;
    for (std::size_t i = 0; i < trial.residual.size(); ++i) {
      set_lane(descent_.step[i], lane, trial.substitution(i));
      largest = max(largest, state.z[i] > 0 ? abs(trial.substitution(i)) : 0.0);
    }
    set_lane(base_residual_, lane, largest);
  }

  /// One iteration in every lane. Returns the bits of the lanes that have finished.
  template <class Solvers>
  TIELINE_KERNEL unsigned step(Solvers& solvers) {
    for (std::size_t i = 0; i < point_.ln_k.size(); ++i) {
      point_.ln_k[i] = descent_.base[i] + descent_.step[i];
    }
    steer();
    point_.evaluate(solvers);
    const Mask<Real> is_physical = point_.is_physical();
    const Mask<Real> accept = judge(is_physical);
    // A negative flash may substitute its way into the two-phase region. That is tried for a start
    // outside it, and for a descent that keeps running into its edge.
    const Mask<Real> is_cornered = !is_physical && descent_.rejections() >= max_rejections;
    descent_.merit = select(is_cornered, Real(infinity), descent_.merit);
    const Mask<Real> is_outside = descent_.merit >= infinity;
    outside_ += select(is_outside, Real(1.0), Real(0.0));
    const Mask<Real> is_trivial = point_.largest_ln_k < 1e-6;
    const Mask<Real> is_last = descent_.evaluations >= max_evaluations;
    const auto is_noise = [this] {
      return point_.largest_residual < point_.liquid.root_noise() + point_.vapor.root_noise();
    };
    converged_ = accept && !is_trivial &&
                 (is_settled(point_.largest_residual, gain_, point_.noise(), is_last) ||
                  descent_.is_stuck(is_noise));
    const Mask<Real> is_lost = is_outside && (!point_.has_root || outside_ >= max_outside ||
                                              point_.largest_residual < 1e-3 * point_.largest_ln_k);
    const Mask<Real> finished = converged_ || is_last || is_lost || (accept && is_trivial);

    solvers.count_newton_step(lane_bits(accept && !finished));
    advance(accept || is_outside, accept && !finished);
    if (any(converged_)) {
      point_.find_plane();
    }
    return lane_bits(finished);
  }

  /// Sets state.candidate, which has no phases if the split failed.
  void store(std::size_t lane, State& state) {
    state.iterations += static_cast<std::int32_t>(get_lane(descent_.evaluations, lane));
    state.candidate.n_phases = 0;
    if (holds(converged_, lane)) {
      point_.store(lane, state.candidate);
    }
  }

 private:
  static constexpr double max_evaluations = 200;
  static constexpr double max_rejections = 20;
  static constexpr double max_outside = 8;
  static constexpr double max_doubts = 10;

  /// A trace of a phase changes the Gibbs energy by less than round-off, even if a step throws it
  /// onto the other root. A leap in the residual shows that. The doubt ends, in case the answer
  /// does lie beyond the leap.
  Mask<Real> judge(const Mask<Real>& is_physical) {
    const Real scale = point_.gibbs_scale();
    const Mask<Real> is_doubtful =
        point_.largest_residual > base_residual_ + 1.0 &&
        descent_.merit - point_.gibbs < Descent<Real>::round_off(scale) &&
        descent_.rejections() < max_doubts;
    const Mask<Real> accept =
        descent_.judge(select(is_physical && !is_doubtful, point_.gibbs, Real(infinity)), scale);
    base_residual_ = select(accept, point_.largest_residual, base_residual_);
    return accept;
  }

  /// Where some K are close to 1, V swings widely with the second-order terms of a step, or has no
  /// value at all. So once the search has stumbled, V is held to Newton's own forecast.
  void steer() {
    const Fractions<Real> wanted{base_.V + dv_, base_.L - dv_};
    const Mask<Real> is_steered =
        descent_.has_stumbled() && abs(dv_) > 0.0 && wanted.V > 0.0 && wanted.L > 0.0;
    if (any(is_steered)) {
      point_.shift_toward(wanted, is_steered);
    }
  }

  void advance(const Mask<Real>& move, const Mask<Real>& use_newton) {
    base_ = {select(move, point_.fractions.V, base_.V), select(move, point_.fractions.L, base_.L)};
    dv_ = select(move, Real(0.0), descent_.backtrack * dv_);
    const Vector<Real>& residual = point_.residual;
    if (!any(use_newton)) {
      for (std::size_t i = 0; i < residual.size(); ++i) {
        descent_.advance(i, move, point_.ln_k[i], -residual[i]);
      }
      return;
    }
    newton_.solve(point_, descent_.trust(point_.largest_residual));
    const Mask<Real> corrected = use_newton && abs(newton_.length_squared) < infinity;
    // Within this radius, a correction cannot jump over the trivial solution.
    const Real radius = min(0.5 * point_.largest_ln_k, Real(1.0));
    const Real share =
        keep_inside(newton_share(newton_.definite, newton_.slope, newton_.length_squared, radius));
    for (std::size_t i = 0; i < residual.size(); ++i) {
      const Real correction = select(corrected, share * newton_.correction[i], Real(0.0));
      descent_.advance(i, move, point_.ln_k[i], -residual[i] - correction);
    }
    const Real full_step =
        abs(newton_.substitution_dv + newton_.correction_dv) + sqrt(abs(newton_.length_squared));
    gain_ = select(corrected, descent_.gain(full_step, point_.largest_residual), gain_);

    const Real dv = select(
        corrected, mul_add(share, newton_.correction_dv, newton_.substitution_dv), Real(0.0));
    dv_ += dv;
    point_.fractions = {point_.fractions.V + dv, point_.fractions.L - dv};
  }

  /// Shortens a correction that would use up most of a phase.
  [[nodiscard]] Real keep_inside(const Real& share) const {
    const Real dv = share * newton_.correction_dv;
    const Real room = select(dv > 0.0, point_.fractions.L - newton_.substitution_dv,
                             point_.fractions.V + newton_.substitution_dv);
    const Real allowed = 0.9 * max(room, Real(0.0));
    return select(abs(dv) > allowed, share * allowed / abs(dv), share);
  }

  SplitPoint<Real> point_;
  SplitNewton<Real> newton_;
  Descent<Real> descent_;
  Fractions<Real> base_{};  ///< at the base of the descent
  Real base_residual_{};    ///< the largest there
  Real dv_{};               ///< the forecast change in V along its step, or 0 for none
  Real gain_{};             ///< the last Newton step over its residual
  Real outside_{};          ///< the evaluations that were negative flashes
  Mask<Real> converged_{};
};

}  // namespace tieline::detail
