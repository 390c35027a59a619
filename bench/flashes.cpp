// Whole flashes on one thread, at random states of the standard workload. An iteration is one
// flash.
#include <memory>

#include "choices.hpp"
#include "harness.hpp"

namespace bench {
namespace {

constexpr std::size_t batch_size = 2048;
constexpr std::size_t scalar_size = 256;

struct States : Conditions {
  Case sample;
  std::vector<double> fractions, compositions;
  std::vector<tieline::Status> status;

  States(const Case& of, std::size_t count)
      : Conditions(count),
        sample(of),
        fractions(2 * count),
        compositions(2 * count * of.z.size()),
        status(count) {}

  [[nodiscard]] tieline::BatchInput input() const { return {.T = T, .p = p, .z = sample.z}; }
  tieline::BatchOutput output() {
    return {.status = status, .phase_fractions = fractions, .compositions = compositions};
  }
};

Work simd(const Case& sample) {
  return [states = States(sample, batch_size)]() mutable {
    tieline::flash(states.sample.fluid, states.input(), states.output(), {.threads = 1});
  };
}

Work scalar(const Case& sample) {
  return [states = States(sample, scalar_size),
          flasher = std::make_shared<tieline::Flasher>(sample.fluid)] {
    for (std::size_t k = 0; k < scalar_size; ++k) {
      flasher->flash(states.T[k], states.p[k], states.sample.z);
    }
  };
}

void add_method(const std::string& name, const Case& sample, const tieline::Method& method) {
  add("method/" + name + "/" + sample.name, scalar_size, [=]() -> Work {
    return [method, states = States(sample, scalar_size)]() mutable {
      tieline::flash(states.sample.fluid, method, states.input(), states.output(), {},
                     {.threads = 1});
    };
  });
}

void add_default(const Case& sample) {
  add("flash/simd/" + sample.name, batch_size, [=] { return simd(sample); });
  add("flash/scalar/" + sample.name, scalar_size, [=] { return scalar(sample); });
}

void add_methods(const Case& sample) {
  for (const auto& [name, solver] : cubic_solvers) {
    add_method(std::string("cubic/") + name, sample, {.cubic = solver});
  }
  for (const auto& [name, solver] : balance_solvers) {
    add_method(std::string("rachford_rice/") + name, sample, {.rachford_rice = solver});
  }
  for (const auto& [name, update] : updates) {
    add_method(std::string("update/") + name, sample, {.update = update});
  }
}

}  // namespace

void add_flashes() {
  for (const Case& sample : all_cases()) {
    add_default(sample);
    if (sample.name.ends_with("feed1")) {
      add_methods(sample);
    }
  }
}

}  // namespace bench
