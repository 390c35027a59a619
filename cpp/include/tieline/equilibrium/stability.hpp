// Minimizes the tangent-plane distance from one trial phase (Michelsen, 1982),
//   tpd(w) = sum_i w_i (u_i + ln phi_i(w) - plane_i),   u_i = ln(w_i / z_i),
// by substitution and then by Newton's method. The unknown is u, which stays finite for traces.
#pragma once

#include <cstddef>
#include <vector>

#include "tieline/equilibrium/descent.hpp"
#include "tieline/equilibrium/newton_system.hpp"
#include "tieline/equilibrium/state.hpp"

namespace tieline::detail {

template <class Real>
class StabilityStage {
 public:
  void bind(const Model& model, std::size_t slots) {
    mixture_.bind(model);
    system_.bind(model);
    phase_.resize(model);
    correction_.resize(model);
    descent_.resize(model.size());
    residual_moments_.resize(model.moments);
    resize_all(model.size(), z_, plane_, u_, w_, residual_, newton_);
    known_.assign(slots, z_);
  }

  void load(std::size_t lane, const State& state) {
    mixture_.load(lane, state.sqrt_a, state.density);
    set_lane(z_, lane, state.z);
    set_lane(plane_, lane, state.best.plane);
    const std::size_t fluids = state.best.n_fluids();
    for (std::size_t k = 0; k < known_.size(); ++k) {
      set_lane(known_[k], lane, state.best.phases[k < fluids ? k : 0].ln_ratio);
    }
    restart(lane, state);
  }

  /// Another trial phase for the state that the lane already holds.
  void restart(std::size_t lane, const State& state) {
    descent_.start(lane, state.start.point);
    phase_.forget_root(lane);
    set_lane(first_root_, lane, state.start.root);
    set_lane(stop_below_, lane, state.start.stop_below);
  }

  /// One iteration in every lane. Returns the bits of the lanes that have finished.
  template <class Solvers>
  unsigned step(Solvers& solvers) {
    evaluate(solvers);
    const Mask<Real> accept = descent_.judge(tpd_, abs(phase_.gibbs) + phase_.Z);
    // Leaving the first root may raise the distance.
    descent_.merit =
        select(descent_.evaluations < evaluations_on_first_root, Real(infinity), descent_.merit);
    converged_ = accept && (largest_residual_ < residual_tolerance ||
                            (tpd_ < stop_below_ && descent_.accepted >= min_evaluations));

    const Mask<Real> use_newton = accept && descent_.accepted >= first_newton && !converged_;
    if (any(use_newton)) {
      const Mask<Real> is_fruitless = newton_step(accept, use_newton);
      converged_ = converged_ || is_fruitless;
    } else {
      for (std::size_t i = 0; i < z_.size(); ++i) {
        descent_.advance(i, accept, u_[i], -residual_[i]);
      }
    }
    return lane_bits(converged_ || descent_.evaluations >= max_evaluations);
  }

  void store(std::size_t lane, State& state) const {
    TrialPhase& trial = state.trial;
    state.iterations += static_cast<std::int32_t>(get_lane(descent_.evaluations, lane));
    trial.converged = (lane_bits(converged_) >> lane & 1U) != 0;
    trial.tpd = get_lane(tpd_, lane);
    trial.solid = no_solid;
    if (trial.tpd < 0) {
      get_lane(u_, lane, trial.ln_ratio);
      get_lane(residual_, lane, trial.residual);
    }
  }

 private:
  static constexpr double evaluations_on_first_root = 2;
  static constexpr double min_evaluations = 2;  ///< before a trial phase is handed to the split
  static constexpr double first_newton = 3;
  static constexpr double max_evaluations = 200;
  // A longer step can clear the shallow minimum of a second liquid, and land on the vapor.
  static constexpr double trust_radius = 0.2;
  // Near a critical point the surface is so flat that a looser test misses real splits.
  static constexpr double residual_tolerance = 1e-10;

  template <class Solvers>
  void evaluate(Solvers& solvers) {
    const auto amount = [this](std::size_t i) {
      u_[i] = min(descent_.base[i] + descent_.step[i], Real(max_exponent));
      return w_[i] = z_[i] * bounded_exp(u_[i]);
    };
    mixture_.project(amount, phase_.moments);
    const Real total = dot(phase_.moments, mixture_.model().moles);
    const Real inverse_total = 1.0 / total;
    const Real ln_total = log(total);
    for (Real& moment : phase_.moments) {
      moment *= inverse_total;
    }
    mixture_.evaluate(
        phase_,
        select(descent_.evaluations < evaluations_on_first_root, first_root_, Real(stable_root)),
        solvers);
    mixture_.expand(phase_.potential, residual_);

    Real tpd = 0.0;
    for (std::size_t i = 0; i < z_.size(); ++i) {
      w_[i] *= inverse_total;
      u_[i] -= ln_total;
      residual_[i] += u_[i] - plane_[i];
      tpd = mul_add(w_[i], residual_[i], tpd);
    }
    Real largest = 0.0;
    for (std::size_t i = 0; i < z_.size(); ++i) {
      residual_[i] -= tpd;
      largest = max(largest, select(z_[i] > 0.0, abs(residual_[i]), Real(0.0)));
    }
    tpd_ = tpd;
    largest_residual_ = largest;
  }

  /// Takes the step, and says where it shows that this trial phase will find nothing.
  Mask<Real> newton_step(const Mask<Real>& accept, const Mask<Real>& use_newton) {
    mixture_.project([this](std::size_t i) { return w_[i] * residual_[i]; }, residual_moments_);
    mixture_.add_hessian(phase_, 1.0, system_.blank_hessian());
    const Mask<Real> definite = system_.factor(mixture_, w_);
    system_.solve_residual(residual_moments_, correction_);
    mixture_.expand(correction_.c, newton_);

    const Real length_squared = dot(correction_.c, correction_.image);
    const Real slope = -dot(correction_.c, residual_moments_);
    const Real share = newton_share(definite, slope, length_squared, Real(trust_radius));
    const Mask<Real> corrected = use_newton && abs(length_squared) < infinity;
    Real descent_rate = 0.0;
    for (std::size_t i = 0; i < z_.size(); ++i) {
      const Real step = -residual_[i] - select(corrected, share * newton_[i], Real(0.0));
      descent_.advance(i, accept, u_[i], step);
      descent_rate -= w_[i] * residual_[i] * step;
    }
    const Mask<Real> is_trusted = corrected && definite && share >= 1.0;
    // The step promises to lower the distance by half the rate, and is given a margin of 40.
    Mask<Real> stays_positive = tpd_ > 20.0 * descent_rate && largest_residual_ < 0.3;
    for (const Vector<Real>& known : known_) {
      stays_positive = stays_positive || lands_on(known);
    }
    return is_trusted && tpd_ > 0.0 && stays_positive;
  }

  /// Whether the step covers nearly all the way to a phase that is already there. Where the surface
  /// has room for another minimum between the two, Newton's step covers about a third of it.
  [[nodiscard]] Mask<Real> lands_on(const Vector<Real>& known) const {
    Real before = 0.0;
    Real after = 0.0;
    for (std::size_t i = 0; i < z_.size(); ++i) {
      const Real distance = u_[i] - known[i];
      before = mul_add(w_[i], square(distance), before);
      after = mul_add(w_[i], square(distance + descent_.step[i]), after);
    }
    return after < 0.04 * before && before < 1.0;
  }

  Mixture<Real> mixture_;
  NewtonSystem<Real> system_;
  Descent<Real> descent_;
  Phase<Real> phase_;
  Correction<Real> correction_;
  Vector<Real> z_, plane_;
  std::vector<Vector<Real>> known_;  ///< u of the phases that touch the plane
  Vector<Real> u_, w_, residual_, newton_, residual_moments_;
  Real first_root_{}, stop_below_{}, tpd_{}, largest_residual_{};
  Mask<Real> converged_{};
};

}  // namespace tieline::detail
