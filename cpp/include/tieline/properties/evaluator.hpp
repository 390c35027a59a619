// The properties of phases in equilibrium, and how they answer a change in T or p.
#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "tieline/eos/derivatives.hpp"
#include "tieline/equilibrium/split_newton.hpp"
#include "tieline/properties/thermal.hpp"

namespace tieline::detail {

template <class Real>
class Evaluator {
 public:
  SplitPoint<Real> point;  ///< its vapor is slot 0
  std::array<Thermal<Real>, 2> phases;
  std::array<PhaseDerivatives<Real>, 2> derivatives;
  Vector<Caloric<Real>> ideal;
  Thermal<Real> frozen;       ///< the sum of the phases
  Thermal<Real> equilibrium;  ///< the same, with mass transfer in its curvature
  Mask<Real> is_univariant{};
  /// The moles that enter slot 0 for a unit rise in t, and in q.
  Vector<Real> transfer_by_t, transfer_by_q;

  explicit Evaluator(const Model& model) : model_(model) {
    point.bind(model);
    newton_.bind(model);
    derivatives[0].bind(model);
    derivatives[1].bind(model);
    resize_all(model.size(), ideal, transfer_by_t, transfer_by_q, gap_t_, gap_q_);
    difference_.resize(model.moments);
  }

  void load(std::size_t lane, const PhasesView& state) {
    const std::size_t n = model_.size();
    set_lane(T_, lane, state.T);
    set_lane(p_, lane, state.p);
    set_lane(point.fractions.V, lane, state.fractions[0]);
    set_lane(point.fractions.L, lane, state.fractions[1]);
    set_lane(volumes_[0], lane, state.volumes[0]);
    set_lane(volumes_[1], lane, state.volumes[state.has(1) ? 1 : 0]);
    set_lane(n_phases_, lane, state.has(1) ? 2.0 : 1.0);
    for (std::size_t i = 0; i < n; ++i) {
      set_lane(point.y[i], lane, state.compositions[model_.components[i].index]);
      set_lane(point.x[i], lane, state.compositions[n + model_.components[i].index]);
    }
  }

  void run() {
    point.mixture.set_conditions(T_, p_);
    const TemperatureTerms<Real> terms(T_);
    for (std::size_t i = 0; i < model_.size(); ++i) {
      ideal[i] = terms.of(model_.components[i].ideal_gas);
    }
    evaluate(0, point.y, point.vapor);
    const Mask<Real> is_split = n_phases_ > 1.0;
    if (any(is_split)) {
      evaluate(1, point.x, point.liquid);
    }
    add_phases(is_split);
    equilibrium = frozen;
    is_univariant = is_split;
    if (any(is_split)) {
      add_transfer(is_split);
    }
  }

  /// The moles that enter slot 0 to undo this difference in ln fugacity. Comes after run().
  void respond(const Vector<Real>& residual, Vector<Real>& transfer) {
    newton_.respond(point, residual);
    const Real dv = newton_.substitution_dv + newton_.correction_dv;
    const Real both = point.fractions.V * point.fractions.L;
    for (std::size_t i = 0; i < transfer.size(); ++i) {
      transfer[i] =
          point.y[i] * point.ratio[i] * (dv - both * (residual[i] + newton_.correction[i]));
    }
  }

  /// With the shift, in the fluid's order. Comes after run(), on `double`.
  void write_ln_phi(std::size_t slot, std::span<double> row) {
    point.mixture.expand((slot == 0 ? point.vapor : point.liquid).potential, point.residual);
    for (std::size_t i = 0; i < model_.size(); ++i) {
      const Component& component = model_.components[i];
      row[component.index] = point.residual[i] - component.shifted_b * point.mixture.density();
    }
  }

 private:
  /// In a pure fluid's dome both roots are stable, so the stored volume has to choose.
  struct NearestRoot {
    static OuterRoots<Real> roots(const Cubic<Real>& cubic, const Real& wanted) {
      const auto [low, high] = outer_roots(cubic);
      const Real root = select(wanted * wanted < low * high, low, high);
      return {root, root};
    }
  };

  void evaluate(std::size_t slot, const Vector<Real>& x, Phase<Real>& phase) {
    Caloric<Real> gas;
    Real x_ln_x = 0.0;
    Real shift = 0.0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      gas = {mul_add(x[i], ideal[i].cp, gas.cp), mul_add(x[i], ideal[i].h, gas.h),
             mul_add(x[i], ideal[i].s, gas.s)};
      x_ln_x = mul_add(x[i], log(max(x[i], Real(1e-300))), x_ln_x);
      shift = mul_add(x[i], Real(model_.components[i].shifted_b), shift);
    }
    const Real density = point.mixture.density();
    point.mixture.project(x, phase.moments);
    phase.Z = (volumes_[slot] + shift) * density;
    phase.B = dot(phase.moments, model_.covolume) * density;
    const NearestRoot nearest;
    point.mixture.evaluate(phase, stable_root, nearest);

    PhaseDerivatives<Real>& d = derivatives[slot];
    d.set_temperature(model_, T_);
    d.evaluate(point.mixture, phase, x);
    const Real cp = gas.cp + d.cp;
    phases[slot] = {
        .Z = phase.Z - shift * density,
        .h = gas.h + d.h - shift * density,
        .s = gas.s - x_ln_x - log(p_ / standard_pressure) + d.h - phase.gibbs,
        .mixing = x_ln_x + phase.gibbs,
        .mixing_by_t = -d.h,
        .mixing_by_q = phase.Z - 1.0,
        .curvature = {cp, d.expansion, d.softness, cp * d.softness - square(d.expansion)}};
  }

  void add_phases(const Mask<Real>& is_split) {
    const auto sum = [&](const Real& first, const Real& second) {
      return select(is_split, point.fractions.V * first + point.fractions.L * second, first);
    };
    using T = Thermal<Real>;
    using C = Curvature<Real>;
    for (const auto member : {&T::Z, &T::h, &T::s, &T::mixing, &T::mixing_by_t, &T::mixing_by_q}) {
      frozen.*member = sum(phases[0].*member, phases[1].*member);
    }
    C& c = frozen.curvature;
    for (const auto member : {&C::cp, &C::expansion, &C::softness}) {
      c.*member = sum(phases[0].curvature.*member, phases[1].curvature.*member);
    }
    c.determinant = c.cp * c.softness - square(c.expansion);
  }

  /// K comes from the fugacity coefficients, so that an absent component has one too.
  void prepare_split() {
    const auto [V, L] = point.fractions;
    for (std::size_t a = 0; a < difference_.size(); ++a) {
      difference_[a] = point.liquid.potential[a] - point.vapor.potential[a];
    }
    point.mixture.expand(difference_, point.ln_k);
    for (std::size_t i = 0; i < model_.size(); ++i) {
      point.z[i] = V * point.y[i] + L * point.x[i];
      point.K[i] = bounded_exp(point.ln_k[i]);
      point.ratio[i] = 1.0 / mul_add(V, point.K[i], L);
      gap_t_[i] = derivatives[0].by_ln_t[i] - derivatives[1].by_ln_t[i];
      gap_q_[i] = derivatives[0].by_ln_p[i] - derivatives[1].by_ln_p[i];
    }
    newton_.factor(point);
  }

  void add_transfer(const Mask<Real>& is_split) {
    prepare_split();
    respond(gap_t_, transfer_by_t);
    respond(gap_q_, transfer_by_q);
    // The jump in enthalpy tells a pure fluid's dome from a critical point, where x is near y too.
    const Real jump_t = dot(point.z, gap_t_);
    const Real jump_q = dot(point.z, gap_q_);
    is_univariant = is_split && newton_.spread < 1e-20 * square(jump_t);
    // The transfer's own determinant vanishes with the impurities, and its round-off does not.
    const Mask<Real> is_mixture = is_split && newton_.spread > 1e-10 * square(jump_t);
    const auto part = [&](const Real& regular, const Real& univariant) {
      return select(is_split, select(is_univariant, univariant_response * univariant, regular),
                    Real(0.0));
    };
    const Real cp = part(-dot(gap_t_, transfer_by_t), jump_t * jump_t);
    const Real expansion = part(dot(gap_q_, transfer_by_t), -jump_t * jump_q);
    const Real softness = part(-dot(gap_q_, transfer_by_q), jump_q * jump_q);
    const Curvature<Real>& own = frozen.curvature;
    const Real cross = own.cp * softness + own.softness * cp - 2.0 * own.expansion * expansion;
    equilibrium.curvature = {
        own.cp + cp, own.expansion + expansion, own.softness + softness,
        own.determinant + cross + select(is_mixture, cp * softness - square(expansion), Real(0.0))};
  }

  const Model& model_;
  SplitNewton<Real> newton_;
  Real T_ = 1.0, p_ = 1.0, n_phases_ = 1.0;
  std::array<Real, 2> volumes_{};
  Vector<Real> gap_t_, gap_q_;  ///< the derivatives of ln phi in slot 0, less those in slot 1
  Vector<Real> difference_;
};

}  // namespace tieline::detail
