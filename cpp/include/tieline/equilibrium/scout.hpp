// The first few steps from a trial phase, by substitution. They cost a third as much as Newton's,
// and settle most trial phases; the rest go on to stability.hpp.
#pragma once

#include <cstddef>

#include "tieline/equilibrium/trial_point.hpp"

namespace tieline::detail {

template <class Real>
class ScoutStage {
 public:
  void bind(const Model& model) {
    point_.bind(model);
    resize_all(model.size(), next_, home_);
  }

  void load(std::size_t lane, const State& state) {
    point_.load(lane, state);
    set_lane(home_, lane, state.best.phases[state.start.home].ln_ratio);
    start(lane, state);
  }

  /// Another trial phase for the state that the lane already holds.
  void restart(std::size_t lane, const State& state) {
    if (state.best.n_phases > 1) {
      set_lane(home_, lane, state.best.phases[state.start.home].ln_ratio);
    }
    start(lane, state);
  }

  /// One iteration in every lane. Returns the bits of the lanes that have finished.
  template <class Solvers>
  TIELINE_KERNEL unsigned step(Solvers& solvers) {
    Bearing bearing;
    const auto advance = [&](std::size_t i) {
      bearing.add(point_.w[i], point_.u[i] - home_[i], point_.residual[i]);
      next_[i] = point_.u[i] - point_.residual[i];
    };
    // Leaving the first root may raise the distance.
    const Mask<Real> may_rise = steps_ < 1.0 || abs(steps_ - steps_on_first_root) < 1.0;
    const Real ceiling = select(may_rise, Real(infinity), point_.tpd + 1e-12);
    const Real root = select(steps_ < steps_on_first_root, first_root_, Real(stable_root));
    point_.template evaluate<Order::first>(
        solvers, root, [this](std::size_t i) { return next_[i]; }, advance);
    steps_ += 1.0;

    const Real& tpd = point_.tpd;
    const Mask<Real> is_home = is_careful_ < 1.0 && bearing.is_in_bowl(tpd);
    // On a low ledge, substitution all but stands still however far it has to go.
    const Mask<Real> stays_positive =
        tpd > max(1000.0 * bearing.rate, Real(low_tpd)) && point_.largest_residual < 0.3;
    settled_ = point_.largest_residual < point_.residual_tolerance ||
               (steps_ >= steps_on_first_root && (is_home || stays_positive || tpd < stop_below_));
    has_climbed_ = !(tpd < ceiling);
    const Real allowed = select(is_careful_ < 1.0, Real(max_steps), Real(steps_on_first_root));
    return lane_bits(settled_ || has_climbed_ || steps_ >= allowed);
  }

  /// Sets state.trial, and where that has not converged, the start of the search that goes on.
  void store(std::size_t lane, State& state) const {
    state.iterations += static_cast<std::int32_t>(get_lane(steps_, lane));
    point_.store(lane, holds(settled_, lane), NearMiss::none, state.trial);
    state.start.is_scouted = !holds(has_climbed_, lane);
    if (!state.trial.converged && state.start.is_scouted) {
      get_lane(next_, lane, state.start.point);
    }
  }

 private:
  static constexpr double max_steps = 6;
  // Beside a softer phase, one of another density may lie at nearly the same composition.
  static constexpr double least_stiffness = 0.3;

  /// Sums over a trial phase, of its offset in u from a known phase and of its residual.
  struct Bearing {
    Real ideal_tpd = 0.0, offset_squared = 0.0, slope = 0.0, rate = 0.0;

    void add(const Real& w, const Real& offset, const Real& residual) {
      const Real weighted = w * offset;
      ideal_tpd += weighted;
      offset_squared = mul_add(weighted, offset, offset_squared);
      slope = mul_add(weighted, residual, slope);
      rate = mul_add(w * residual, residual, rate);
    }

    /// Whether the surface is a plain bowl from here to the known phase. If it has the shape of an
    /// ideal solution's, slope / variance equals tpd / ideal_tpd. A quartic that dips below zero
    /// on the way makes the first at least twice the second, once tpd is rid of what the slope
    /// across the way adds to it. A nearly flat bowl, as near a critical point, proves nothing.
    [[nodiscard]] Mask<Real> is_in_bowl(const Real& tpd) const {
      const Real variance = offset_squared - square(ideal_tpd);
      const Real curvature = slope / variance;
      const Real along = tpd - 0.5 * max(rate - slope * curvature, Real(0.0));
      const Real expected = curvature * ideal_tpd;
      return variance < 0.5 && tpd > max(0.1 * ideal_tpd, Real(0.0)) && expected > 0.7 * tpd &&
             expected < 1.3 * along;
    }
  };

  void start(std::size_t lane, const State& state) {
    set_lane(next_, lane, state.start.point);
    point_.phase.forget_root(lane);
    set_lane(first_root_, lane, state.start.root);
    set_lane(stop_below_, lane, state.start.stop_below);
    set_lane(steps_, lane, 0.0);
    const bool is_careful = (state.progress.certifying && state.progress.thorough) ||
                            state.best.phases[state.start.home].stiffness < least_stiffness;
    set_lane(is_careful_, lane, is_careful ? 1.0 : 0.0);
  }

  TrialPoint<Real> point_;
  Vector<Real> next_;
  Vector<Real> home_;  ///< u of the known phase that the trial phase is likeliest to fall into
  Real first_root_{}, stop_below_{}, steps_{}, is_careful_{};
  Mask<Real> settled_{}, has_climbed_{};
};

}  // namespace tieline::detail
