#include <array>
#include <memory>
#include <optional>
#include <utility>

#include "bindings.hpp"
#include "kernels.hpp"

namespace tieline::bindings {
namespace {

/// A new worker's allocations cost as much as a flash, so each thread keeps its last one.
bool flash_single(const detail::Job& job, const BatchOptions& options) {
  struct Kept {
    Fluid fluid;  ///< The worker points into it.
    detail::Worker<double> worker;
  };
  thread_local std::unique_ptr<Kept> spare;
  // It is out of reach while it runs, as a signal handler may flash too.
  std::unique_ptr<Kept> kept = std::move(spare);
  if (!kept || &kept->fluid.data() != &job.fluid.data()) {
    kept.reset(new Kept{job.fluid, detail::Worker<double>()});  // NOLINT(*-make-unique)
  }
  detail::check_sizes(job);
  const bool finished = detail::Crew(options.keep_going).run(1, [&](detail::Crew::Proceed proceed) {
    kept->worker.run(job, std::array<std::size_t, 1>{0}, proceed);
  });
  spare = finished ? std::move(kept) : nullptr;
  return finished;
}

/// With no capsule, those for a single state.
const Kernels& kernels_in(const std::optional<py::capsule>& simd) {
  static constexpr Kernels single{flash_single, detail::run_specified<double>};
  return simd ? *simd->get_pointer<Kernels>() : single;
}

void flash_arrays(const Fluid& fluid, const py::dict& arrays, bool split, std::size_t threads,
                  const std::optional<py::capsule>& simd) {
  const Kernels& kernels = kernels_in(simd);
  const BatchOutput output = output_of(arrays);
  const detail::Job job{fluid, input_of(arrays), output, {split, !output.tpd.empty()}};
  run_released(threads, [&](const BatchOptions& options) { return kernels.flash(job, options); });
}

void flash_to(const Fluid& fluid, const py::dict& arrays, Specification specification,
              std::size_t threads, const std::optional<py::capsule>& simd) {
  const Kernels& kernels = kernels_in(simd);
  SpecifiedInput input{.specification = specification, .phases = phases_of(arrays)};
  view(arrays, "first", input.first);
  view(arrays, "second", input.second);
  view(arrays, "z", input.z);
  view(arrays, "guess", input.guess);
  view(arrays, "guess_labels", input.guess_labels);
  view(arrays, "guess_T", input.guess_T);
  view(arrays, "guess_p", input.guess_p);
  const detail::SpecifiedJob job{fluid, input, output_of(arrays)};
  run_released(threads,
               [&](const BatchOptions& options) { return kernels.specified(job, options); });
}

}  // namespace

auto runner_in(const py::capsule& simd) -> bool (*)(const detail::Job&, const BatchOptions&) {
  return kernels_in(simd).flash;
}

void bind_flash(py::module_& module) {
  py::enum_<Specification>(module, "Specification")
      .value("ph", Specification::ph)
      .value("ps", Specification::ps)
      .value("Tv", Specification::tv)
      .value("uv", Specification::uv);
  module.def("flash", &flash_arrays);
  module.def("flash_specified", &flash_to);
}

}  // namespace tieline::bindings
