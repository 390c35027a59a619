// The phases that several sets of K-values make of the feed, and how far they are from equilibrium.
//
// Every lane has the same number of slots. A solid is a phase with a fixed ln phi, prohibitive for
// all components but its own, and an empty slot is one in which all are prohibitive.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "tieline/equilibrium/feed.hpp"
#include "tieline/equilibrium/labels.hpp"
#include "tieline/equilibrium/multiphase_newton.hpp"
#include "tieline/rachford_rice/multiphase.hpp"

namespace tieline::detail {

template <class Real>
struct MultiphasePoint {
  Mixture<Real> mixture;
  Vector<Real> z;
  Real feed_gibbs{};

  PerPhase<Real> ln_k;  ///< the input of evaluate(), which takes ln E off it
  MultiphaseBalance<Real> balance;
  std::vector<PhaseSlot<Real>> slots;
  Vector<Real> ln_totals;   ///< of the mole fractions, before they were normalized
  Vector<Real> plane;       ///< ln(x_i phi_i / z_i), averaged over where the component is
  PerPhase<Real> residual;  ///< each phase's own, less that
  Real largest_residual{}, largest_ln_k{};
  Real gibbs{};        ///< over R T, less that of the feed
  Real gibbs_scale{};  ///< the size of its terms

  void bind(const Model& model, std::size_t count) {
    mixture.bind(model);
    balance.resize(count, model.size());
    resize_slots(slots, count, model);
    resize_tables(count, model.size(), ln_k, residual, fixed_ln_phi_);
    resize_all(model.size(), z, plane, ln_e_);
    ln_totals.resize(count);
  }

  /// Takes the phases of state.candidate.
  void load(std::size_t lane, const State& state) {
    mixture.load(lane, state.sqrt_a, state.density);
    set_lane(z, lane, state.z);
    set_lane(feed_gibbs, lane, state.feed_gibbs);
    for (std::size_t k = 0; k < slots.size(); ++k) {
      const FoundPhase& phase = state.candidate.phases[k];
      const bool is_used = k < state.candidate.n_phases;
      solids_[lane][k] = is_used ? phase.solid : no_solid;
      set_lane(balance.beta[k], lane, is_used ? phase.fraction : 0.0);
      set_lane(slots[k].is_fluid, lane, is_used && !phase.is_solid() ? 1.0 : 0.0);
      for (std::size_t i = 0; i < z.size(); ++i) {
        const bool is_own = i == solids_[lane][k];
        set_lane(fixed_ln_phi_[k][i], lane,
                 is_own ? solid_of(mixture.model(), state, i).ln_phi : prohibitive);
      }
    }
  }

  /// Says where the material balance converged.
  Mask<Real> evaluate() {
    for (std::size_t k = 0; k < slots.size(); ++k) {
      for (std::size_t i = 0; i < z.size(); ++i) {
        balance.K[k][i] = select(z[i] > 0.0, bounded_exp(ln_k[k][i]), Real(1.0));
      }
    }
    const Mask<Real> is_balanced = balance.template solve<true>(z);
    for (std::size_t i = 0; i < z.size(); ++i) {
      ln_e_[i] = -log(balance.inverse_e[i]);
      plane[i] = 0.0;
    }
    for (std::size_t k = 0; k < slots.size(); ++k) {
      evaluate_slot(k);
    }
    compare_phases();
    return is_balanced;
  }

  [[nodiscard]] Real root_noise() const {
    Real noise = 0.0;
    for (const PhaseSlot<Real>& slot : slots) {
      noise = select(slot.is_present > 0.0, noise + slot.phase.root_noise(), noise);
    }
    return noise;
  }

  /// The largest difference in ln x. Infinite unless both are fluids.
  [[nodiscard]] Real distance(std::size_t k, std::size_t l) const {
    const Real offset = ln_totals[k] - ln_totals[l];
    Real largest = 0.0;
    for (std::size_t i = 0; i < z.size(); ++i) {
      largest = max(largest, select(z[i] > 0.0, abs(ln_k[k][i] - ln_k[l][i] - offset), Real(0.0)));
    }
    return select(slots[k].is_fluid * slots[l].is_fluid > 0.0, largest, Real(infinity));
  }

  /// Writes the phases that are present: the fluids by falling v / b, and then the solids.
  void store(std::size_t lane, State& state) const {
    Equilibrium& found = state.candidate;
    found.n_phases = 0;
    found.gibbs = get_lane(gibbs, lane);
    found.gibbs_scale = get_lane(gibbs_scale, lane);
    found.mismatch = get_lane(largest_residual, lane);
    get_lane(plane, lane, found.plane);
    for (std::size_t k = 0; k < slots.size(); ++k) {
      if (get_lane(slots[k].fraction, lane) > 0) {
        store_slot(lane, k, state, found.phases[found.n_phases++]);
      }
    }
    std::ranges::sort(
        std::span(found.phases).first(found.n_phases), {}, [](const FoundPhase& phase) {
          return phase.is_solid() ? static_cast<double>(phase.solid) : -phase.Z / phase.B;
        });
  }

 private:
  void evaluate_slot(std::size_t k) {
    PhaseSlot<Real>& slot = slots[k];
    const Real inverse_total = 1.0 / balance.totals[k];
    ln_totals[k] = log(balance.totals[k]);
    slot.fraction = balance.beta[k] * balance.totals[k];
    slot.is_present = select(slot.fraction > 0.0, Real(1.0), Real(0.0));
    const auto ratio = [&](std::size_t i) { return balance.K[k][i] * balance.inverse_e[i]; };
    mixture.project([&](std::size_t i) { return slot.x[i] = z[i] * ratio(i) * inverse_total; },
                    slot.phase.moments);
    mixture.evaluate(slot.phase);
    Vector<Real>& own = residual[k];
    mixture.expand(slot.phase.potential, own);
    for (std::size_t i = 0; i < z.size(); ++i) {
      ln_k[k][i] = min(ln_k[k][i], Real(max_exponent)) - ln_e_[i];
      own[i] = select(slot.is_fluid > 0.0, own[i], fixed_ln_phi_[k][i]) + ln_k[k][i] - ln_totals[k];
      plane[i] = mul_add(balance.beta[k] * ratio(i), own[i], plane[i]);
    }
  }

  void compare_phases() {
    gibbs = dot(z, plane) - feed_gibbs;
    gibbs_scale = abs(feed_gibbs);
    largest_residual = largest_ln_k = 0.0;
    for (std::size_t k = 0; k < slots.size(); ++k) {
      const Real is_present = slots[k].is_present;
      gibbs_scale = max(gibbs_scale, is_present * slots[k].phase.gibbs_scale());
      for (std::size_t i = 0; i < z.size(); ++i) {
        residual[k][i] -= plane[i];
        const Mask<Real> counts = is_present * z[i] > 0.0;
        largest_residual = max(largest_residual, select(counts, abs(residual[k][i]), Real(0.0)));
        largest_ln_k = max(largest_ln_k, select(counts, abs(ln_k[k][i]), Real(0.0)));
      }
    }
  }

  void store_slot(std::size_t lane, std::size_t k, const State& state, FoundPhase& phase) const {
    get_lane(slots[k].phase, lane, phase);
    get_lane(slots[k].x, lane, phase.x);
    phase.fraction = get_lane(slots[k].fraction, lane);
    for (std::size_t i = 0; i < z.size(); ++i) {
      phase.ln_ratio[i] = get_lane(ln_k[k][i], lane) - get_lane(ln_totals[k], lane);
    }
    phase.solid = solids_[lane][k];
    if (phase.is_solid()) {
      std::ranges::fill(phase.x, 0.0);
      phase.x[phase.solid] = 1;
      phase.Z = solid_of(mixture.model(), state, phase.solid).Z;
    }
  }

  std::array<std::array<std::size_t, most_phases>, lane_count<Real>> solids_{};
  PerPhase<Real> fixed_ln_phi_;
  Vector<Real> ln_e_;
};

}  // namespace tieline::detail
