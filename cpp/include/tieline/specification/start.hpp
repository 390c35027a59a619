// What a flash from another specification is given, and where its search for T and p begins.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>

#include "tieline/equilibrium/arrays.hpp"
#include "tieline/specification/search.hpp"

namespace tieline {

struct SpecifiedInput {
  Specification specification = Specification::ph;
  /// One for each state, in SI per mole and in the order of the specification's name.
  std::span<const double> first{}, second{};
  std::span<const double> z{};  ///< as in BatchInput
  /// Optional, for all states or for each: an earlier flash's `compositions`, `T` and `p`.
  std::span<const double> guess{}, guess_T{}, guess_p{};
  std::span<const Label> guess_labels{};  ///< as in BatchInput
  PhaseOptions phases{};
};

namespace detail {

inline Status check_specification(const SpecifiedInput& input, std::size_t index, std::size_t n) {
  const Specification kind = input.specification;
  const double first = input.first[index];
  const double second = input.second[index];
  const bool has_p = kind == Specification::ph || kind == Specification::ps;
  if (!std::isfinite(second) || (!has_p && second <= 0) ||
      (kind == Specification::uv && !std::isfinite(first))) {
    return Status::invalid_specification;
  }
  return check_state(kind == Specification::tv ? first : 1, has_p ? first : 1,
                     row_of(input.z, index, n));
}

inline double guessed(std::span<const double> values, std::size_t index, double otherwise) {
  const auto value = row_of(values, index, 1);
  return !value.empty() && is_positive(value[0]) ? value[0] : otherwise;
}

inline bool is_blind(const SpecifiedInput& input, std::size_t index) {
  return guessed(input.guess_T, index, 0) == 0 && guessed(input.guess_p, index, 0) == 0;
}

inline ConditionSearch first_search(const Fluid& fluid, const SpecifiedInput& input,
                                    std::size_t index) {
  const auto z = row_of(input.z, index, fluid.size());
  const double tc = std::inner_product(z.begin(), z.end(), fluid.data().tc.begin(), 0.0) /
                    std::accumulate(z.begin(), z.end(), 0.0);
  const double first = input.first[index];
  const double second = input.second[index];
  const bool has_t = input.specification == Specification::tv;
  const double T = has_t ? first : guessed(input.guess_T, index, max(1.2 * tc, 300.0));
  const double p = guessed(input.guess_p, index, gas_constant * T / max(second, 1e-6));
  return {input.specification, first, second, T, p, lowest_reduced_temperature * tc};
}

/// Moves each search to where its feed, which the evaluator holds, would meet the specification as
/// a single phase. A step costs a tenth of a flash. If that phase is stable, one flash then ends
/// the search. If none is found, as inside a pure fluid's dome, the search stays where it was.
template <class Real>
void approach_as_one_phase(Evaluator<Real>& evaluator, std::span<ConditionSearch*> searches) {
  constexpr int max_steps = 8;
  constexpr double last_step = 1e-5;  // Its square is below the tolerance.
  std::array<ConditionSearch, lane_count<Real>> copies;
  for (std::size_t lane = 0; lane < searches.size(); ++lane) {
    copies[lane] = *searches[lane];
    evaluator.set_conditions(lane, copies[lane].T(), copies[lane].p());
  }
  unsigned moving = (1U << searches.size()) - 1;
  for (int step = 0; step < max_steps && moving != 0; ++step) {
    evaluator.run_phases();
    for (unsigned left = moving; left != 0; left &= left - 1) {
      const auto lane = static_cast<std::size_t>(std::countr_zero(left));
      ConditionSearch& search = copies[lane];
      const auto before = search.place();
      const bool goes_on =
          search.after_flash(get_lane(evaluator.frozen, lane)) == ConditionSearch::Next::flash;
      const auto after = search.place();
      const bool has_arrived =
          goes_on ? abs(after[0] - before[0]) + abs(after[1] - before[1]) < last_step
                  : search.status() == Status::converged;
      if (has_arrived) {
        searches[lane]->move_to(after);
      }
      if (has_arrived || !goes_on) {
        moving &= ~(1U << lane);
      } else {
        evaluator.set_conditions(lane, search.T(), search.p());
      }
    }
  }
}

}  // namespace detail
}  // namespace tieline
