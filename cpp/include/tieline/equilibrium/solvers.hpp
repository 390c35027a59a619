// The policy that a flash runs with: its inner solvers, and hooks for whoever wants to watch.
// methods/chosen_solvers.hpp is the other one.
#pragma once

#include <cstddef>

#include "tieline/eos/fluid.hpp"
#include "tieline/equilibrium/split.hpp"

namespace tieline::detail {

struct DefaultSolvers : DefaultRoots {
  template <class Real>
  using Split = SplitStage<Real>;

  static const Model& model(const Models& models, std::size_t variant) {
    return models.model(variant);
  }

  /// Says where there is a root.
  template <class Real>
  static Mask<Real> balance(const Vector<Real>& z, const Vector<Real>& K,
                            Fractions<Real>& fractions, Vector<Real>& ratios) {
    RachfordRice<Real> solver(z, K);
    fractions = solver.solve(fractions, ratios);
    return solver.window().has_root();
  }

  static constexpr bool takes_shortcut() { return false; }
  static bool estimate(const Model& /*model*/, State& /*state*/) { return false; }

  /// These get a bit for each lane that has a use for the work.
  static void count_iteration(unsigned /*lanes*/) {}
  static void count_newton_step(unsigned /*lanes*/) {}

  static void begin_state() {}
  template <class Real>
  static void observe(const SplitPoint<Real>& /*point*/) {}
  static void end_state(const State& /*state*/) {}
};

}  // namespace tieline::detail
