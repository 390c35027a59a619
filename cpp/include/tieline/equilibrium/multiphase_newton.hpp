// Newton's step on the Gibbs energy of any number of phases. With residuals r_ik in ln fugacity,
// the steps s_ik in ln x and those of the fractions bring every phase to one new plane, lambda:
//   (I + Phi_k X_k) s_k = lambda - r_k,   x_k . s_k = 0,   sum_k x_ik (beta_k s_ik + d beta_k) = 0.
//
// It is the step that mole numbers with a reference phase for each component give (Michelsen,
// 1982). Here each phase is eliminated through its moments instead, so a trace needs no reference,
// a fraction may be zero, and a pure solid is a phase with Phi = 0.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "tieline/equilibrium/newton_system.hpp"

namespace tieline::detail {

template <class Real>
struct PhaseSlot {
  Real fraction = 0.0;
  Real is_present = 0.0, is_fluid = 0.0;  ///< 1 or 0
  Vector<Real> x;
  Phase<Real> phase;
};

/// A vector over the components, for each phase.
template <class Real>
using PerPhase = std::vector<Vector<Real>>;

template <class Real>
void resize_slots(std::vector<PhaseSlot<Real>>& slots, std::size_t count, const Model& model) {
  slots.resize(count);
  for (PhaseSlot<Real>& slot : slots) {
    slot.x.resize(model.size());
    slot.phase.resize(model);
  }
}

template <class... Tables>
void resize_tables(std::size_t count, std::size_t n, Tables&... tables) {
  (tables.assign(count, typename Tables::value_type(n)), ...);
}

template <class Real>
class MultiphaseNewton {
 public:
  using Slots = std::vector<PhaseSlot<Real>>;

  PerPhase<Real> correction;  ///< the change in ln phi
  PerPhase<Real> transfer;    ///< the change in the amounts
  Vector<Real> drive;         ///< what moves the fractions: `stiffness` times their step
  Symmetric<Real> stiffness;  ///< singular where T and p do not fix the fractions
  Mask<Real> definite{};

  void bind(const Model& model, std::size_t count) {
    systems_.resize(count);
    for (NewtonSystem<Real>& system : systems_) {
      system.bind(model);
    }
    resize_tables(count, model.size(), correction, transfer, responses_);
    resize_all(count, drive, step_);
    resize_all(model.size(), plane_, column_);
    stiffness.resize(count);
    capacity_.resize(model.size());
    solution_.resize(model);
    moments_.resize(model.moments);
  }

  void factor(const Mixture<Real>& mixture, const Slots& slots, const Real& trust = 1.0) {
    capacity_.clear();
    Real is_definite = 1.0;
    for (std::size_t k = 0; k < slots.size(); ++k) {
      const PhaseSlot<Real>& slot = slots[k];
      for (std::size_t i = 0; i < plane_.size(); ++i) {
        capacity_.row(i)[i] += mul_add(slot.fraction, slot.x[i], Real(1e-200));
      }
      if (any(is_yielding(slot))) {
        mixture.find_hessian(slot.phase, systems_[k].hessian(), trust);
        const Mask<Real> is_stable = systems_[k].factor(mixture, slot.x);
        is_definite = select(is_stable || !is_yielding(slot), is_definite, Real(0.0));
        add_capacity(mixture, slot, k);
      }
    }
    definite = capacity_.factor() && is_definite > 0.0;
    factor_stiffness(slots);
  }

  /// After factor().
  void solve(const Mixture<Real>& mixture, const Slots& slots, const PerPhase<Real>& residuals,
             bool holds_fractions = false) {
    find_plane(mixture, slots, residuals);
    for (std::size_t k = 0; k < slots.size(); ++k) {
      drive[k] = slots[k].is_present * (dot(slots[k].x, plane_) - dot(slots[k].x, residuals[k]));
      step_[k] = holds_fractions ? 0.0 : drive[k];
    }
    factored_.solve(step_.data());
    for (std::size_t k = 0; k < slots.size(); ++k) {
      for (std::size_t i = 0; i < plane_.size(); ++i) {
        plane_[i] -= step_[k] * responses_[k][i];
      }
    }
    for (std::size_t k = 0; k < slots.size(); ++k) {
      const PhaseSlot<Real>& slot = slots[k];
      const auto gap = [&](std::size_t i) { return plane_[i] - residuals[k][i]; };
      respond(mixture, slot, k, gap);
      for (std::size_t i = 0; i < plane_.size(); ++i) {
        correction[k][i] = -column_[i];
        transfer[k][i] = slot.x[i] * mul_add(slot.fraction, gap(i) + column_[i], step_[k]);
      }
    }
  }

 private:
  static Mask<Real> is_yielding(const PhaseSlot<Real>& slot) {
    return slot.is_present * slot.is_fluid > 0.0;
  }

  /// column_ = (I + Phi X)^-1 v - v
  template <class Values>
  void respond(const Mixture<Real>& mixture, const PhaseSlot<Real>& slot, std::size_t k, Values v) {
    const Mask<Real> yields = is_yielding(slot);
    if (any(yields)) {
      mixture.project([&](std::size_t i) { return slot.x[i] * v(i); }, moments_);
      systems_[k].solve_residual(moments_, solution_);
      mixture.expand(solution_.c, column_);
    }
    for (Real& value : column_) {
      value = select(yields, value, Real(0.0));
    }
  }

  /// What the phase takes up as the plane rises, beyond what an ideal one would.
  void add_capacity(const Mixture<Real>& mixture, const PhaseSlot<Real>& slot, std::size_t k) {
    for (std::size_t j = 0; j < plane_.size(); ++j) {
      respond(mixture, slot, k, [j](std::size_t i) { return Real(i == j ? 1.0 : 0.0); });
      for (std::size_t i = 0; i <= j; ++i) {
        capacity_.row(j)[i] = mul_add(slot.fraction * slot.x[i], column_[i], capacity_.row(j)[i]);
      }
    }
  }

  void factor_stiffness(const Slots& slots) {
    for (std::size_t k = 0; k < slots.size(); ++k) {
      responses_[k] = slots[k].x;
      capacity_.solve(responses_[k].data());
      for (std::size_t l = 0; l <= k; ++l) {
        stiffness.row(k)[l] = select(slots[k].is_present * slots[l].is_present > 0.0,
                                     dot(slots[l].x, responses_[k]), Real(l == k ? 1.0 : 0.0));
      }
    }
    factored_ = stiffness;
    for (std::size_t k = 0; k < slots.size(); ++k) {
      factored_.row(k)[k] *= 1 + 1e-14;
    }
    definite = factored_.factor() && definite;
  }

  /// With the fractions held.
  void find_plane(const Mixture<Real>& mixture, const Slots& slots,
                  const PerPhase<Real>& residuals) {
    std::ranges::fill(plane_, Real(0.0));
    for (std::size_t k = 0; k < slots.size(); ++k) {
      respond(mixture, slots[k], k, [&](std::size_t i) { return residuals[k][i]; });
      for (std::size_t i = 0; i < plane_.size(); ++i) {
        plane_[i] =
            mul_add(slots[k].fraction * slots[k].x[i], residuals[k][i] + column_[i], plane_[i]);
      }
    }
    capacity_.solve(plane_.data());
  }

  std::vector<NewtonSystem<Real>> systems_;
  Symmetric<Real> capacity_;  ///< d (sum_k n_ik) / d lambda_j, with the fractions held
  Symmetric<Real> factored_;  ///< the stiffness
  PerPhase<Real> responses_;  ///< capacity^-1 x_k
  Correction<Real> solution_;
  Vector<Real> plane_, column_, moments_, step_;
};

}  // namespace tieline::detail
