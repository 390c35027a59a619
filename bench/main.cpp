#include <cmath>
#include <memory>

#include "harness.hpp"

/// Callgrind counts only what this calls.
extern "C" [[gnu::noinline]] void tieline_measured_region(const bench::Work& work) {
  work();
  benchmark::ClobberMemory();
}

namespace bench {
namespace {

/// A series from methane to a heavy end, in which only methane has a kij: the rank stays 3.
Case series(std::size_t n) {
  tieline::FluidData data{.kij = std::vector(n, std::vector<double>(n))};
  std::vector<double> z;
  for (std::size_t i = 0; i < n; ++i) {
    const double size = static_cast<double>(i) / static_cast<double>(n - 1);
    data.names.push_back(std::to_string(i));
    data.tc.push_back(190 + 600 * std::sqrt(size));
    data.pc.push_back(46e5 - 35e5 * std::sqrt(size));
    data.acentric.push_back(0.01 + 0.9 * size);
    data.molar_mass.push_back(0.016 + 0.3 * size);
    data.kij[0][i] = data.kij[i][0] = 0.06 * size;
    z.push_back(i == 0 ? 0.2 * static_cast<double>(n) : std::exp(-3 * size));
  }
  return {"components/" + std::to_string(n), tieline::Fluid(data), z};
}

}  // namespace

std::vector<Case> all_cases() {
  std::vector<Case> cases{
#include "fluids.inc"
  };
  for (const std::size_t n : {2U, 5U, 10U, 20U, 50U, 100U, 200U}) {
    cases.push_back(series(n));
  }
  return cases;
}

void add(const std::string& name, std::size_t items, const std::function<Work()>& prepare) {
  // Over every run, since the library may repeat one to find how long it takes.
  const auto total = std::make_shared<double>();
  const auto run = [=](benchmark::State& state) {
    const Work work = prepare();
    work();  // Builds the models and warms the caches.
    while (state.KeepRunningBatch(static_cast<benchmark::IterationCount>(items))) {
      tieline_measured_region(work);
      *total += static_cast<double>(items);
    }
    state.counters["items"] = *total;
  };
  benchmark::RegisterBenchmark(name.c_str(), run);  // NOLINT(clang-analyzer-*): it keeps them.
}

}  // namespace bench

int main(int argc, char** argv) {
  bench::add_solvers();
  bench::add_flashes();
  bench::add_limits();
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) {
    return 2;
  }
  benchmark::AddCustomContext("build", TIELINE_BUILD);
  return benchmark::RunSpecifiedBenchmarks() > 0 ? 0 : 1;
}
