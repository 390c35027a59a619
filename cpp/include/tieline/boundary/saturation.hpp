// Bubble points, dew points and states of a given vapor fraction, for many values of T or p.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "tieline/boundary/crossings.hpp"

namespace tieline {

struct SaturationInput {
  std::span<const double> T{}, p{};  ///< one of them, with a value for each state
  std::span<const double> z{};       ///< as in BatchInput
  /// For all states or for each: 0 for a bubble point and 1 for a dew point. Empty for either.
  std::span<const double> vapor_fraction{};
  Branch branch = Branch::upper;
  /// Optional, for each state: an earlier saturation point's `compositions`, and its p or T.
  std::span<const double> guess{}, guess_found{};
};

namespace detail {

struct SaturationJob {
  const Fluid& fluid;
  SaturationInput input;
  BatchOutput output;
  std::span<std::uint8_t> stable;
  BatchRunner runner;

  [[nodiscard]] std::span<const double> given() const {
    return input.T.empty() ? input.p : input.T;
  }
};

class SaturationWorker {
 public:
  explicit SaturationWorker(const SaturationJob& job)
      : job_(job), n_(job.fluid.size()), held_(job.input.T.empty() ? axis::q : axis::t) {}

  /// States that follow one another with the same feed and phase fraction are taken together.
  template <class Proceed>
  bool run(std::size_t begin, std::size_t end, Proceed proceed) {
    for (std::size_t index = begin; index < end && proceed(); ++index) {
      const auto z = row_of(job_.input.z, index, n_);
      const auto wanted = row_of(job_.input.vapor_fraction, index, 1);
      const double beta = wanted.empty() ? 0 : min(wanted[0], 1 - wanted[0]);
      const double value = job_.given()[index];
      const Status status =
          check_state(held_ == axis::t ? value : 1, held_ == axis::q ? value : 1, z);
      if (status != Status::converged || !(beta >= 0)) {
        fail(index, beta >= 0 ? status : Status::invalid_specification);
        continue;
      }
      if (!lines_ || lines_->system.beta != beta || !std::ranges::equal(lines_->feed, z)) {
        finish_group();
        lines_ = std::make_unique<Crossings>(job_.fluid, z, beta, held_, job_.runner);
      }
      group_.push_back(
          {index, log(value), wanted.empty() ? std::nullopt : std::optional(wanted[0])});
    }
    finish_group();
    return proceed();
  }

 private:
  [[nodiscard]] Choice choice() const {
    return {1 - held_, job_.input.branch, lines_->system.beta == 0};
  }

  void finish_group() {
    if (!job_.input.guess.empty() && !group_.empty()) {
      try_guesses();
    }
    if (!group_.empty()) {
      lines_->find_all(group_);
    }
    for (Query& query : group_) {
      conclude(query);
    }
    group_.clear();
  }

  /// Leaves in the group those states whose guess led nowhere.
  void try_guesses() {
    for (Query& query : group_) {
      const auto point =
          lines_->from_guess(query.value, row_of(job_.input.guess, query.index, 2 * n_),
                             job_.input.guess_found[query.index]);
      if (point && choice().suits(*point)) {
        lines_->add(query, *point);
      }
    }
    lines_->inspect(group_);
    for (Query& query : group_) {
      if (query.has_stable_answer()) {
        write(query.index, query.found[0].point);
      } else {
        query.found.clear();
      }
    }
    std::erase_if(group_, [](const Query& query) { return !query.found.empty(); });
  }

  void conclude(Query& query) {
    const bool had_any = std::ranges::any_of(query.found, &Candidate::is_wanted);
    std::erase_if(query.found, [&](const Candidate& one) {
      return !one.point.stable && !lines_->system.is_locally_stable(one.point.at);
    });
    // Where a fraction is just that of the water in the feed, its line of two liquids is
    // degenerate.
    if (!query.is_complete && !(lines_->system.beta > 0 && query.has_stable_answer())) {
      fail(query.index, Status::not_converged);
    } else if (const Candidate* best = choice().best(query.found)) {
      write(query.index, best->point);
    } else {
      fail(query.index, had_any ? Status::needs_more_phases : Status::no_solution);
    }
  }

  void write(std::size_t index, const BoundaryPoint& point) {
    State& state = lines_->state_at(point);
    state.index = index;
    (held_ == axis::t ? state.T : state.p) = job_.given()[index];
    write_state(job_.output, n_, lines_->system.model, state);
    put<std::uint8_t>(job_.stable, index, point.stable ? 1 : 0);
  }

  void fail(std::size_t index, Status status) const {
    write_failure(job_.output, index, n_, status);
    put<std::uint8_t>(job_.stable, index, 0);
  }

  const SaturationJob& job_;
  std::size_t n_, held_;
  std::unique_ptr<Crossings> lines_;
  std::vector<Query> group_;
};

inline bool run_saturation(const SaturationJob& job, const BatchOptions& options) {
  const SaturationInput& input = job.input;
  const std::size_t count = job.given().size();
  check_sizes({job.fluid, {job.given(), job.given(), input.z}, job.output, {}});
  const auto require = [](bool holds, const char* message) {
    if (!holds) {
      throw std::invalid_argument(message);
    }
  };
  require(input.T.empty() || input.p.empty(), "give T or p, not both");
  require(input.vapor_fraction.size() <= 1 || input.vapor_fraction.size() == count,
          "vapor_fraction must have one value, or one for each state");
  require(input.guess.empty() || (input.guess.size() == 2 * count * job.fluid.size() &&
                                  input.guess_found.size() == count),
          "guess and guess_found must have a row for each state");
  require(job.stable.empty() || job.stable.size() == count, "stable must have one for each state");
  require(job.output.tpd.empty(), "for tpd, pass the result to stability()");
  return share_chunks(count, 256, options, [&] {
    return [worker = std::make_shared<SaturationWorker>(job)](auto... chunk) {
      return worker->run(chunk...);
    };
  });
}

}  // namespace detail

/// Writes both phases as the batch flash() does, with the p or T that it finds. `stable`, if it is
/// not empty, gets 0 where another phase would already have formed, and otherwise 1.
inline bool saturation(const Fluid& fluid, const SaturationInput& input, const BatchOutput& output,
                       std::span<std::uint8_t> stable = {}, const BatchOptions& options = {}) {
  return detail::run_saturation(
      {fluid, input, output, stable, detail::run_batch<detail::BatchReal>}, options);
}

}  // namespace tieline
