// Bubble points, dew points and states of a given vapor fraction, at a given T or p.
//
// With no guess, they are where the feed's lines cross that T or p. So none is mistaken for the
// trivial solution, and states with the same feed share the cost of the lines.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <ranges>
#include <span>
#include <stdexcept>
#include <vector>

#include "tieline/boundary/atlas.hpp"
#include "tieline/boundary/choice.hpp"
#include "tieline/boundary/sweep.hpp"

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
      : job_(job),
        n_(job.fluid.size()),
        held_(job.input.T.empty() ? axis::q : axis::t),
        inspector_(job.fluid, job.runner) {}

  /// States that follow one another with the same feed and phase fraction are taken together.
  template <class Proceed>
  bool run(std::size_t begin, std::size_t end, Proceed proceed) {
    for (std::size_t index = begin; index < end && proceed(); ++index) {
      if (const Status status = check(index); status != Status::converged) {
        fail(index, status);
        continue;
      }
      if (!is_same_line(index)) {
        finish_group();
        start_line(index);
      }
      group_.push_back(index);
    }
    finish_group();
    return proceed();
  }

 private:
  static constexpr double coarse_step = 0.3;

  [[nodiscard]] std::optional<double> fraction(std::size_t index) const {
    const auto value = row_of(job_.input.vapor_fraction, index, 1);
    return value.empty() ? std::nullopt : std::optional(value[0]);
  }

  [[nodiscard]] double beta(std::size_t index) const {
    return min(fraction(index).value_or(0), 1 - fraction(index).value_or(0));
  }

  [[nodiscard]] Status check(std::size_t index) const {
    const double value = job_.given()[index];
    if (!(beta(index) >= 0)) {
      return Status::invalid_specification;
    }
    return check_state(held_ == axis::t ? value : 1, held_ == axis::q ? value : 1,
                       row_of(job_.input.z, index, n_));
  }

  [[nodiscard]] bool is_same_line(std::size_t index) const {
    return system_ && system_->beta == beta(index) &&
           std::ranges::equal(feed_, row_of(job_.input.z, index, n_));
  }

  void start_line(std::size_t index) {
    feed_ = row_of(job_.input.z, index, n_);
    const auto [model, x] = checked_feed(job_.fluid, feed_);
    system_ = std::make_unique<BoundarySystem>(model, x, beta(index));
    state_.resize(model);
    curves_.reset();
  }

  void finish_group() {
    if (!job_.input.guess.empty() && !group_.empty()) {
      try_guesses();
    }
    if (!group_.empty()) {
      cross_lines();
    }
    group_.clear();
  }

  /// Leaves in the group those states whose guess led nowhere.
  void try_guesses() {
    std::vector<std::vector<Candidate>> found(group_.size());
    for (std::size_t k = 0; k < group_.size(); ++k) {
      if (auto point = from_guess(group_[k]); point && choice().suits(*point)) {
        found[k].push_back(candidate(group_[k], *point));
      }
    }
    inspect(found);
    Indices left;
    for (std::size_t k = 0; k < group_.size(); ++k) {
      if (!found[k].empty() && found[k][0].is_wanted && found[k][0].point.stable) {
        write(group_[k], found[k][0].point);
      } else {
        left.push_back(group_[k]);
      }
    }
    group_ = left;
  }

  std::optional<BoundaryPoint> from_guess(std::size_t index) {
    const Model& model = system_->model;
    std::array phases{system_->z, system_->z};
    std::array<double, 2> offsets{};
    for (std::size_t k = 0; k < 2; ++k) {
      model.read_composition(job_.input.guess.subspan((2 * index + k) * n_, n_), phases[k]);
      for (std::size_t i = 0; i < model.size(); ++i) {
        offsets[k] += abs(phases[k][i] - system_->z[i]);
      }
    }
    const bool y_is_first = offsets[0] >= offsets[1];
    BoundaryPoint point{Vector<double>(axis::ln_k + model.size()), {}};
    point.at[held_] = log(job_.given()[index]);
    point.at[1 - held_] = log(job_.input.guess_found[index]);
    set_ln_k(point.at, phases[y_is_first ? 1 : 0], phases[y_is_first ? 0 : 1]);
    const double root = y_is_first ? vapor_root : liquid_root;
    system_->take_roots(point.at, {-root, root});
    const double contrast = system_->metric.contrast(point.at);
    const bool is_found = system_->beta == 0 && system_->solve(point, held_) > 0 &&
                          system_->metric.contrast(point.at) > max(0.3 * contrast, least_contrast);
    return is_found && frame().holds(point.at) ? std::optional(point) : std::nullopt;
  }

  [[nodiscard]] Frame frame() const {
    const double T_min = lowest_reduced_temperature * mean_tc(system_->model, system_->z);
    return {{log(T_min), log(lowest_pressure)},
            {log(highest_temperature), log(highest_envelope_pressure)}};
  }

  [[nodiscard]] Choice choice() const { return {1 - held_, job_.input.branch, system_->beta == 0}; }

  bool has_vapor(const BoundaryPoint& point) {
    system_->store(point.at, state_);
    state_.T = point.T();
    const Model& model = system_->model;
    const std::array labels = label_phases(
        model, state_,
        {averages(model, state_.best.phases[0]), averages(model, state_.best.phases[1])});
    return std::ranges::count(labels, Label::vapor) > 0;
  }

  Candidate candidate(std::size_t index, const BoundaryPoint& point) {
    const auto wanted = fraction(index);
    const bool is_either = !wanted || *wanted == 0.5 || point.is_critical;
    const bool is_right_way = is_either || point.y_is_lighter() == (*wanted < 0.5);
    const bool with_vapor = has_vapor(point);
    return {point, is_right_way && (system_->beta == 0 || with_vapor), with_vapor};
  }

  void cross_lines() {
    if (!curves_) {
      curves_ = Atlas(*system_, inspector_, frame(), coarse_step).curves;
    }
    std::vector<std::vector<Candidate>> found(group_.size());
    std::vector<Status> otherwise(
        group_.size(), is_complete(*curves_) ? Status::no_solution : Status::not_converged);
    for (std::size_t k = 0; k < group_.size(); ++k) {
      for (const BoundaryCurve& curve : *curves_) {
        for_each_crossing(*system_, curve, held_, log(job_.given()[group_[k]]),
                          [&](const auto& point) {
                            if (point) {
                              found[k].push_back(candidate(group_[k], *point));
                            } else {
                              otherwise[k] = Status::not_converged;
                            }
                          });
      }
    }
    inspect(found);
    for (std::size_t k = 0; k < group_.size(); ++k) {
      if (system_->beta > 0 && !has_stable_answer(found[k])) {
        add_swept(group_[k], found[k]);
      }
      conclude(group_[k], found[k], otherwise[k]);
    }
  }

  static bool has_stable_answer(const std::vector<Candidate>& found) {
    return std::ranges::any_of(
        found, [](const Candidate& one) { return one.is_wanted && one.point.stable; });
  }

  void add_swept(std::size_t index, std::vector<Candidate>& found) {
    for (const BoundaryPoint& point :
         sweep(*system_, job_.fluid, feed_, job_.runner, frame(), held_, log(job_.given()[index]),
               fraction(index).value_or(0))) {
      found.push_back(candidate(index, point));
    }
    inspect({&found, 1});
  }

  static bool is_complete(const std::vector<BoundaryCurve>& curves) {
    return !curves.empty() && std::ranges::none_of(curves, [](const BoundaryCurve& curve) {
      return (curve.ends[0] == CurveEnd::stalled && curve.points.front().stable) ||
             (curve.ends[1] == CurveEnd::stalled && curve.points.back().stable);
    });
  }

  void inspect(std::span<std::vector<Candidate>> found) {
    inspector_.clear();
    for (Candidate& one : found | std::views::join) {
      BoundaryPoint& point = one.point;
      point.stable = system_->has_lowest_roots(point.at);
      inspector_.add(system_->model, point.T(), point.p(), system_->composition(0));
    }
    inspector_.run();
    std::size_t k = 0;
    for (Candidate& one : found | std::views::join) {
      one.point.stable = inspector_.is_stable(k++) && one.point.stable;
    }
  }

  void conclude(std::size_t index, std::vector<Candidate>& found, Status otherwise) {
    const bool had_any = std::ranges::any_of(found, &Candidate::is_wanted);
    std::erase_if(found, [&](const Candidate& one) {
      return !one.point.stable && !system_->is_locally_stable(one.point.at);
    });
    // Where a fraction is just that of the water in the feed, its line of two liquids is
    // degenerate.
    const bool is_sure =
        otherwise != Status::not_converged || (system_->beta > 0 && has_stable_answer(found));
    if (const Candidate* best = choice().best(found); best != nullptr && is_sure) {
      write(index, best->point);
    } else {
      fail(index,
           had_any && otherwise == Status::no_solution ? Status::needs_more_phases : otherwise);
    }
  }

  void write(std::size_t index, const BoundaryPoint& point) {
    system_->store(point.at, state_);
    state_.index = index;
    state_.T = held_ == axis::t ? job_.given()[index] : point.T();
    state_.p = held_ == axis::q ? job_.given()[index] : point.p();
    write_state(job_.output, n_, system_->model, state_);
    put<std::uint8_t>(job_.stable, index, point.stable ? 1 : 0);
  }

  void fail(std::size_t index, Status status) const {
    write_failure(job_.output, index, n_, status);
    put<std::uint8_t>(job_.stable, index, 0);
  }

  const SaturationJob& job_;
  std::size_t n_, held_;
  Inspector inspector_;
  std::span<const double> feed_;
  std::unique_ptr<BoundarySystem> system_;
  std::optional<std::vector<BoundaryCurve>> curves_;
  Indices group_;
  State state_;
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
