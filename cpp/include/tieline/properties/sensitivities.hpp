// The analytic derivatives of a converged result, for implicit simulators.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>
#include <vector>

#include "tieline/properties/properties.hpp"

namespace tieline {

/// Each quantity has n + 2 derivatives, in a row: by T, by p, and by the amount of each component
/// in one mole of feed. All but that by T hold T, and so on. NaN in a pure fluid's dome.
struct Sensitivities {
  std::vector<double> phase_fractions;  ///< 2 rows
  std::vector<double> compositions;     ///< 2 n rows
  std::vector<double> v, h;             ///< 1 row each, of the mixture
};

namespace detail {

class SensitivitySolver {
 public:
  explicit SensitivitySolver(Evaluator<double>& evaluator)
      : e_(evaluator), model_(evaluator.point.mixture.model()), n_(model_.size()) {
    resize_all(n_, residual_, transfer_, added_[0], added_[1]);
    hessian_.resize(model_.moments);
    out_.phase_fractions.resize(slots * (n_ + 2));
    out_.compositions.resize(slots * n_ * (n_ + 2));
    resize_all(n_ + 2, out_.v, out_.h);
  }

  /// The evaluator has been run on `state`.
  const Sensitivities& solve(const PhasesView& state) {
    state_ = &state;
    is_split_ = state.has(1);
    by_conditions();
    for (std::size_t slot = 0; is_split_ && slot < slots; ++slot) {
      hessian_.clear();
      e_.point.mixture.add_hessian(slot == 0 ? e_.point.vapor : e_.point.liquid, 1.0, hessian_);
      expansion_.expand(e_.point.mixture, hessian_, phi_[slot]);
    }
    for (std::size_t j = 0; j < n_; ++j) {
      by_amount(j);
    }
    if (e_.is_univariant) {
      for (auto* values : {&out_.phase_fractions, &out_.compositions, &out_.v, &out_.h}) {
        std::ranges::fill(*values, not_a_number);
      }
    }
    return out_;
  }

 private:
  void by_conditions() {
    const double T = state_->T;
    const double p = state_->p;
    const Curvature<double>& c = e_.equilibrium.curvature;
    for (std::size_t column = 0; column < 2; ++column) {
      for (std::size_t i = 0; i < n_; ++i) {
        const double transfer = column == 0 ? e_.transfer_by_t[i] / T : e_.transfer_by_q[i] / p;
        added_[0][i] = is_split_ ? transfer : 0.0;
        added_[1][i] = -added_[0][i];
      }
      write_phases(column);
    }
    out_.v[0] = gas_constant * c.expansion / p;
    out_.v[1] = -gas_constant * T * c.softness / (p * p);
    out_.h[0] = gas_constant * c.cp;
    out_.h[1] = gas_constant * T * (e_.equilibrium.Z - c.expansion) / p;
  }

  /// The mole is first shared out as K_j says, and then mass moves to restore equal fugacities.
  void by_amount(std::size_t j) {
    std::ranges::fill(added_[0], 0.0);
    std::ranges::fill(added_[1], 0.0);
    added_[0][j] = 1;
    if (is_split_) {
      const double in_x = e_.point.ratio[j];
      const double in_y = e_.point.K[j] * in_x;
      for (std::size_t i = 0; i < n_; ++i) {
        residual_[i] = in_y * (phi_[0].at(i, j) - 1) - in_x * (phi_[1].at(i, j) - 1);
      }
      e_.respond(residual_, transfer_);
      for (std::size_t i = 0; i < n_; ++i) {
        added_[0][i] = (i == j ? state_->fractions[0] * in_y : 0.0) + transfer_[i];
        added_[1][i] = (i == j ? state_->fractions[1] * in_x : 0.0) - transfer_[i];
      }
    }
    const std::size_t column = 2 + model_.components[j].index;
    write_phases(column);
    write_totals(column);
  }

  void write_phases(std::size_t column) {
    for (std::size_t slot = 0; slot < slots; ++slot) {
      // An unused slot repeats the feed.
      const std::size_t source = is_split_ ? slot : 0;
      const Vector<double>& x = source == 0 ? e_.point.y : e_.point.x;
      const double total = std::accumulate(added_[source].begin(), added_[source].end(), 0.0);
      const double dilution = column < 2 ? 0.0 : state_->fractions[slot];
      out_.phase_fractions[slot * (n_ + 2) + column] = is_split_ ? total - dilution : 0.0;
      for (std::size_t i = 0; i < n_; ++i) {
        const std::size_t row = slot * n_ + model_.components[i].index;
        out_.compositions[row * (n_ + 2) + column] =
            (added_[source][i] - x[i] * total) / state_->fractions[source];
      }
    }
  }

  /// From the partial molar volumes and enthalpies.
  void write_totals(std::size_t column) {
    double Z = -e_.frozen.Z;
    double h = -e_.frozen.h;
    for (std::size_t slot = 0; slot < (is_split_ ? slots : 1); ++slot) {
      for (std::size_t i = 0; i < n_; ++i) {
        const double shift = model_.components[i].shifted_b * e_.point.mixture.density();
        Z += added_[slot][i] * (1 + e_.derivatives[slot].by_ln_p[i] - shift);
        h += added_[slot][i] * (e_.ideal[i].h - e_.derivatives[slot].by_ln_t[i] - shift);
      }
    }
    out_.v[column] = Z * gas_constant * state_->T / state_->p;
    out_.h[column] = h * gas_constant * state_->T;
  }

  Evaluator<double>& e_;
  const Model& model_;
  std::size_t n_;
  const PhasesView* state_ = nullptr;
  bool is_split_ = false;
  Sensitivities out_;
  HessianExpansion<double> expansion_;
  Symmetric<double> hessian_;
  std::array<Symmetric<double>, 2> phi_;  ///< d ln phi / dn
  std::array<Vector<double>, 2> added_;   ///< the change in each phase's amounts
  Vector<double> residual_, transfer_;
};

}  // namespace detail

/// `h` is empty unless every component has ideal-gas data. Throws if the flash failed.
inline Sensitivities sensitivities(const Fluid& fluid, const FlashResult& result) {
  const detail::PhasesView state = detail::view_of(result);
  detail::Evaluator<double> evaluator(models_of(fluid).model(0));
  evaluator.load(0, state);
  evaluator.run();
  Sensitivities found = detail::SensitivitySolver(evaluator).solve(state);
  if (std::ranges::any_of(fluid.data().ideal_gas, [](auto& gas) { return gas.bounds.empty(); })) {
    found.h.clear();
  }
  return found;
}

}  // namespace tieline
