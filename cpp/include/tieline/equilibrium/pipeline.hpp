// Drives states through the stages of a flash, one state in each lane of `Real`.
//
// States need different numbers of iterations, and a pack that waited for its slowest lane would
// idle half the time. So each stage has a queue, a lane takes the next state as soon as its own is
// done, and a stage runs only when it is full, until the input runs out.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <span>
#include <vector>

#include "tieline/equilibrium/feed.hpp"
#include "tieline/equilibrium/guess.hpp"
#include "tieline/equilibrium/job.hpp"
#include "tieline/equilibrium/multiphase_split.hpp"
#include "tieline/equilibrium/scout.hpp"
#include "tieline/equilibrium/stability.hpp"

namespace tieline::detail {

/// A stage, the states in its lanes, and those that wait for a lane.
template <class Stage, std::size_t Lanes>
struct Station {
  static constexpr unsigned all_lanes = (1U << Lanes) - 1;

  Stage stage;
  std::array<State*, Lanes> states{};
  unsigned busy = 0;
  std::vector<State*> queue;

  /// Moves waiting states into idle lanes, and says how many are then busy.
  std::size_t refill() {
    while (busy != all_lanes && !queue.empty()) {
      const auto lane = static_cast<std::size_t>(std::countr_one(busy));
      states[lane] = queue.back();
      queue.pop_back();
      stage.load(lane, *states[lane]);
      busy |= 1U << lane;
    }
    return static_cast<std::size_t>(std::popcount(busy));
  }

  /// One iteration. Calls finish(lane, state) for each state that it completes, and frees the lane
  /// unless that returns true.
  template <class Solvers, class Finish>
  void step(Solvers& solvers, Finish finish) {
    solvers.count_iteration(busy);
    for (unsigned done = stage.step(solvers) & busy; done != 0; done &= done - 1) {
      const auto lane = static_cast<std::size_t>(std::countr_zero(done));
      stage.store(lane, *states[lane]);
      if (!finish(lane, *states[lane])) {
        busy &= ~(1U << lane);
      }
    }
  }
};

template <class Real, class Solvers>
class Pipeline {
 public:
  explicit Pipeline(Solvers& solvers) : solvers_(solvers) {}

  /// Flashes the valid states `indices`, which all have the variant `model`. Gives up, returning
  /// false, if keep_going() does; that is asked after every iteration.
  template <class KeepGoing>
  bool run(const Job& job, const Model& model, std::span<const std::size_t> indices,
           KeepGoing keep_going) {
    reset(job, model);
    while (keep_going()) {
      const std::array busy{scouts_.refill(), searches_.refill(), splits_.refill(),
                            multiphase_.refill()};
      const auto fullest = std::ranges::max_element(busy);
      if (*fullest < lanes && !indices.empty()) {
        const std::size_t count = std::min(lanes, indices.size());
        admit(indices.first(count));
        indices = indices.subspan(count);
      } else if (*fullest > 0) {
        step(fullest - busy.begin());
      } else {
        return true;
      }
    }
    return false;
  }

 private:
  static constexpr std::size_t lanes = lane_count<Real>;

  void bind(const Model& model, const PhaseOptions& phases) {
    model_ = &model;
    phases_ = phases;
    feed_.bind(model);
    scouts_.stage.bind(model);
    searches_.stage.bind(model, phases.max_phases);
    splits_.stage.bind(model, solvers_);
    const bool is_multiphase = phases != PhaseOptions();
    if (is_multiphase) {
      multiphase_.stage.bind(model, phases.max_phases);
    }
    // New states are admitted only when every stage has a lane to spare.
    states_.resize(lanes + (is_multiphase ? 4 : 3) * (lanes - 1));
    for (State& state : states_) {
      state.resize(model, phases.max_phases);
    }
    for (auto* list : {&spare_, &scouts_.queue, &searches_.queue, &splits_.queue}) {
      list->reserve(states_.size());
    }
    multiphase_.queue.reserve(is_multiphase ? states_.size() : 0);
  }

  void reset(const Job& job, const Model& model) {
    job_ = &job;
    if (model_ != &model || phases_ != job.input.phases) {
      bind(model, job.input.phases);
    }
    scouts_.busy = searches_.busy = splits_.busy = multiphase_.busy = 0;
    for (auto* list :
         {&spare_, &scouts_.queue, &searches_.queue, &splits_.queue, &multiphase_.queue}) {
      list->clear();
    }
    for (State& state : states_) {
      spare_.push_back(&state);
    }
  }

  void admit(std::span<const std::size_t> indices) {
    const std::size_t n = job_->fluid.size();
    std::array<State*, lanes> admitted{};
    for (std::size_t lane = 0; lane < indices.size(); ++lane) {
      admitted[lane] = spare_.back();
      spare_.pop_back();
      read_state(job_->input, indices[lane], n, *model_, *admitted[lane]);
      feed_.load(lane, *admitted[lane]);
    }
    solvers_.begin_state();
    feed_.run(solvers_);
    for (std::size_t lane = 0; lane < indices.size(); ++lane) {
      State& state = *admitted[lane];
      feed_.store(lane, state);
      const Task guessed = read_guess(job_->input, *model_, state);
      const bool is_estimated = guessed == Task::trial && solvers_.estimate(*model_, state);
      route(state, search(state).begin(is_estimated ? Task::split : guessed));
    }
  }

  void step(std::ptrdiff_t stage) {
    switch (stage) {
      case 0:
        return step_scouts();
      case 1:
        return step_searches();
      case 2:
        return step_splits(splits_);
      default:
        return step_splits(multiphase_);
    }
  }

  void step_searches() {
    searches_.step(solvers_, [this](std::size_t /*lane*/, State& state) {
      route(state, search(state).after_trial());
      return false;
    });
  }

  void step_scouts() {
    scouts_.step(solvers_, [this](std::size_t lane, State& state) {
      if (!state.trial.converged) {
        searches_.queue.push_back(&state);
        return false;
      }
      const Task task = search(state).after_trial();
      if (task == Task::trial) {
        scouts_.stage.restart(lane, state);
      } else {
        route(state, task);
      }
      return task == Task::trial;
    });
  }

  template <class Splits>
  void step_splits(Splits& splits) {
    splits.step(solvers_, [this](std::size_t /*lane*/, State& state) {
      route(state, search(state).after_split());
      return false;
    });
  }

  void route(State& state, Task task) {
    if (task == Task::done) {
      solvers_.end_state(state);
      write_state(job_->output, job_->fluid.size(), *model_, state);
      spare_.push_back(&state);
    } else if (task == Task::multiphase_split) {
      multiphase_.queue.push_back(&state);
    } else {
      (task == Task::trial ? scouts_.queue : splits_.queue).push_back(&state);
    }
  }

  Search search(State& state) const { return {*model_, job_->goal, job_->input.phases, state}; }

  Solvers& solvers_;
  FeedStage<Real> feed_;
  Station<ScoutStage<Real>, lanes> scouts_;
  Station<StabilityStage<Real>, lanes> searches_;
  Station<typename Solvers::template Split<Real>, lanes> splits_;
  Station<MultiphaseStage<Real>, lanes> multiphase_;
  std::vector<State> states_;
  std::vector<State*> spare_;
  const Job* job_ = nullptr;
  const Model* model_ = nullptr;
  PhaseOptions phases_;
};

}  // namespace tieline::detail
