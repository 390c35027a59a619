// A split by one of the updates of the literature: no line search, and negative flashes allowed.
#pragma once

#include <cstddef>
#include <memory>

#include "tieline/equilibrium/split.hpp"
#include "tieline/methods/method.hpp"
#include "tieline/methods/update/mehra.hpp"
#include "tieline/methods/update/newton.hpp"
#include "tieline/methods/update/promotion.hpp"
#include "tieline/methods/update/reduced_newton.hpp"
#include "tieline/methods/update/risnes.hpp"

namespace tieline::detail {

/// Null for the update of the default flash.
inline std::unique_ptr<Substitution> make_update(const Method& method, const Model& model) {
  switch (method.update) {
    case Update::wegstein:
      return std::make_unique<Wegstein>(method.substitutions);
    case Update::dem:
      return std::make_unique<DominantEigenvalue>(method.substitutions);
    case Update::gdem:
      return std::make_unique<TwoEigenvalues>(method.substitutions);
    case Update::risnes:
      return std::make_unique<Risnes>();
    case Update::mehra:
      return std::make_unique<Mehra>(method.mehra_algorithm);
    case Update::newton:
      return std::make_unique<FullNewton>(method.substitutions);
    case Update::reduced_newton:
      return std::make_unique<ReducedNewton>(model);
    default:
      const bool is_default = method.update == Update::automatic && method.stability;
      return is_default ? nullptr : std::make_unique<Substitution>();
  }
}

class ChosenSplit {
 public:
  template <class Solvers>
  void bind(const Model& model, const Solvers& solvers) {
    update_ = make_update(solvers.method(), model);
    standard_.bind(model, solvers);
    point_.bind(model);
  }

  void load(std::size_t lane, const State& state) {
    // An update that overshot while it sought a better pair of phases would leave the worse pair
    // standing, with nothing to show for it. So those splits are always the safeguarded one.
    is_standard_ = !update_ || state.best.n_phases == 2;
    if (is_standard_) {
      standard_.load(lane, state);
      return;
    }
    point_.load(lane, state);
    point_.ln_k = state.start.point;
    for (std::size_t i = 0; state.start.from_trial && i < point_.ln_k.size(); ++i) {
      point_.ln_k[i] = state.trial.ln_ratio[i] + state.trial.substitution(i);
    }
    iteration_ = 0;
    update_->restart();
  }

  template <class Solvers>
  unsigned step(Solvers& solvers) {
    if (is_standard_) {
      return standard_.step(solvers);
    }
    point_.evaluate(solvers);
    ++iteration_;
    status_ = solvers.balance_status();
    if (status_ != Status::converged || !std::isfinite(point_.gibbs)) {
      status_ = status_ == Status::no_root ? status_ : Status::not_converged;
      return update_->retreat(point_) ? 0 : 1;
    }
    if (point_.largest_ln_k < trivial_ln_k) {
      status_ = Status::trivial;
      return 1;
    }
    if (point_.largest_residual < max(tolerance, point_.noise())) {
      return 1;
    }
    status_ = Status::not_converged;
    update_->advance(point_, iteration_);
    return iteration_ >= solvers.method().max_iterations ? 1 : 0;
  }

  void store(std::size_t lane, State& state) {
    if (is_standard_) {
      standard_.store(lane, state);
      return;
    }
    state.iterations += iteration_;
    state.split_status = status_;
    state.candidate.n_phases = 0;
    if (status_ == Status::converged && point_.is_physical()) {
      point_.find_plane();
      point_.store(lane, state.candidate);
    }
  }

 private:
  static constexpr double tolerance = 1e-12;  // Lia's.
  // The residual near K = 1 can be as small as the cube of ln K, and must not pass for converged.
  static constexpr double trivial_ln_k = 5e-4;

  SplitStage<double> standard_;
  std::unique_ptr<Substitution> update_;
  SplitPoint<double> point_;
  bool is_standard_ = true;
  int iteration_ = 0;
  Status status_ = Status::not_converged;
};

}  // namespace tieline::detail
