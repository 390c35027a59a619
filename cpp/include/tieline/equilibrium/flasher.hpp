// The flash of one state, on `double`.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "tieline/equilibrium/worker.hpp"

namespace tieline {

/// The phases present fill the first slots: vapor, then liquids by falling v / b, water, solids. An
/// unused slot has fraction 0 and repeats the feed. Unless `status` is converged, all is NaN.
struct FlashResult {
  Status status = Status::not_converged;
  double T = 0, p = 0;
  std::uint8_t n_phases = 0;
  std::int32_t iterations = 0;
  std::vector<Label> labels;
  std::vector<double> phase_fractions;
  std::vector<double> molar_volumes;  ///< m3/mol, with the shift
  std::vector<double> molar_masses;   ///< kg/mol
  std::vector<double> compositions;   ///< slot after slot

  [[nodiscard]] std::span<const double> composition(std::size_t slot) const {
    const std::size_t n = compositions.size() / labels.size();
    return std::span(compositions).subspan(slot * n, n);
  }
  [[nodiscard]] std::span<const double> y() const { return composition(0); }
  [[nodiscard]] std::span<const double> x() const { return composition(1); }
  [[nodiscard]] double density(std::size_t slot) const {  ///< kg/m3
    return molar_masses[slot] / molar_volumes[slot];
  }
  [[nodiscard]] double vapor_fraction() const {
    return labels[0] == Label::vapor || n_phases == 0 ? phase_fractions[0] : 0.0;
  }
};

/// Flashes one state after another in the same memory. Give each thread its own.
class Flasher {
 public:
  /// Throws std::invalid_argument if `phases` is not valid for the fluid.
  explicit Flasher(Fluid fluid, const PhaseOptions& phases = {})
      : fluid_(std::move(fluid)), phases_(phases) {
    detail::check_phases(fluid_, phases);
    detail::resize_all(phases.max_phases, result_.labels, result_.phase_fractions,
                       result_.molar_volumes, result_.molar_masses);
    result_.compositions.resize(phases.max_phases * fluid_.size());
  }

  /// The result lasts until the next call, to which it may be the guess. A bad or unconverged state
  /// gets a status; only an argument of the wrong size throws std::invalid_argument.
  const FlashResult& flash(double T, double p, std::span<const double> z) {
    return run({.T = {&T, 1}, .p = {&p, 1}, .z = z, .phases = phases_});
  }

  const FlashResult& flash(double T, double p, std::span<const double> z,
                           const FlashResult& guess) {
    return run({.T = {&T, 1},
                .p = {&p, 1},
                .z = z,
                .guess = guess.compositions,
                .guess_labels = guess.labels,
                .phases = phases_});
  }

 private:
  const FlashResult& run(const BatchInput& input) {
    const BatchOutput output{.status = {&result_.status, 1},
                             .n_phases = {&result_.n_phases, 1},
                             .iterations = {&result_.iterations, 1},
                             .labels = result_.labels,
                             .phase_fractions = result_.phase_fractions,
                             .molar_volumes = result_.molar_volumes,
                             .molar_masses = result_.molar_masses,
                             .compositions = result_.compositions,
                             .T = {&result_.T, 1},
                             .p = {&result_.p, 1}};
    const detail::Job job{fluid_, input, output, {}};
    detail::check_sizes(job);
    worker_->run(job, std::array<std::size_t, 1>{0}, [] { return true; });
    return result_;
  }

  Fluid fluid_;
  PhaseOptions phases_;
  FlashResult result_;
  std::unique_ptr<detail::Worker<double>> worker_ = std::make_unique<detail::Worker<double>>();
};

/// For a state now and then. In a loop, a Flasher spares the allocations.
inline FlashResult flash(const Fluid& fluid, double T, double p, std::span<const double> z,
                         const PhaseOptions& phases = {}) {
  return Flasher(fluid, phases).flash(T, p, z);
}

}  // namespace tieline
