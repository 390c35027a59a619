// The points of one feed, at one phase fraction, that have a given T or p.
//
// With no guess, they are where the feed's lines cross that value. So none is mistaken for the
// trivial solution, and all values share the cost of the lines.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <numbers>
#include <optional>
#include <span>
#include <vector>

#include "tieline/boundary/atlas.hpp"
#include "tieline/boundary/choice.hpp"
#include "tieline/boundary/sweep.hpp"

namespace tieline::detail {

/// What one state asks for, and what has been found.
struct Query {
  std::size_t index = 0;
  double value = 0;                  ///< ln T or ln p
  std::optional<double> fraction{};  ///< of the vapor; none for either saturation point
  std::vector<Candidate> found{};
  bool is_complete = true;  ///< otherwise a point may have been missed

  [[nodiscard]] bool has_stable_answer() const {
    return std::ranges::any_of(
        found, [](const Candidate& one) { return one.is_wanted && one.point.stable; });
  }
};

class Crossings {
 public:
  const std::span<const double> feed;
  BoundarySystem system;

  Crossings(const Fluid& fluid, std::span<const double> z, double beta, std::size_t held,
            BatchRunner runner)
      : feed(z),
        system(checked_feed(fluid, z).first, checked_feed(fluid, z).second, beta),
        fluid_(fluid),
        held_(held),
        runner_(runner),
        inspector_(fluid, runner) {
    state_.resize(system.model);
  }

  /// From the two compositions of a saturation point nearby, and its p or T.
  std::optional<BoundaryPoint> from_guess(double value, std::span<const double> guess,
                                          double other) {
    const Model& model = system.model;
    std::array phases{system.z, system.z};
    std::array<double, 2> offsets{};
    for (std::size_t k = 0; k < 2; ++k) {
      model.read_composition(guess.subspan(k * fluid_.size()), phases[k]);
      for (std::size_t i = 0; i < model.size(); ++i) {
        offsets[k] += abs(phases[k][i] - system.z[i]);
      }
    }
    const bool y_is_first = offsets[0] >= offsets[1];
    Vector<double> at(axis::ln_k + model.size(), value);
    at[1 - held_] = log(other);
    set_ln_k(at, phases[y_is_first ? 1 : 0], phases[y_is_first ? 0 : 1]);
    const double root = y_is_first ? vapor_root : liquid_root;
    system.take_roots(at, {-root, root});
    auto point = system.beta == 0 ? polish(system, at, held_) : std::nullopt;
    const bool is_near =
        point && system.metric.contrast(point->at) > 0.3 * system.metric.contrast(at);
    return is_near && frame().holds(point->at) ? point : std::nullopt;
  }

  void add(Query& query, const BoundaryPoint& point) {
    const bool is_either = !query.fraction || *query.fraction == 0.5 || point.is_critical;
    const bool is_right_way = is_either || point.y_is_lighter() == (*query.fraction < 0.5);
    const bool with_vapor = has_vapor(point);
    query.found.push_back({point, is_right_way && (system.beta == 0 || with_vapor), with_vapor});
  }

  /// Adds every point to each query, and inspects them.
  void find_all(std::span<Query> queries) {
    if (curves_.empty()) {
      curves_ = Atlas(system, inspector_, frame(), coarse_step).curves;
    }
    for (Query& query : queries) {
      cross_lines(query);
    }
    inspect(queries);
    for (Query& query : queries) {
      if (system.beta > 0 && !query.has_stable_answer()) {
        for (const auto& point : sweep(system, fluid_, feed, runner_, frame(), held_, query.value,
                                       query.fraction.value_or(0))) {
          add(query, point);
        }
        inspect({&query, 1});
      }
    }
  }

  /// Says which points are stable.
  void inspect(std::span<Query> queries) {
    inspector_.clear();
    for (Query& query : queries) {
      for (Candidate& one : query.found) {
        one.point.stable = system.has_lowest_roots(one.point.at);
        inspector_.add(system.model, one.point.T(), one.point.p(), system.composition(0));
      }
    }
    inspector_.run();
    std::size_t k = 0;
    for (Query& query : queries) {
      for (Candidate& one : query.found) {
        one.point.stable = inspector_.is_stable(k++) && one.point.stable;
      }
    }
  }

  /// As the result of a flash. It lasts until the next call.
  State& state_at(const BoundaryPoint& point) {
    system.store(point.at, state_);
    state_.T = point.T();
    state_.p = point.p();
    return state_;
  }

 private:
  static constexpr double coarse_step = 0.3;

  [[nodiscard]] Frame frame() const {
    const double T_min = lowest_reduced_temperature * mean_tc(system.model, system.z);
    return {{log(T_min), log(lowest_pressure)},
            {log(highest_temperature), log(highest_envelope_pressure)}};
  }

  bool has_vapor(const BoundaryPoint& point) {
    const State& state = state_at(point);
    const auto sums = [&](std::size_t k) { return averages(system.model, state.best.phases[k]); };
    return std::ranges::count(label_phases(system.model, state, {sums(0), sums(1)}), Label::vapor) >
           0;
  }

  /// Whether a stall at this point may hide an answer. A line of two liquids does not come back
  /// from ten times the pressure.
  bool may_hide(const BoundaryPoint& end, const Query& query) {
    const bool is_far_above =
        held_ == axis::q && end.at[axis::q] > query.value + std::numbers::ln10;
    return end.stable && (!is_far_above || has_vapor(end));
  }

  void cross_lines(Query& query) {
    query.is_complete = !curves_.empty();
    for (const BoundaryCurve& curve : curves_) {
      if ((curve.ends[0] == CurveEnd::stalled && may_hide(curve.points.front(), query)) ||
          (curve.ends[1] == CurveEnd::stalled && may_hide(curve.points.back(), query))) {
        query.is_complete = false;
      }
      for_each_crossing(system, curve, held_, query.value, [&](const auto& point) {
        if (point) {
          add(query, *point);
        } else {
          query.is_complete = false;
        }
      });
    }
  }

  const Fluid& fluid_;
  std::size_t held_;
  BatchRunner runner_;
  Inspector inspector_;
  std::vector<BoundaryCurve> curves_;
  State state_;
};

}  // namespace tieline::detail
