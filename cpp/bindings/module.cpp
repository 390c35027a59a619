#include <string>
#include <vector>

#include "bindings.hpp"

namespace {

/// The kernel modules that this processor can run, the fastest last.
std::vector<std::string> instruction_sets() {
#ifdef __aarch64__
  return {"neon"};
#else
  std::vector<std::string> sets{"baseline"};
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    sets.emplace_back("avx2");
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512vl")) {
      sets.emplace_back("avx512");
    }
  }
#endif
  return sets;
#endif
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  module.attr("version") = TIELINE_VERSION;
  module.def("instruction_sets", &instruction_sets);
  tieline::bindings::bind_fluid(module);
  tieline::bindings::bind_flash(module);
  tieline::bindings::bind_boundary(module);
  tieline::bindings::bind_methods(module);
  tieline::bindings::bind_properties(module);
}
