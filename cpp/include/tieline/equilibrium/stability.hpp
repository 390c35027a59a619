// Minimizes the tangent-plane distance by Newton's method, from where a scout has left off.
#pragma once

#include <cstddef>
#include <vector>

#include "tieline/equilibrium/descent.hpp"
#include "tieline/equilibrium/newton_system.hpp"
#include "tieline/equilibrium/trial_point.hpp"

namespace tieline::detail {

template <class Real>
class StabilityStage {
 public:
  void bind(const Model& model, std::size_t slots) {
    point_.bind(model);
    system_.bind(model);
    correction_.resize(model);
    descent_.resize(model.size());
    residual_moments_.resize(model.moments);
    known_.resize(slots);
    for (Known& known : known_) {
      known.u = point_.z;
    }
  }

  void load(std::size_t lane, const State& state) {
    point_.load(lane, state);
    const std::size_t fluids = state.best.n_fluids();
    for (std::size_t k = 0; k < known_.size(); ++k) {
      set_lane(known_[k].u, lane, state.best.phases[k < fluids ? k : 0].ln_ratio);
    }
    descent_.start(lane, state.start.point);
    point_.phase.forget_root(lane);
    set_lane(first_root_, lane, state.start.root);
    set_lane(stop_below_, lane, state.start.stop_below);
    if (state.start.is_scouted) {
      set_lane(descent_.evaluations, lane, steps_on_first_root);
      set_lane(descent_.accepted, lane, steps_on_first_root);
    }
  }

  /// One iteration in every lane. Returns the bits of the lanes that have finished.
  template <class Solvers>
  TIELINE_KERNEL unsigned step(Solvers& solvers) {
    point_.template evaluate<Order::second>(
        solvers, select(descent_.evaluations < steps_on_first_root, first_root_, Real(stable_root)),
        [this](std::size_t i) { return descent_.base[i] + descent_.step[i]; }, [](std::size_t) {});
    const Mask<Real> accept = descent_.judge(point_.tpd, point_.phase.gibbs_scale());
    // Leaving the first root may raise the distance.
    descent_.merit =
        select(descent_.evaluations < steps_on_first_root, Real(infinity), descent_.merit);
    const Mask<Real> has_begun = accept && descent_.accepted > steps_on_first_root;
    const Mask<Real> is_noise = descent_.is_stuck([this] { return has_nothing_to_gain(); });
    converged_ = (accept && (point_.largest_residual < point_.residual_tolerance || is_noise)) ||
                 (has_begun && point_.tpd < stop_below_);

    const Mask<Real> use_newton = has_begun && !converged_;
    solvers.count_newton_step(lane_bits(use_newton));
    if (any(use_newton)) {
      const Mask<Real> is_fruitless = newton_step(accept, use_newton);
      converged_ = converged_ || is_fruitless;
    } else {
      for (std::size_t i = 0; i < point_.z.size(); ++i) {
        descent_.advance(i, accept, point_.u[i], -point_.residual[i]);
      }
    }
    return lane_bits(converged_ || descent_.evaluations >= max_evaluations);
  }

  void store(std::size_t lane, State& state) const {
    const double skipped = state.start.is_scouted ? steps_on_first_root : 0;
    state.iterations += static_cast<std::int32_t>(get_lane(descent_.evaluations, lane) - skipped);
    point_.store(lane, holds(converged_, lane), near_miss(lane), state.trial);
  }

 private:
  static constexpr double max_evaluations = 200;
  // A longer step can clear the shallow minimum of a second liquid, and land on the vapor.
  static constexpr double trust_radius = 0.2;

  /// A phase that touches the plane.
  struct Known {
    Vector<Real> u;
    Real distance_squared{};  ///< from the trial phase, as of measure_the_ways()
  };

  [[nodiscard]] NearMiss near_miss(std::size_t lane) const {
    const double tpd = get_lane(point_.tpd, lane);
    const bool is_low = tpd < low_tpd;
    double distance = 0;
    for (std::size_t i = 0; is_low && i < point_.z.size(); ++i) {
      distance += get_lane(point_.w[i], lane) * get_lane(point_.u[i], lane);
    }
    if (distance > 0.1) {
      return NearMiss::distant;
    }
    if (distance > 1e-3) {
      const bool is_soft = get_lane(point_.phase.stiffness(), lane) < 0.1;
      return tpd < 1e-4 || is_soft ? NearMiss::close : NearMiss::none;
    }
    // In an ideal solution the two are equal.
    return distance > 1e-10 && tpd < 2e-3 * distance ? NearMiss::flat : NearMiss::none;
  }

  /// At a pure fluid's critical point, round-off in the root keeps the residuals of traces large.
  [[nodiscard]] Mask<Real> has_nothing_to_gain() const {
    Real rate = 0.0;
    for (std::size_t i = 0; i < point_.z.size(); ++i) {
      rate = mul_add(point_.w[i], square(point_.residual[i]), rate);
    }
    return rate < 1e-18;
  }

  /// Sets the distance to each known phase, and returns the longest step that they allow. Beside a
  /// critical point, Newton's step from a shoulder can clear a shallow minimum, and the ridge that
  /// lies halfway from there to the known phase.
  Real measure_the_ways() {
    constexpr double flatness = 3e-3, share_of_the_way = 0.4;
    constexpr double least_squared = 1e-5;  // A nearer minimum is shallower than the tolerance.
    const Real height = point_.tpd * point_.phase.stiffness();  // Softer phases hide more.
    Real radius_squared = square(trust_radius);
    for (Known& known : known_) {
      Real sum = 0.0;
      for (std::size_t i = 0; i < point_.z.size(); ++i) {
        sum = mul_add(point_.w[i], square(point_.u[i] - known.u[i]), sum);
      }
      known.distance_squared = sum;
      const Mask<Real> is_flat = height > 0.0 && height < flatness * sum && sum > least_squared;
      radius_squared =
          select(is_flat, min(radius_squared, square(share_of_the_way) * sum), radius_squared);
    }
    return sqrt(radius_squared);
  }

  /// Takes the step, and says where it shows that this trial phase will find nothing.
  Mask<Real> newton_step(const Mask<Real>& accept, const Mask<Real>& use_newton) {
    point_.mixture.project([this](std::size_t i) { return point_.w[i] * point_.residual[i]; },
                           residual_moments_);
    point_.mixture.find_hessian(point_.phase, system_.hessian(),
                                descent_.trust(point_.largest_residual));
    const Mask<Real> definite = system_.factor(point_.mixture, point_.w);
    system_.solve_residual(residual_moments_, correction_);

    const Real length_squared = dot(correction_.c, correction_.image);
    const Real slope = -dot(correction_.c, residual_moments_);
    const Real longest_step = measure_the_ways();
    const Real share = newton_share(definite, slope, length_squared, longest_step);
    const Mask<Real> corrected = use_newton && abs(length_squared) < infinity;
    Real descent_rate = 0.0;
    point_.mixture.expand(correction_.c, [&](std::size_t i, const Real& newton) {
      const Real step = -point_.residual[i] - select(corrected, share * newton, Real(0.0));
      descent_.advance(i, accept, point_.u[i], step);
      descent_rate -= point_.w[i] * point_.residual[i] * step;
    });
    const Mask<Real> is_trusted = corrected && definite && share >= 1.0 && descent_.damping < 0.1;
    // The step promises to lower the distance by half the rate, and is given a margin of 40.
    Mask<Real> stays_positive = point_.tpd > 20.0 * descent_rate && point_.largest_residual < 0.3;
    for (const Known& known : known_) {
      stays_positive = stays_positive || lands_on(known);
    }
    return is_trusted && point_.tpd > 0.0 && stays_positive;
  }

  /// Whether the step covers nearly all the way to a phase that is already there. Where the surface
  /// has room for another minimum between the two, Newton's step covers about a third of it.
  [[nodiscard]] Mask<Real> lands_on(const Known& known) const {
    Real after = 0.0;
    for (std::size_t i = 0; i < point_.z.size(); ++i) {
      after = mul_add(point_.w[i], square(point_.u[i] - known.u[i] + descent_.step[i]), after);
    }
    return after < 0.04 * known.distance_squared && known.distance_squared < 1.0;
  }

  TrialPoint<Real> point_;
  NewtonSystem<Real> system_;
  Descent<Real> descent_;
  Correction<Real> correction_;
  std::vector<Known> known_;
  Vector<Real> residual_moments_;
  Real first_root_{}, stop_below_{};
  Mask<Real> converged_{};
};

}  // namespace tieline::detail
