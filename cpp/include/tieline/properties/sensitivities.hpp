// The analytic derivatives of a converged result, for implicit simulators.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include "tieline/properties/properties.hpp"

namespace tieline {

/// Each quantity has n + 2 derivatives, in a row: by T, by p, and by the amount of each component
/// in one mole of feed. All but that by T hold T, and so on. NaN where T and p do not fix the
/// amounts of the phases, as in a pure fluid's dome.
struct Sensitivities {
  std::vector<double> phase_fractions;  ///< a row for each slot
  std::vector<double> compositions;     ///< n rows for each slot
  std::vector<double> v, h;             ///< 1 row each, of the mixture
};

namespace detail {

class SensitivitySolver {
 public:
  explicit SensitivitySolver(Evaluator<double>& evaluator)
      : e_(evaluator),
        slots_(evaluator.transfer.slots),
        model_(evaluator.transfer.mixture().model()),
        n_(model_.size()),
        phi_(slots_.size()),
        ratios_(slots_.size()) {
    resize_tables(slots_.size(), n_, residuals_, added_, ln_phi_);
    hessian_.resize(model_.moments);
    out_.phase_fractions.resize(slots_.size() * (n_ + 2));
    out_.compositions.resize(slots_.size() * n_ * (n_ + 2));
    resize_all(n_ + 2, out_.v, out_.h);
  }

  /// The evaluator has been loaded with `state`.
  const Sensitivities& solve(const PhasesView& state) {
    e_.run();
    state_ = &state;
    used_ = state.count();
    by_conditions();
    for (std::size_t k = 0; used_ > 1 && k < used_; ++k) {
      e_.transfer.mixture().find_hessian(slots_[k].phase, hessian_, slots_[k].is_fluid);
      expansion_.expand(e_.transfer.mixture(), hessian_, phi_[k]);
      e_.find_ln_phi(k, ln_phi_[k]);
    }
    for (std::size_t j = 0; j < n_; ++j) {
      by_amount(j);
    }
    if (e_.transfer.is_univariant) {
      for (auto* values : {&out_.phase_fractions, &out_.compositions, &out_.v, &out_.h}) {
        std::ranges::fill(*values, not_a_number);
      }
    }
    return out_;
  }

 private:
  void restore_equilibrium(const PerPhase<double>& residuals) {
    if (used_ > 1) {
      e_.transfer.respond(residuals, added_);
    } else {
      std::ranges::fill(added_[0], 0.0);
    }
  }

  void by_conditions() {
    const double T = state_->T;
    const double p = state_->p;
    restore_equilibrium(e_.transfer.by_t);
    write_phases(0, 1 / T);
    restore_equilibrium(e_.transfer.by_q);
    write_phases(1, 1 / p);
    const Curvature<double>& c = e_.equilibrium.curvature;
    out_.v[0] = gas_constant * c.expansion / p;
    out_.v[1] = -gas_constant * T * c.softness / (p * p);
    out_.h[0] = gas_constant * c.cp;
    out_.h[1] = gas_constant * T * (e_.equilibrium.Z - c.expansion) / p;
  }

  /// x_j / z_j of each phase, from ln phi, so that an absent component has them too.
  void find_ratios(std::size_t j) {
    double least = infinity;
    for (std::size_t k = 0; k < used_; ++k) {
      least = min(least, ln_phi_[k][j]);
    }
    double total = 0;
    for (std::size_t k = 0; k < used_; ++k) {
      ratios_[k] = used_ > 1 ? std::exp(least - ln_phi_[k][j]) : 1;
      total += slots_[k].fraction * ratios_[k];
    }
    for (double& ratio : ratios_) {
      ratio /= total;
    }
  }

  /// The mole is first shared out as the K-values say, and then mass moves.
  void by_amount(std::size_t j) {
    find_ratios(j);
    for (std::size_t k = 0; used_ > 1 && k < used_; ++k) {
      for (std::size_t i = 0; i < n_; ++i) {
        residuals_[k][i] = ratios_[k] * (phi_[k].at(i, j) - 1);
      }
    }
    restore_equilibrium(residuals_);
    for (std::size_t k = 0; k < used_; ++k) {
      added_[k][j] += slots_[k].fraction * ratios_[k];
    }
    const std::size_t column = 2 + model_.components[j].index;
    write_phases(column, 1);
    write_totals(column);
  }

  void write_phases(std::size_t column, double factor) {
    for (std::size_t k = 0; k < slots_.size(); ++k) {
      const double total = k < used_ ? std::accumulate(added_[k].begin(), added_[k].end(), 0.0) : 0;
      const double dilution = column < 2 ? 0.0 : slots_[k].fraction;
      out_.phase_fractions[k * (n_ + 2) + column] = factor * (total - dilution);
      for (std::size_t i = 0; i < n_; ++i) {
        const std::size_t index = model_.components[i].index;
        const double x = state_->compositions[k * n_ + index];
        // An unused slot repeats the feed.
        const double of_feed = column < 2 ? 0.0 : (column == 2 + index ? 1.0 : 0.0) - x;
        out_.compositions[(k * n_ + index) * (n_ + 2) + column] =
            k < used_ ? factor * (added_[k][i] - x * total) / slots_[k].fraction : of_feed;
      }
    }
  }

  /// From the partial molar volumes and enthalpies.
  void write_totals(std::size_t column) {
    double Z = -e_.frozen.Z;
    double h = -e_.frozen.h;
    for (std::size_t k = 0; k < used_; ++k) {
      for (std::size_t i = 0; i < n_; ++i) {
        const double shift = model_.components[i].shifted_b * e_.transfer.mixture().density();
        Z += added_[k][i] * (1 + e_.transfer.by_q[k][i] - shift);
        h += added_[k][i] * (e_.ideal[i].h - e_.transfer.by_t[k][i] - shift);
      }
    }
    out_.v[column] = Z * gas_constant * state_->T / state_->p;
    out_.h[column] = h * gas_constant * state_->T;
  }

  Evaluator<double>& e_;
  const std::vector<PhaseSlot<double>>& slots_;
  const Model& model_;
  std::size_t n_, used_ = 0;
  const PhasesView* state_ = nullptr;
  Sensitivities out_;
  HessianExpansion<double> expansion_;
  Symmetric<double> hessian_;
  std::vector<Symmetric<double>> phi_;  ///< d ln phi / dn
  Vector<double> ratios_;
  PerPhase<double> residuals_, ln_phi_;
  PerPhase<double> added_;  ///< the change in each phase's amounts
};

}  // namespace detail

/// `h` is empty unless every component has ideal-gas data. Throws if the flash failed.
inline Sensitivities sensitivities(const Fluid& fluid, const FlashResult& result) {
  const detail::PhasesView state = detail::view_of(result);
  detail::Evaluator<double> evaluator(models_of(fluid).model(0), result.labels.size());
  evaluator.load(0, state);
  Sensitivities found = detail::SensitivitySolver(evaluator).solve(state);
  if (std::ranges::any_of(fluid.data().ideal_gas, [](auto& gas) { return gas.bounds.empty(); })) {
    found.h.clear();
  }
  return found;
}

}  // namespace tieline
