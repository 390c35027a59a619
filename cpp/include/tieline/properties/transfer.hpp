// The mass that moves between phases to keep them in equilibrium, and what that adds to the
// mixture's heat capacity, expansivity and compressibility.
#pragma once

#include <cstddef>
#include <vector>

#include "tieline/equilibrium/multiphase_newton.hpp"
#include "tieline/equilibrium/split_newton.hpp"
#include "tieline/numeric/pivoted.hpp"
#include "tieline/properties/thermal.hpp"

namespace tieline::detail {

/// Two fluids have a system of their own, which is smaller and keeps its digits as they become
/// alike.
template <class Real>
class MassTransfer {
 public:
  std::vector<PhaseSlot<Real>> slots;
  PerPhase<Real> by_t, by_q;  ///< the derivatives of ln phi in ln T and ln p
  Mask<Real> is_univariant{};

  MassTransfer(const Model& model, std::size_t count) : model_(model) {
    point_.bind(model);
    pair_.bind(model);
    resize_slots(slots, count, model);
    resize_tables(count, model.size(), by_t, by_q);
    resize_all(model.size(), gap_t_, gap_q_, moved_t_, moved_q_);
    difference_.resize(model.moments);
  }

  Mixture<Real>& mixture() { return point_.mixture; }
  /// Of two fluids, after add_to(). Its vapor is slot 0.
  [[nodiscard]] const SplitPoint<Real>& split() const { return point_; }

  Curvature<Real> add_to(const Curvature<Real>& frozen) {
    Real phases = 0.0;
    Real fluids = 0.0;
    for (const PhaseSlot<Real>& slot : slots) {
      phases += slot.is_present;
      fluids += slot.is_present * slot.is_fluid;
    }
    is_general_ = phases > 2.0 || (phases > 1.0 && fluids < 2.0);
    const Mask<Real> is_pair = phases > 1.0 && !is_general_;
    is_univariant = phases < 0.0;
    Curvature<Real> total = frozen;
    if (any(is_pair)) {
      total = select(is_pair, with_pair(frozen, is_pair), total);
    }
    if (any(is_general_)) {
      total = select(is_general_, with_general(frozen), total);
    }
    return total;
  }

  /// The moles that enter each phase to undo these changes in ln fugacity. Comes after add_to(), on
  /// `double`, for two phases or more.
  void respond(const PerPhase<double>& residuals, PerPhase<double>& moved) {
    if (is_general_) {
      general_.solve(mixture(), slots, residuals);
      moved = general_.transfer;
      return;
    }
    respond_in_pair(residuals, gap_t_, moved[0]);
    for (std::size_t i = 0; i < model_.size(); ++i) {
      moved[1][i] = -moved[0][i];
    }
  }

 private:
  /// K comes from the fugacity coefficients, so that an absent component has one too.
  void prepare_pair() {
    const auto [V, L] = point_.fractions = {slots[0].fraction, slots[1].fraction};
    point_.vapor = slots[0].phase;
    point_.liquid = slots[1].phase;
    point_.y = slots[0].x;
    for (std::size_t a = 0; a < difference_.size(); ++a) {
      difference_[a] = point_.liquid.potential[a] - point_.vapor.potential[a];
    }
    mixture().expand(difference_, point_.ln_k);
    for (std::size_t i = 0; i < model_.size(); ++i) {
      point_.z[i] = V * point_.y[i] + L * slots[1].x[i];
      point_.K[i] = bounded_exp(point_.ln_k[i]);
      point_.ratio[i] = 1.0 / mul_add(V, point_.K[i], L);
    }
    pair_.factor(point_);
  }

  /// `gap` gets the difference of the residuals, and `moved` what enters slot 0.
  void respond_in_pair(const PerPhase<Real>& residuals, Vector<Real>& gap, Vector<Real>& moved) {
    for (std::size_t i = 0; i < gap.size(); ++i) {
      gap[i] = residuals[0][i] - residuals[1][i];
    }
    pair_.respond(point_, gap);
    const Real dv = pair_.substitution_dv + pair_.correction_dv;
    const Real both = point_.fractions.V * point_.fractions.L;
    for (std::size_t i = 0; i < gap.size(); ++i) {
      moved[i] = point_.y[i] * point_.ratio[i] * (dv - both * (gap[i] + pair_.correction[i]));
    }
  }

  TIELINE_KERNEL Curvature<Real> with_pair(const Curvature<Real>& frozen,
                                           const Mask<Real>& is_pair) {
    prepare_pair();
    respond_in_pair(by_t, gap_t_, moved_t_);
    respond_in_pair(by_q, gap_q_, moved_q_);
    // The jump in enthalpy tells a pure fluid's dome from a critical point, where x is near y too.
    const Real jump_t = dot(point_.z, gap_t_);
    const Real jump_q = dot(point_.z, gap_q_);
    is_univariant = is_pair && pair_.spread < 1e-20 * square(jump_t);
    Curvature<Real> added{-dot(gap_t_, moved_t_), dot(gap_q_, moved_t_), -dot(gap_q_, moved_q_)};
    // The transfer's own determinant vanishes with the impurities, and its round-off does not.
    added.determinant = select(pair_.spread > 1e-10 * square(jump_t),
                               added.cp * added.softness - square(added.expansion), Real(0.0));
    return frozen +
           select(is_univariant, of_jump<Real>(univariant_response, jump_t, jump_q), added);
  }

  /// First with the fractions held, and then freeing them one by one: each adds a term of rank one.
  /// Those that the phase rule leaves free come last.
  Curvature<Real> with_general(const Curvature<Real>& frozen) {
    if (general_.drive.empty()) {
      general_.bind(model_, slots.size());
    }
    general_.factor(mixture(), slots);
    Curvature<Real> held;
    general_.solve(mixture(), slots, by_t, true);
    held.cp = -work_against(by_t);
    held.expansion = work_against(by_q);
    drive_t_ = general_.drive;
    general_.solve(mixture(), slots, by_q, true);
    held.softness = -work_against(by_q);
    held.determinant = held.cp * held.softness - square(held.expansion);
    Curvature<Real> total = frozen + held;
    PivotedElimination<Real> modes(general_.stiffness, {&drive_t_, &general_.drive});
    const Real components = count_components();
    for (std::size_t k = 0; k < slots.size(); ++k) {
      const auto mode = modes.next([this](std::size_t l) { return slots[l].is_present; });
      const Mask<Real> is_surplus = components <= static_cast<double>(k);
      const Mask<Real> is_free =
          is_general_ && mode.weight > 0.0 && (is_surplus || mode.share < 1e-14);
      is_univariant = is_univariant || is_free;
      const Real give = select(is_free, Real(univariant_response), 1.0 / mode.pivot);
      total =
          total + of_jump(select(mode.weight > 0.0, give, Real(0.0)), mode.sides[0], mode.sides[1]);
    }
    return total;
  }

  [[nodiscard]] Real count_components() const {
    Real count = 0.0;
    for (std::size_t i = 0; i < model_.size(); ++i) {
      Real amount = 0.0;
      for (const PhaseSlot<Real>& slot : slots) {
        amount += slot.x[i];
      }
      count += select(amount > 0.0, Real(1.0), Real(0.0));
    }
    return count;
  }

  /// The transfers sum to zero, so what the residuals have in common is left out with its
  /// round-off.
  [[nodiscard]] Real work_against(const PerPhase<Real>& residuals) const {
    Real sum = 0.0;
    for (std::size_t k = 1; k < slots.size(); ++k) {
      for (std::size_t i = 0; i < model_.size(); ++i) {
        sum = mul_add(residuals[k][i] - residuals[0][i], general_.transfer[k][i], sum);
      }
    }
    return sum;
  }

  const Model& model_;
  SplitPoint<Real> point_;
  SplitNewton<Real> pair_;
  MultiphaseNewton<Real> general_;
  Mask<Real> is_general_{};
  Vector<Real> gap_t_, gap_q_, moved_t_, moved_q_, difference_, drive_t_;
};

}  // namespace tieline::detail
