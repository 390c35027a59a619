// The policy that runs a Method: the counterpart of DefaultSolvers, on `double` alone. It chooses
// at run time, so that one instance of the flash serves every combination.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <map>
#include <span>
#include <stdexcept>

#include "tieline/equilibrium/job.hpp"
#include "tieline/methods/chosen_split.hpp"
#include "tieline/methods/cubic/cardano.hpp"
#include "tieline/methods/cubic/deiters.hpp"
#include "tieline/methods/cubic/warm_start.hpp"
#include "tieline/methods/initial_k.hpp"
#include "tieline/methods/rachford_rice.hpp"
#include "tieline/methods/spectral.hpp"

namespace tieline::detail {

inline OuterRoots<double> solve_cubic(CubicSolver solver, const Cubic<double>& cubic,
                                      double previous, std::int64_t& count) {
  const auto newton = [&](double y) { return cubic.value(y) / cubic.slope(y); };
  const auto halley = [&](double y) { return guarded_halley_step(cubic, y); };
  switch (solver) {
    case CubicSolver::cardano:
      return cardano_roots(cubic, count);
    case CubicSolver::deiters:
      return deiters_roots(cubic, count);
    case CubicSolver::michelsen:
      return michelsen_roots(cubic, count);
    case CubicSolver::newton:
      return warm_roots(cubic, previous, newton, count);
    case CubicSolver::halley:
      return warm_roots(cubic, previous, halley, count);
    default:
      return outer_roots(cubic, count);
  }
}

class ChosenSolvers {
 public:
  template <class Real>
  using Split = ChosenSplit;

  /// `traces` has one for each state, or is empty.
  ChosenSolvers(const Method& method, std::span<Trace> traces)
      : method_(&method), traces_(traces), balance_(method.rachford_rice) {}

  [[nodiscard]] const Method& method() const { return *method_; }
  [[nodiscard]] Status balance_status() const { return balance_status_; }
  [[nodiscard]] bool takes_shortcut() const { return method_->mixing_shortcut; }

  static void count_iteration(unsigned /*lanes*/) {}
  static void count_newton_step(unsigned /*lanes*/) {}

  const Model& model(const Models& models, std::size_t variant) {
    const Model& standard = models.model(variant);
    if (method_->update != Update::reduced_newton) {
      return standard;
    }
    if (!spectral_.contains(variant)) {
      spectral_.emplace(variant, spectral_model(models, standard, method_->truncation));
    }
    return spectral_.at(variant);
  }

  OuterRoots<double> roots(const Cubic<double>& cubic, double previous) {
    return solve_cubic(method_->cubic, cubic, previous, trace_.cubic_iterations);
  }

  bool balance(const Vector<double>& z, const Vector<double>& K, Fractions<double>& fractions,
               Vector<double>& ratios) {
    balance_status_ = balance_.solve(z, K, fractions, ratios, trace_.rachford_rice_iterations);
    has_failed_ = has_failed_ || balance_status_ == Status::not_converged;
    return balance_status_ == Status::converged;
  }

  /// Sets state.start.point, or returns false to leave the start to the stability test.
  bool estimate(const Model& model, State& state) const {
    Vector<double>& ln_k = state.start.point;
    if (!method_->K.empty()) {
      for (std::size_t i = 0; i < model.size(); ++i) {
        ln_k[i] = log(method_->K[model.components[i].index]);
      }
    } else if (method_->initial == InitialK::whitson_torp) {
      whitson_torp(model, state, method_->convergence_pressure, ln_k);
    } else if (method_->initial == InitialK::standing) {
      standing(state, ln_k);
    } else {
      ln_k = state.wilson;
      return method_->initial == InitialK::wilson || !method_->stability;
    }
    return true;
  }

  void begin_state() {
    trace_ = {.V = not_a_number};
    has_failed_ = false;
    start_ = traces_.empty() ? Clock::time_point{} : Clock::now();
  }

  void observe(const SplitPoint<double>& point) {
    ++trace_.split_iterations;
    const bool is_solution = point.has_root && point.largest_residual < fugacity_tolerance;
    trace_.V = is_solution ? point.fractions.V : trace_.V;
    if (method_->record != Record::history) {
      return;
    }
    trace_.residuals.push_back(point.has_root ? point.largest_residual : not_a_number);
    const Model& model = point.mixture.model();
    const std::size_t row = trace_.K.size();
    trace_.K.resize(row + model.fluid_size, not_a_number);
    for (std::size_t i = 0; i < model.size(); ++i) {
      trace_.K[row + model.components[i].index] = point.z[i] > 0 ? point.K[i] : not_a_number;
    }
  }

  void end_state(State& state) {
    // Among several local minima, a split that was lost may have been the best.
    if (has_failed_ && state.progress.improvements > 0 && state.progress.thorough) {
      state.status = Status::not_converged;
    }
    if (!traces_.empty()) {
      trace_.seconds = std::chrono::duration<double>(Clock::now() - start_).count();
      orient(state.best);
      trace_.V = state.status == Status::converged ? trace_.V : not_a_number;
      traces_[state.index] = std::move(trace_);
    }
  }

 private:
  using Clock = std::chrono::steady_clock;

  /// A split calls the phase that it starts from the liquid, even if that is the lighter.
  void orient(const Equilibrium& best) {
    if (best.n_phases < 2) {
      return;
    }
    trace_.V = best.phases[lighter_phase(best)].fraction;
    if (lighter_phase(best) == 0) {
      std::ranges::transform(trace_.K, trace_.K.begin(), [](double K) { return 1 / K; });
    }
  }

  const Method* method_;
  std::span<Trace> traces_;
  BalanceSolver balance_;
  Status balance_status_ = Status::converged;
  bool has_failed_ = false;  ///< the Rachford-Rice solver, at some point of this state
  std::map<std::size_t, Model> spectral_;
  Trace trace_;
  Clock::time_point start_;
};

}  // namespace tieline::detail
