// The flash by a Method.
#pragma once

#include <algorithm>
#include <span>
#include <stdexcept>

#include "tieline/batch/flash.hpp"
#include "tieline/methods/chosen_solvers.hpp"

namespace tieline {
namespace detail {

inline void check_method(const Method& method) {
  const auto require = [](bool holds, const char* message) {
    if (!holds) {
      throw std::invalid_argument(message);
    }
  };
  const bool promotes = method.update == Update::wegstein || method.update == Update::dem;
  require(method.substitutions >= 0 && method.substitutions < 1'000'000'000,
          "substitutions must be from 0 to 1e9");
  require(method.substitutions >= 1 || !promotes,
          "substitutions must be at least 1 for a promotion");
  require(method.substitutions >= 2 || method.update != Update::gdem,
          "substitutions must be at least 2 for gdem");
  require(method.max_iterations >= 1, "max_iterations must be at least 1");
  require(method.max_iterations == Method().max_iterations || method.update != Update::automatic ||
              !method.stability,
          "max_iterations does not apply to the automatic update");
  require(method.mehra_algorithm >= 1 && method.mehra_algorithm <= 3,
          "mehra_algorithm must be 1, 2 or 3");
  require(
      method.truncation == 0 || (method.truncation > 0 && method.update == Update::reduced_newton),
      "truncation must be positive, and applies to reduced_newton only");
  require(
      method.convergence_pressure == 0 || (method.initial == InitialK::whitson_torp &&
                                           is_positive(method.convergence_pressure - atmosphere)),
      "convergence_pressure must be in Pa and above 1 atm, and applies to whitson_torp only");
  require(std::ranges::all_of(method.K, is_positive), "the initial K must be finite and positive");
}

}  // namespace detail

/// The batch flash with the solvers of `method`, one state at a time on each thread. `traces` is
/// empty, or has one for each state. Throws std::invalid_argument if the method is not valid.
inline bool flash(const Fluid& fluid, const Method& method, const BatchInput& input,
                  const BatchOutput& output, std::span<Trace> traces = {},
                  const BatchOptions& options = {}) {
  detail::check_method(method);
  if (input.phases != PhaseOptions()) {
    throw std::invalid_argument("a method applies only to two phases, with no solid");
  }
  if (!method.K.empty()) {
    detail::require_size("the initial K", method.K.size(), fluid.size());
  }
  if (!traces.empty() && traces.size() != input.T.size()) {
    throw std::invalid_argument("traces must be empty, or have one for each state");
  }
  std::ranges::fill(traces, Trace{.V = detail::not_a_number});
  const detail::Goal goal{.certify = !output.tpd.empty(), .test = method.stability};
  return detail::run_batch<double, detail::ChosenSolvers>({fluid, input, output, goal}, options,
                                                          method, traces);
}

}  // namespace tieline
