// Tests many points of a line, or critical points, for a phase that would already have formed.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "tieline/batch/flash.hpp"

namespace tieline::detail {

/// run_batch(), for some `Real`.
using BatchRunner = bool (*)(const Job&, const BatchOptions&);

class Inspector {
 public:
  Inspector(const Fluid& fluid, BatchRunner runner) : fluid_(fluid), runner_(runner) {}

  void clear() { resize_all(0, T_, p_, z_); }

  /// One phase stands for all that are in equilibrium with it, as they share its tangent plane.
  void add(const Model& model, double T, double p, const Vector<double>& x) {
    T_.push_back(T);
    p_.push_back(p);
    z_.resize(T_.size() * fluid_.size());
    write_composition(model, std::span(z_).last(fluid_.size()), [&](auto i) { return x[i]; });
  }

  void run() {
    resize_all(T_.size(), status_, tpd_);
    trial_.resize(z_.size());
    const Goal goal{.split = false, .certify = true, .thorough = false};
    if (!T_.empty()) {
      runner_({fluid_, {T_, p_, z_}, {.status = status_, .tpd = tpd_, .trial = trial_}, goal},
              {.threads = 1});
    }
  }

  /// Not if the test failed. The margin is for the phases that touch the plane.
  [[nodiscard]] bool is_stable(std::size_t k) const { return tpd_[k] > -1e-9; }

  /// The phase that would form, or NaN.
  [[nodiscard]] Vector<double> trial(const Model& model, std::size_t k) const {
    Vector<double> w(model.size());
    model.read_composition(std::span(trial_).subspan(k * fluid_.size(), fluid_.size()), w);
    return w;
  }

 private:
  const Fluid& fluid_;
  BatchRunner runner_;
  std::vector<double> T_, p_, z_, tpd_, trial_;
  std::vector<Status> status_;
};

/// The feed's model and its mole fractions. Throws std::invalid_argument if it is not valid.
inline std::pair<const Model&, Vector<double>> checked_feed(const Fluid& fluid,
                                                            std::span<const double> z) {
  require_size("z", z.size(), fluid.size());
  if (!is_valid_feed(z)) {
    throw std::invalid_argument(describe(Status::invalid_feed));
  }
  const Models& models = models_of(fluid);
  const Model& model = models.model(models.variant_for(z));
  Vector<double> x(model.size());
  model.read_composition(z, x);
  return {model, x};
}

}  // namespace tieline::detail
