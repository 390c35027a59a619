// Runs many searches for T and p in step. Each round flashes those that are left, from their last
// phases, and evaluates them; both use every SIMD lane.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "tieline/equilibrium/worker.hpp"
#include "tieline/specification/lever.hpp"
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

struct SpecifiedJob {
  const Fluid& fluid;
  SpecifiedInput input;
  BatchOutput output;
};

template <class Real>
class SpecifiedWorker {
 public:
  explicit SpecifiedWorker(const SpecifiedJob& job)
      : job_(job),
        n_(job.fluid.size()),
        slots_(job.input.phases.max_phases),
        model_(models_of(job.fluid).model(0)),
        evaluator_(model_, slots_) {}

  template <class Proceed>
  bool run(std::size_t begin, std::size_t end, Proceed proceed) {
    admit(begin, end);
    const BatchInput input{now_.T,      now_.p,           feeds_, now_.compositions,
                           now_.labels, job_.input.phases};
    const Job flashes{job_.fluid, input, now_.output(), {}};
    while (!to_flash_.empty() || !to_evaluate_.empty()) {
      if (!flasher_.run(flashes, to_flash_, proceed)) {
        return false;
      }
      collect_flashes();
      evaluating_.swap(to_evaluate_);
      to_evaluate_.clear();
      // Packs of single phases skip most of the work.
      std::ranges::partition(evaluating_, [this](auto row) { return now_.n_phases[row] > 1; });
      for (std::size_t k = 0; k < evaluating_.size() && proceed(); k += lanes) {
        evaluate(std::span(evaluating_).subspan(k, std::min(lanes, evaluating_.size() - k)));
      }
    }
    return proceed();
  }

 private:
  using Next = ConditionSearch::Next;
  static constexpr std::size_t lanes = lane_count<Real>;

  struct Task {
    ConditionSearch search;
    std::int32_t iterations = 0;
    bool is_levered = false;
  };

  void admit(std::size_t begin, std::size_t end) {
    begin_ = begin;
    now_.resize(end - begin, slots_, n_);
    ends_.resize(2 * (end - begin), slots_, n_);
    outer_ends_.resize(job_.input.specification == Specification::uv ? ends_.T.size() : 0, slots_,
                       n_);
    std::ranges::fill(now_.compositions, not_a_number);
    std::ranges::fill(now_.labels, Label::absent);
    tasks_.assign(end - begin, {});
    const auto z = job_.input.z;
    feeds_ = z.size() == n_ ? z : z.subspan(begin * n_, (end - begin) * n_);
    for (std::size_t row = 0; row < tasks_.size(); ++row) {
      std::ranges::copy(row_of(job_.input.guess, begin + row, slots_ * n_),
                        &now_.compositions[row * slots_ * n_]);
      std::ranges::copy(row_of(job_.input.guess_labels, begin + row, slots_),
                        &now_.labels[row * slots_]);
      const Status status = check(row);
      if (status == Status::converged) {
        tasks_[row].search = first_search(row);
        route(row, Next::flash);
      } else {
        write_failure(job_.output, begin + row, n_, status, slots_);
      }
    }
  }

  [[nodiscard]] Status check(std::size_t row) const {
    const Specification kind = job_.input.specification;
    const double first = job_.input.first[begin_ + row];
    const double second = job_.input.second[begin_ + row];
    const bool has_p = kind == Specification::ph || kind == Specification::ps;
    if (!std::isfinite(second) || (!has_p && second <= 0) ||
        (kind == Specification::uv && !std::isfinite(first))) {
      return Status::invalid_specification;
    }
    return check_state(kind == Specification::tv ? first : 1, has_p ? first : 1,
                       row_of(feeds_, row, n_));
  }

  [[nodiscard]] ConditionSearch first_search(std::size_t row) const {
    const auto& input = job_.input;
    const std::size_t index = begin_ + row;
    const auto z = row_of(feeds_, row, n_);
    const double tc = std::inner_product(z.begin(), z.end(), job_.fluid.data().tc.begin(), 0.0) /
                      std::accumulate(z.begin(), z.end(), 0.0);
    const auto guessed = [index](std::span<const double> values, double otherwise) {
      const auto value = row_of(values, index, 1);
      return !value.empty() && is_positive(value[0]) ? value[0] : otherwise;
    };
    const bool has_t = input.specification == Specification::tv;
    const double T = has_t ? input.first[index] : guessed(input.guess_T, max(1.2 * tc, 300.0));
    const double p = guessed(input.guess_p, gas_constant * T / max(input.second[index], 1e-6));
    return {input.specification,
            input.first[index],
            input.second[index],
            T,
            p,
            lowest_reduced_temperature * tc};
  }

  void collect_flashes() {
    evaluating_.swap(to_flash_);
    to_flash_.clear();
    for (const std::size_t row : evaluating_) {
      tasks_[row].iterations += now_.iterations[row];
      if (now_.status[row] == Status::converged) {
        to_evaluate_.push_back(row);
      } else {
        route(row, tasks_[row].search.after_failure());
      }
    }
  }

  void evaluate(std::span<const std::size_t> rows) {
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      evaluator_.load(lane, now_.view(rows[std::min(lane, rows.size() - 1)]));
    }
    evaluator_.run();
    for (std::size_t lane = 0; lane < rows.size(); ++lane) {
      const std::size_t row = rows[lane];
      Task& task = tasks_[row];
      const Thermal<double> at = get_lane(evaluator_.equilibrium, lane);
      if (std::exchange(task.is_levered, false)) {
        share_out_traces(lane, row);
        route(row, task.search.after_lever(at));
        continue;
      }
      Next next = task.search.after_flash(at);
      now_.copy(row, ends_.output(), 2 * row + task.search.side());
      route(row, next == Next::lever ? lever(row, at) : next);
    }
  }

  Next lever(std::size_t row, const Thermal<double>& at) {
    ConditionSearch& search = tasks_[row].search;
    const Lever ends(model_, ends_, 2 * row, search.shares());
    // Near a critical point a split is first detected when it is already large. That makes a tiny
    // jump, and mixing its ends would spoil their fugacities.
    const bool is_onset = search.jump() < 1e-5 && ends.contrast() < 1e-2;
    if (ends.n_phases() == 1 || is_onset) {
      return search.after_lever(at);
    }
    if (ends.n_phases() > slots_) {
      return search.after_gap();
    }
    ends.write(now_, row);
    return Next::lever;
  }

  /// In a nearly pure fluid, the traces of the mixed ends do not follow their K-values.
  void share_out_traces(std::size_t lane, std::size_t row) {
    const auto& point = evaluator_.transfer.split();
    const bool is_pair = now_.n_phases[row] == 2 && now_.labels[slots_ * row + 1] != Label::solid;
    for (std::size_t i = 0; i < n_ && is_pair; ++i) {
      const double z = get_lane(point.z[i], lane);
      const double x = z * get_lane(point.ratio[i], lane);
      const double y = x * get_lane(point.K[i], lane);
      if (std::max(x, y) < 1e-6) {
        now_.compositions[slots_ * row * n_ + model_.components[i].index] = y;
        now_.compositions[(slots_ * row + 1) * n_ + model_.components[i].index] = x;
      }
    }
  }

  Next outer_lever(std::size_t row) {
    ConditionSearch& search = tasks_[row].search;
    const Lever ends(model_, outer_ends_, 2 * row, search.outer_shares());
    const bool fits = ends.n_phases() <= slots_;
    if (fits) {
      ends.write(now_, row);
      // The end with a vapor has the better pressure.
      const auto volume = [&](std::size_t end) { return outer_ends_.volumes[end * slots_]; };
      now_.p[row] = outer_ends_.p[2 * row + (volume(2 * row) > volume(2 * row + 1) ? 0 : 1)];
    }
    return search.after_outer_lever(fits);
  }

  void route(std::size_t row, Next next) {
    Task& task = tasks_[row];
    if (const auto side = task.search.take_outer_side()) {
      now_.copy(row, outer_ends_.output(), 2 * row + *side);
    }
    next = next == Next::outer_lever ? outer_lever(row) : next;
    if (next == Next::flash) {
      now_.T[row] = task.search.T();
      now_.p[row] = task.search.p();
      to_flash_.push_back(row);
    } else if (next == Next::lever) {
      task.is_levered = true;
      to_evaluate_.push_back(row);
    } else if (task.search.status() == Status::converged) {
      now_.copy(row, job_.output, begin_ + row);
      job_.output.status[begin_ + row] = Status::converged;
      put(job_.output.iterations, begin_ + row, task.iterations);
    } else {
      write_failure(job_.output, begin_ + row, n_, task.search.status(), slots_);
    }
  }

  const SpecifiedJob& job_;
  std::size_t n_, slots_, begin_ = 0;
  const Model& model_;
  std::span<const double> feeds_;
  Worker<Real> flasher_;
  Evaluator<Real> evaluator_;
  PhaseTable now_;                ///< a row for each state
  PhaseTable ends_, outer_ends_;  ///< two rows for each
  std::vector<Task> tasks_;
  Indices to_flash_, to_evaluate_, evaluating_;
};

}  // namespace detail
}  // namespace tieline
