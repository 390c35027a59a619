#pragma once

#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <string>

#include "tieline/equilibrium/arrays.hpp"

namespace tieline::detail {

/// One call's arguments.
struct Job {
  const Fluid& fluid;
  BatchInput input;
  BatchOutput output;
  Goal goal;
};

inline void check_phases(const Fluid& fluid, const PhaseOptions& phases) {
  if (phases.max_phases < 2 || phases.max_phases > most_phases) {
    throw std::invalid_argument("max_phases must be 2, 3 or 4");
  }
  const auto require = [&](bool is_wanted, Ice ice, const char* message) {
    if (is_wanted && std::ranges::none_of(models_of(fluid).components(),
                                          [ice](auto& one) { return one.fusion.ice == ice; })) {
      throw std::invalid_argument(message);
    }
  };
  require(phases.dry_ice, Ice::dry, "dry ice needs a component with the molar mass and tc of CO2");
  require(phases.water_ice, Ice::water,
          "ice needs a component with the molar mass and tc of water");
}

inline void check_sizes(const Job& job) {
  check_phases(job.fluid, job.input.phases);
  const std::size_t slots = job.input.phases.max_phases;
  const std::size_t count = job.input.T.size();
  const std::size_t n = job.fluid.size();
  const auto require = [count](const char* name, std::size_t size, std::size_t width,
                               bool excused) {
    if (size != count * width && !excused) {
      throw std::invalid_argument(std::string(name) + " has " + std::to_string(size) +
                                  " values, but " + std::to_string(count) + " states need " +
                                  std::to_string(count * width));
    }
  };
  const auto optional = [&](const char* name, auto array, std::size_t width) {
    require(name, array.size(), width, array.empty());
  };
  const auto& [T, p, z, guess, labels, phases] = job.input;
  require("p", p.size(), 1, false);
  require("z", z.size(), n, z.size() == n);
  require("guess", guess.size(), slots * n, guess.empty() || guess.size() == slots * n);
  require("guess_labels", labels.size(), slots, labels.empty() || labels.size() == slots);
  const BatchOutput& output = job.output;
  require("status", output.status.size(), 1, false);
  optional("the output T", output.T, 1);
  optional("the output p", output.p, 1);
  optional("n_phases", output.n_phases, 1);
  optional("iterations", output.iterations, 1);
  optional("labels", output.labels, slots);
  optional("phase_fractions", output.phase_fractions, slots);
  optional("molar_volumes", output.molar_volumes, slots);
  optional("molar_masses", output.molar_masses, slots);
  optional("compositions", output.compositions, slots * n);
  require("tpd", output.tpd.size(), 1, output.tpd.empty() && output.trial.empty());
  optional("trial", output.trial, n);
}

}  // namespace tieline::detail
