// All that the algorithms know of the equation of state: the basis g of basis.hpp, and the
// gradient h and Hessian F of the residual Gibbs energy in the moments. For one mole,
//   ln phi_i = g_i . h,   d ln phi_i / d n_j = g_i . F g_j.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "tieline/eos/basis.hpp"
#include "tieline/eos/phase.hpp"

namespace tieline::detail {

template <class Real>
struct Weighted {
  const Phase<Real>& phase;
  Real weight;
};

/// Which of a phase's `derivatives` are wanted.
enum class Order : std::uint8_t { first, second, second_at_volume };

/// A model at the temperature and pressure of each lane.
template <class Real>
class Mixture : public Basis<Real> {
 public:
  using Basis<Real>::attract, Basis<Real>::density, Basis<Real>::model, Basis<Real>::scale;

  /// Completes a phase from its moments, with solvers.roots() for the cubic.
  template <Order Wanted = Order::second, class Solvers>
  void evaluate(Phase<Real>& phase, const Real& wanted_root, Solvers& solvers) {
    attract(phase.moments, phase.attraction);
    complete<Wanted>(phase, wanted_root, solvers);
  }

  void evaluate(Phase<Real>& phase, const Real& wanted_root = stable_root) {
    const DefaultRoots solvers;
    evaluate(phase, wanted_root, solvers);
  }

  /// The same, from its moments and its attraction.
  template <Order Wanted = Order::second, class Solvers>
  TIELINE_KERNEL void complete(Phase<Real>& phase, const Real& wanted_root,
                               Solvers& solvers) const {
    const CubicForm& form = model().form;
    const auto [A, B] = mix(phase);
    const auto roots = solvers.roots(free_volume_cubic(form, A, B), phase.Z - phase.B);
    const CubicRoot<Real> root = choose_root(form, A, B, roots, wanted_root);
    adopt<Wanted>(phase, A, B, root);
  }

  /// Completes a phase at this (v - b) / b, whether or not that is a root. Returns G_V, which is 1
  /// less the phase's own pressure over p. Unless it `HoldsVolume`, the potential is that after
  /// Newton's step to the root.
  template <bool HoldsVolume = false>
  Real evaluate_at(Phase<Real>& phase, const Real& free_ratio) {
    attract(phase.moments, phase.attraction);
    const auto [A, B] = mix(phase);
    adopt<HoldsVolume ? Order::second_at_volume : Order::second>(
        phase, A, B, root_at(model().form, A, B, free_ratio * B));
    GibbsDerivatives<Real>& d = phase.derivatives;
    const Real imbalance = 1.0 - d.swelling.n - A * d.swelling.d;
    const Triple<Real> swelling{d.swelling.n, d.swelling.b * density(), d.swelling.d};
    for (std::size_t a = 0; a < model().moments; ++a) {
      phase.potential[a] += imbalance * d.compliance * along(phase, a, swelling);
    }
    return imbalance;
  }

  /// hessian = the sum of weight F over these phases
  template <std::size_t Count>
  TIELINE_KERNEL void find_hessian(const std::array<Weighted<Real>, Count>& phases,
                                   Symmetric<Real>& hessian) const {
    Real curvature = 0.0;
    for (const auto& [phase, weight] : phases) {
      curvature = mul_add(2.0 * weight, phase.derivatives.gradient.d, curvature);
    }
    const std::size_t size = model().moments;
    const double* const moles = model().moles.data();
    const double* const covolume = model().covolume.data();
    Real* row = hessian.row(0);
    for (std::size_t a = 0; a < size; row += ++a) {
      Real by_n = 0.0;
      Real by_b = 0.0;
      std::array<Real, Count> by_d;
      TIELINE_UNROLL
      for (std::size_t k = 0; k < Count; ++k) {
        const auto& [phase, weight] = phases[k];
        const Triple<Real> response =
            phase.derivatives.hessian_times({moles[a], covolume[a], phase.attraction[a]});
        by_n = mul_add(weight, response.n, by_n);
        by_b = mul_add(weight, response.b, by_b);
        by_d[k] = weight * response.d;
      }
      const Real scaled = curvature * scale()[a];
      const double* const interaction = &model().interaction[a * size];
      for (std::size_t b = 0; b <= a; ++b) {
        Real entry = mul_add(by_n, Real(moles[b]), scaled * scale()[b] * interaction[b]);
        entry = mul_add(by_b, Real(covolume[b]), entry);
        TIELINE_UNROLL
        for (std::size_t k = 0; k < Count; ++k) {
          entry = mul_add(by_d[k], phases[k].phase.attraction[b], entry);
        }
        row[b] = entry;
      }
    }
  }

  void find_hessian(const Phase<Real>& phase, Symmetric<Real>& hessian,
                    const Real& weight = 1.0) const {
    find_hessian<1>({{{phase, weight}}}, hessian);
  }

  /// product = F u
  void hessian_times(const Phase<Real>& phase, const Vector<Real>& u, Vector<Real>& product) {
    const Triple<Real> response = phase.derivatives.hessian_times(
        {dot(u, model().moles), dot(u, model().covolume), dot(u, phase.attraction)});
    attract(u, product);
    for (std::size_t a = 0; a < model().moments; ++a) {
      product[a] = mul_add(phase.derivatives.gradient.d, product[a], along(phase, a, response));
    }
  }

 private:
  /// A and B.
  [[nodiscard]] std::array<Real, 2> mix(const Phase<Real>& phase) const {
    Real twice_a = 0.0;
    Real b = 0.0;
    for (std::size_t a = 0; a < model().moments; ++a) {
      twice_a = mul_add(phase.moments[a], phase.attraction[a], twice_a);
      b = mul_add(phase.moments[a], Real(model().covolume[a]), b);
    }
    return {0.5 * twice_a, density() * b};
  }

  template <Order Wanted>
  [[gnu::always_inline]] void adopt(Phase<Real>& phase, const Real& A, const Real& B,
                                    const CubicRoot<Real>& root) const {
    phase.A = A;
    phase.B = B;
    phase.Z = root.free_volume + B;
    phase.gibbs = root.gibbs;

    GibbsDerivatives<Real> d =
        gibbs_derivatives<Wanted == Order::second_at_volume>(model().form, A, B, root);
    d.gradient.b *= density();
    d.nb *= density();
    d.bd *= density();
    d.bb *= density() * density();
    for (std::size_t a = 0; a < model().moments; ++a) {
      phase.potential[a] = along(phase, a, d.gradient);
    }
    if constexpr (Wanted != Order::first) {
      phase.derivatives = d;  // NOLINT(performance-use-std-move): a pack has nothing to move.
    }
  }

  /// The chain rule from (N, sum n_i b_i, D) to moment a.
  [[nodiscard]] Real along(const Phase<Real>& phase, std::size_t a, const Triple<Real>& u) const {
    return mul_add(u.n, Real(model().moles[a]),
                   mul_add(u.b, Real(model().covolume[a]), u.d * phase.attraction[a]));
  }
};

}  // namespace tieline::detail
