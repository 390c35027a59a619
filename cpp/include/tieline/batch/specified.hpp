// The flash of many states from their enthalpy, entropy, volume or energy.
#pragma once

#include <memory>
#include <stdexcept>

#include "tieline/batch/flash.hpp"
#include "tieline/properties/properties.hpp"
#include "tieline/specification/worker.hpp"

namespace tieline {
namespace detail {

template <class Real>
bool run_specified(const SpecifiedJob& job, const BatchOptions& options) {
  const SpecifiedInput& input = job.input;
  const std::size_t count = input.first.size();
  check_sizes({job.fluid,
               {input.first, input.second, input.z, input.guess, input.guess_labels, input.phases},
               job.output,
               {}});
  for (const auto values : {input.guess_T, input.guess_p}) {
    if (values.size() > 1 && values.size() != count) {
      throw std::invalid_argument("guess_T and guess_p must have one value, or one for each state");
    }
  }
  if (!job.output.tpd.empty()) {
    throw std::invalid_argument("for tpd, pass the result to stability()");
  }
  if (input.specification != Specification::tv) {
    require_ideal_gas(job.fluid, input.z);
  }
  return share_chunks(count, 1024, options, [&] {
    return [worker = std::make_shared<SpecifiedWorker<Real>>(job)](auto... chunk) {
      return worker->run(chunk...);
    };
  });
}

}  // namespace detail

/// As the batch flash(), but finding T or p or both, which it writes to `output.T` and `output.p`.
/// Throws std::invalid_argument if a component lacks the ideal-gas data that all but (T, v) need.
inline bool flash_specified(const Fluid& fluid, const SpecifiedInput& input,
                            const BatchOutput& output, const BatchOptions& options = {}) {
  return detail::run_specified<detail::BatchReal>({fluid, input, output}, options);
}

}  // namespace tieline
