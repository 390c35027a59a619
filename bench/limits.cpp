// How far the default flash is from what its kernels allow, and what memory it works in.
#include <bit>
#include <numeric>

#include "harness.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace bench {
namespace {

using namespace tieline::detail;

constexpr std::size_t lanes = lane_count<BatchReal>;
constexpr std::size_t chunk = 4096;

/// From a composition to every ln phi, with no derivatives, at a T and p that are already set.
Work ln_phi(const Case& sample) {
  const Models& models = models_of(sample.fluid);
  const Model& model = models.model(models.variant_for(sample.z));
  std::vector<double> z(model.size());
  model.read_composition(sample.z, z);
  std::vector<Mixture<BatchReal>> mixtures(8);
  const Conditions conditions(mixtures.size() * lanes);
  for (std::size_t k = 0; k < mixtures.size(); ++k) {
    BatchReal T{};
    BatchReal p{};
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      set_lane(T, lane, conditions.T[k * lanes + lane]);
      set_lane(p, lane, conditions.p[k * lanes + lane]);
    }
    mixtures[k].bind(model);
    mixtures[k].set_conditions(T, p);
  }
  Phase<BatchReal> phase;
  phase.resize(model);
  const Vector<BatchReal> x(z.begin(), z.end());
  return [=, values = x]() mutable {
    DefaultSolvers solvers;
    for (Mixture<BatchReal>& mixture : mixtures) {
      mixture.project(x, phase.moments);
      mixture.evaluate<Order::first>(phase, stable_root, solvers);
      mixture.expand(phase.potential, values);
      benchmark::DoNotOptimize(values.data());
    }
  };
}

/// Of the lanes that did some kind of work, those that had a use for it.
struct Share {
  double useful = 0, all = 0;

  void add(unsigned bits) {
    useful += std::popcount(bits);
    all += bits == 0 ? 0 : lanes;
  }
};

struct CountingSolvers : DefaultSolvers {
  Share* iterations;
  Share* newton_steps;

  void count_iteration(unsigned bits) const { iterations->add(bits); }
  void count_newton_step(unsigned bits) const { newton_steps->add(bits); }
};

double heap_bytes() {
#ifdef __GLIBC__
  const auto usage = mallinfo2();
  return static_cast<double>(usage.uordblks + usage.hblkhd);
#else
  return not_a_number;
#endif
}

void record_usage(benchmark::State& state, const Case& sample) {
  const Conditions conditions(chunk);
  std::vector<tieline::Status> status(chunk);
  const Job job{sample.fluid, {conditions.T, conditions.p, sample.z}, {.status = status}, {}};
  const Models& models = models_of(sample.fluid);
  benchmark::DoNotOptimize(&models.model(models.variant_for(sample.z)));
  Indices indices(chunk);
  std::iota(indices.begin(), indices.end(), std::size_t{0});
  Share iterations;
  Share newton_steps;
  while (state.KeepRunning()) {
    const double before = heap_bytes();
    Worker<BatchReal, CountingSolvers> worker({{}, &iterations, &newton_steps});
    worker.run(job, indices, [] { return true; });
    state.counters["bytes"] = heap_bytes() - before;
  }
  state.counters["items"] = chunk;
  state.counters["busy"] = iterations.useful / iterations.all;
  state.counters["newton"] = newton_steps.useful / newton_steps.all;
}

}  // namespace

void add_limits() {
  for (const Case& sample : all_cases()) {
    add("ln_phi/" + sample.name, 8 * lanes, [=] { return ln_phi(sample); });
    // NOLINTNEXTLINE(clang-analyzer-*): the library keeps it.
    benchmark::RegisterBenchmark(("usage/" + sample.name).c_str(), record_usage, sample)
        ->Iterations(1);
  }
}

}  // namespace bench
