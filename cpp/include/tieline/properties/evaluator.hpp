// The properties of phases in equilibrium, and how they answer a change in T or p.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

#include "tieline/eos/derivatives.hpp"
#include "tieline/properties/transfer.hpp"

namespace tieline::detail {

template <class Real>
class Evaluator {
 public:
  MassTransfer<Real> transfer;  ///< with the phases, and their mixture
  std::array<Thermal<Real>, most_phases> phases;
  Vector<Caloric<Real>> ideal;
  Thermal<Real> frozen;       ///< the sum of the phases
  Thermal<Real> equilibrium;  ///< the same, with mass transfer in its curvature

  Evaluator(const Model& model, std::size_t slots) : transfer(model, slots), model_(model) {
    derivatives_.bind(model);
    ideal.resize(model.size());
    feed_.resize(model.fluid_size);
  }

  void set_conditions(std::size_t lane, double T, double p) {
    set_lane(T_, lane, T);
    set_lane(p_, lane, p);
  }

  /// One fluid of these amounts, on its stable root. set_conditions() comes next.
  void load_feed(std::size_t lane, std::span<const double> z) {
    const double total = std::accumulate(z.begin(), z.end(), 0.0);
    std::ranges::transform(z, feed_.begin(), [total](double amount) { return amount / total; });
    const double whole = 1;
    const Label label = Label::vapor;
    load(lane, {1, 1, {&whole, 1}, {&not_a_number, 1}, feed_, {&label, 1}});
  }

  void load(std::size_t lane, const PhasesView& state) {
    set_conditions(lane, state.T, state.p);
    for (std::size_t k = 0; k < transfer.slots.size(); ++k) {
      PhaseSlot<Real>& slot = transfer.slots[k];
      const std::size_t source = state.has(k) ? k : 0;
      const auto x = state.compositions.subspan(source * model_.fluid_size);
      const bool is_solid = state.labels[source] == Label::solid;
      Freezing<double> change;
      for (std::size_t i = 0; i < model_.size(); ++i) {
        const Component& component = model_.components[i];
        set_lane(slot.x[i], lane, x[component.index]);
        if (is_solid && x[component.index] == 1) {
          change = freezing(component.fusion, state.T, state.p);
        }
      }
      set_lane(slot.fraction, lane, state.has(k) ? state.fractions[k] : 0.0);
      set_lane(slot.is_present, lane, state.has(k) ? 1.0 : 0.0);
      set_lane(slot.is_fluid, lane, is_solid ? 0.0 : 1.0);
      set_lane(volumes_[k], lane, state.volumes[source]);
      set_lane(freezing_[k].g, lane, change.g);
      set_lane(freezing_[k].h, lane, change.h);
      set_lane(freezing_[k].Z, lane, change.Z);
      set_lane(freezing_[k].cp, lane, change.cp);
    }
  }

  void run() {
    run_phases();
    equilibrium = frozen;
    equilibrium.curvature = transfer.add_to(frozen.curvature);
  }

  /// All but `equilibrium`.
  TIELINE_KERNEL void run_phases() {
    transfer.mixture().set_conditions(T_, p_);
    derivatives_.set_temperature(model_, T_);
    const TemperatureTerms<Real> terms(T_);
    for (std::size_t i = 0; i < model_.size(); ++i) {
      ideal[i] = terms.of(model_.components[i].ideal_gas);
    }
    frozen = {};
    for (std::size_t k = 0; k < transfer.slots.size(); ++k) {
      if (any(transfer.slots[k].is_present > 0.0)) {
        evaluate(k);
        add_phase(k);
      }
    }
    Curvature<Real>& c = frozen.curvature;
    c.determinant = c.cp * c.softness - square(c.expansion);
  }

  /// Without the shift. Infinite for what a solid does not hold.
  void find_ln_phi(std::size_t k, Vector<Real>& ln_phi) {
    const PhaseSlot<Real>& slot = transfer.slots[k];
    transfer.mixture().expand(slot.phase.potential, ln_phi);
    for (std::size_t i = 0; i < model_.size(); ++i) {
      ln_phi[i] =
          select(slot.is_fluid + slot.x[i] > 0.0, ln_phi[i] + freezing_[k].g, Real(infinity));
    }
  }

 private:
  /// In a pure fluid's dome both roots are stable, so the stored volume has to choose, if known.
  struct NearestRoot {
    static OuterRoots<Real> roots(const Cubic<Real>& cubic, const Real& wanted) {
      const auto [low, high] = outer_roots(cubic);
      const Real middle = low * high;
      return {select(wanted * wanted >= middle, high, low),
              select(wanted * wanted < middle, low, high)};
    }
  };

  /// A solid is its subcooled liquid, and the change on freezing.
  TIELINE_KERNEL void evaluate(std::size_t k) {
    Mixture<Real>& mixture = transfer.mixture();
    const Vector<Real>& x = transfer.slots[k].x;
    Phase<Real>& phase = transfer.slots[k].phase;
    const Freezing<Real>& solid = freezing_[k];
    Caloric<Real> gas;
    Real x_ln_x = 0.0;
    Real shift = 0.0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      gas = {mul_add(x[i], ideal[i].cp, gas.cp), mul_add(x[i], ideal[i].h, gas.h),
             mul_add(x[i], ideal[i].s, gas.s)};
      x_ln_x = mul_add(x[i], log(max(x[i], Real(1e-300))), x_ln_x);
      shift = mul_add(x[i], Real(model_.components[i].shifted_b), shift);
    }
    const Real density = mixture.density();
    mixture.project(x, phase.moments);
    phase.Z = (volumes_[k] + shift) * density - solid.Z;
    phase.B = dot(phase.moments, model_.covolume) * density;
    const NearestRoot nearest;
    mixture.evaluate(phase, stable_root, nearest);

    PhaseDerivatives<Real>& d = derivatives_;
    d.evaluate(mixture, phase, x);
    for (std::size_t i = 0; i < x.size(); ++i) {
      transfer.by_t[k][i] = d.by_ln_t[i] - solid.h;
      transfer.by_q[k][i] = d.by_ln_p[i] + solid.Z;
    }
    const Real cp = gas.cp + d.cp + solid.cp;
    const Real h = d.h + solid.h;
    const Real g = phase.gibbs + solid.g;
    phases[k] = {.Z = phase.Z + solid.Z - shift * density,
                 .h = gas.h + h - shift * density,
                 .s = gas.s - x_ln_x - log(p_ / standard_pressure) + h - g,
                 .mixing = x_ln_x + g,
                 .mixing_by_t = -h,
                 .mixing_by_q = phase.Z + solid.Z - 1.0,
                 .curvature = {cp, d.expansion, d.softness, cp * d.softness - square(d.expansion)}};
  }

  void add_phase(std::size_t k) {
    const Real fraction = transfer.slots[k].fraction;
    using T = Thermal<Real>;
    using C = Curvature<Real>;
    for (const auto member : {&T::Z, &T::h, &T::s, &T::mixing, &T::mixing_by_t, &T::mixing_by_q}) {
      frozen.*member += fraction * phases[k].*member;
    }
    for (const auto member : {&C::cp, &C::expansion, &C::softness}) {
      frozen.curvature.*member += fraction * phases[k].curvature.*member;
    }
  }

  const Model& model_;
  PhaseDerivatives<Real> derivatives_;
  std::vector<double> feed_;
  Real T_ = 1.0, p_ = 1.0;
  std::array<Real, most_phases> volumes_{};
  std::array<Freezing<Real>, most_phases> freezing_;
};

}  // namespace tieline::detail
