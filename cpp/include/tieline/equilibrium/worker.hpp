#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <utility>

#include "tieline/equilibrium/pipeline.hpp"
#include "tieline/equilibrium/solvers.hpp"

namespace tieline::detail {

/// One thread's share of a batch.
template <class Real, class Solvers = DefaultSolvers>
class Worker {
 public:
  explicit Worker(Solvers solvers = {}) : solvers_(std::move(solvers)) {}

  /// Flashes these states, a variant of the model at a time.
  template <class Range, class Proceed>
  bool run(const Job& job, const Range& indices, Proceed proceed) {
    const Models& models = models_of(job.fluid);
    const std::size_t n = job.fluid.size();
    for (const std::size_t index : indices) {
      const std::span<const double> z = row_of(job.input.z, index, n);
      const Status status = check_state(job.input.T[index], job.input.p[index], z);
      if (status == Status::converged) {
        groups_[models.variant_for(z)].push_back(index);
      } else {
        write_failure(job.output, index, n, status, job.input.phases.max_phases);
      }
    }
    for (std::size_t variant = 0; variant < groups_.size(); ++variant) {
      Indices& group = groups_[variant];
      if (!group.empty() && !pipeline_.run(job, solvers_.model(models, variant), group, proceed)) {
        return false;
      }
      group.clear();
    }
    return true;
  }

 private:
  Solvers solvers_;
  Pipeline<Real, Solvers> pipeline_{solvers_};
  std::array<Indices, Models::max_variants> groups_;
};

}  // namespace tieline::detail
