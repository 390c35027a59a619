// A fluid's constants, arranged for the kernels.
//
// A phase enters the equation of state only through its moments S = sum_i n_i g_i. A pooled
// component has g_i = (1, b_i, sqrt(A_i) u_1i, ..., sqrt(A_i) u_ri, 0, ...), with the basis u of
// reduction.hpp; a hub has a moment to itself, its own amount. The pool comes first.
#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "tieline/eos/fluid_data.hpp"
#include "tieline/eos/reduction.hpp"
#include "tieline/eos/solid.hpp"

namespace tieline::detail {

struct Component {
  std::size_t index;  ///< its place in the fluid
  Attraction attraction;
  double b, ln_b, shifted_b;  ///< m3/mol; shifted_b is shift times b
  double tc, ln_pc, acentric, molar_mass;
  IdealGas ideal_gas;  ///< extended()
  Fusion fusion{};

  [[nodiscard]] bool is_water() const { return fusion.ice == Ice::water; }
};

/// By its constants, since names vary from deck to deck.
inline Fusion known_fusion(double molar_mass, double tc) {
  if (std::abs(molar_mass - 0.018) < 5e-4 && tc > 600) {
    return water_ice_fusion;
  }
  return std::abs(molar_mass - 0.04401) < 3e-5 && std::abs(tc - 304.2) < 1 ? dry_ice_fusion
                                                                           : Fusion();
}

inline Component make_component(const FluidData& data, std::size_t i) {
  const double rtc = gas_constant * data.tc[i];
  const double b = data.omega_b[i] * rtc / data.pc[i];
  Component component{.index = i,
                      .attraction = {.sqrt_ac = rtc * std::sqrt(data.omega_a[i] / data.pc[i]),
                                     .inverse_sqrt_tc = 1 / std::sqrt(data.tc[i]),
                                     .m = data.m[i],
                                     .kappa1 = data.kappa1[i],
                                     .redlich_kwong = data.eos == Eos::rk},
                      .b = b,
                      .ln_b = std::log(b),
                      .shifted_b = data.shift[i] * b,
                      .tc = data.tc[i],
                      .ln_pc = std::log(data.pc[i]),
                      .acentric = data.acentric[i],
                      .molar_mass = data.molar_mass[i],
                      .ideal_gas = extended(data.ideal_gas[i])};
  if (const Fusion fusion = known_fusion(data.molar_mass[i], data.tc[i]); fusion.ice != Ice::none) {
    component.fusion = joined_to_fluid(fusion, cubic_form(data.eos), component.attraction, b);
  }
  return component;
}

/// Mole-fraction averages over a phase.
struct Averages {
  double molar_mass = 0, water_mass = 0, tc = 0, shift = 0;
};

struct Model {
  CubicForm form;
  std::vector<Component> components;
  std::vector<Averages> pure_averages;
  std::size_t fluid_size = 0;      ///< with the components that this model leaves out
  std::size_t pool_size = 0;       ///< the number of pooled components
  std::size_t rank = 0;            ///< r
  std::size_t pooled_moments = 0;  ///< r + 2, or 0 with no pool
  std::size_t moments = 0;

  std::vector<double> basis;        ///< for each pooled component: b_i, u_1i, ..., u_ri
  std::vector<double> moles;        ///< N = moles . S
  std::vector<double> covolume;     ///< sum n_i b_i = covolume . S
  std::vector<double> interaction;  ///< 1 - kij between the moments, row by row

  /// `all` has the fluid's components, in its order.
  Model(const FluidData& data, const std::vector<Component>& all, const Reduction& reduction)
      : form(cubic_form(data.eos)),
        fluid_size(data.names.size()),
        pool_size(reduction.pool.size()),
        rank(reduction.basis.size()),
        pooled_moments(reduction.pool.empty() ? 0 : rank + 2),
        moments(pooled_moments + reduction.hubs.size()),
        moles(pooled_moments),
        covolume(pooled_moments) {
    if (pool_size > 0) {
      moles[0] = covolume[1] = 1;
    }
    for (std::size_t i = 0; i < pool_size; ++i) {
      components.push_back(all[reduction.pool[i]]);
      basis.push_back(components.back().b);
      for (const auto& vector : reduction.basis) {
        basis.push_back(vector[i]);
      }
    }
    for (const std::size_t hub : reduction.hubs) {
      components.push_back(all[hub]);
      moles.push_back(1);
      covolume.push_back(components.back().b);
    }
    for (const Component& one : components) {
      pure_averages.push_back(
          {one.molar_mass, one.is_water() ? one.molar_mass : 0.0, one.tc, one.shifted_b});
    }
    project_interaction(data.kij);
  }

  [[nodiscard]] std::size_t size() const { return pool_size + moments - pooled_moments; }
  /// The moments before this one do not enter the attraction.
  [[nodiscard]] std::size_t first_attractive() const { return pool_size > 0 ? 2 : 0; }

  /// Mole fractions in the model's order, from amounts in the fluid's.
  void read_composition(std::span<const double> amounts, std::vector<double>& x) const {
    double total = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      total += x[i] = amounts[components[i].index];
    }
    for (double& fraction : x) {
      fraction /= total;
    }
  }

 private:
  /// Calls visit(moment, weight) for each attractive moment to which component i contributes.
  template <class Visit>
  void for_each_moment(std::size_t i, Visit visit) const {
    if (i >= pool_size) {
      visit(pooled_moments + i - pool_size, 1.0);
      return;
    }
    for (std::size_t k = 0; k < rank; ++k) {
      visit(2 + k, basis[i * (rank + 1) + 1 + k]);
    }
  }

  void project_interaction(const Rows& kij) {
    interaction.assign(moments * moments, 0.0);
    for (std::size_t i = 0; i < size(); ++i) {
      std::vector<double> row(moments);
      for (std::size_t j = 0; j < size(); ++j) {
        const double entry = 1 - kij[components[i].index][components[j].index];
        for_each_moment(j, [&](std::size_t b, double weight) { row[b] += weight * entry; });
      }
      for_each_moment(i, [&](std::size_t a, double weight) {
        for (std::size_t b = 0; b < moments; ++b) {
          interaction[a * moments + b] += weight * row[b];
        }
      });
    }
  }
};

}  // namespace tieline::detail
