// What the benchmarks share. Every input is seeded, so that instruction counts repeat.
#pragma once

#include <benchmark/benchmark.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <random>
#include <string>
#include <tieline/tieline.hpp>
#include <utility>
#include <vector>

namespace bench {

struct Case {
  std::string name;
  tieline::Fluid fluid;
  std::vector<double> z;
};

/// Lia's three models with feeds 1, 4 and 7, and a series of 2 to 200 components.
std::vector<Case> all_cases();

inline std::vector<double> uniform(std::size_t count, double low, double high, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  std::vector<double> values(count);
  for (double& value : values) {
    value = low + (high - low) * static_cast<double>(engine() >> 11) * 0x1p-53;
  }
  return values;
}

/// Those of the standard workload.
struct Conditions {
  std::vector<double> T, p;

  explicit Conditions(std::size_t count)
      : T(uniform(count, 273.15, 773.15, 1)), p(uniform(count, 1e5, 500e5, 2)) {}
};

using Work = std::function<void()>;

/// Registers a benchmark. prepare() is not measured; it returns the work, which handles `items`.
void add(const std::string& name, std::size_t items, const std::function<Work()>& prepare);

void add_solvers();
void add_flashes();
void add_limits();

}  // namespace bench
