// A first point of a line, from Wilson's K-values or from a trial phase.
#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "tieline/boundary/system.hpp"
#include "tieline/equilibrium/feed.hpp"

namespace tieline::detail {

/// Moves T or p, and ln K with it, toward the phase fraction. `slope` is that of -ln K, which is
/// taken to be linear in 1 / T or in ln p.
inline void balance_phases(const BoundarySystem& system, Vector<double>& at, std::size_t free,
                           const Vector<double>& slope) {
  const auto k_at = [&](std::size_t i, double step) {
    return at[axis::ln_k + i] - step * slope[i];
  };
  const auto excess = [&](double step) {
    double sum = 0;
    for (std::size_t i = 0; i < slope.size(); ++i) {
      const double K = bounded_exp(k_at(i, step));
      sum += system.z[i] * (K - 1) / (1 - system.beta + system.beta * K);
    }
    return sum;
  };
  const double reach = free == axis::t ? 0.25 : 8.0;
  const double here = excess(0);
  const double ahead = excess(1e-6);
  double near = 0;
  double far = (ahead > here) == (here < 0) ? reach : -reach;
  for (int halving = 0; halving < 14; ++halving) {
    const double middle = (near + far) / 2;
    ((excess(middle) < 0) == (here < 0) ? near : far) = middle;
  }
  for (std::size_t i = 0; i < slope.size(); ++i) {
    at[axis::ln_k + i] = k_at(i, near);
  }
  at[free] += free == axis::t ? -log1p(-near) : near;
}

/// Newton's method with T or p `held`, unless it comes near the trivial solution.
inline std::optional<BoundaryPoint> polish(BoundarySystem& system, const Vector<double>& at,
                                           std::size_t held) {
  BoundaryPoint point{at, {}};
  const bool is_found =
      system.solve(point, held, 15) > 0 && system.metric.contrast(point.at) > least_contrast;
  return is_found ? std::optional(point) : std::nullopt;
}

/// Substitution on these roots, and then Newton's method, with T or p `held`.
inline std::optional<BoundaryPoint> settle(BoundarySystem& system, Vector<double> at,
                                           std::size_t held, const std::array<double, 2>& roots) {
  constexpr int rounds = 6, substitutions = 10;
  for (int round = 0; round < rounds; ++round) {
    for (int k = 0; k < substitutions; ++k) {
      const double residual = system.substitute(at, roots);
      balance_phases(system, at, 1 - held, system.residual_slope(1 - held));
      if (!(residual > 0.03)) {
        break;
      }
    }
    system.take_roots(at, roots);
    if (!(system.metric.contrast(at) > 1e-3)) {
      break;
    }
    if (auto point = polish(system, at, held)) {
      return point;
    }
  }
  return std::nullopt;
}

/// The point at which ln T or ln p has this value, with y as the vapor or as the liquid.
inline std::optional<BoundaryPoint> wilson_seed(BoundarySystem& system, std::size_t held,
                                                double value, bool y_is_vapor) {
  const std::size_t n = system.z.size();
  const double sign = y_is_vapor ? 1 : -1;
  Vector<double> at(axis::ln_k + n), slope(n);
  at[axis::t] = log(0.7 * mean_tc(system.model, system.z));
  at[axis::q] = log(standard_pressure);
  at[held] = value;
  for (std::size_t i = 0; i < n; ++i) {
    at[axis::ln_k + i] =
        sign * wilson_ln_k(system.model.components[i], std::exp(-at[axis::t]), at[axis::q]);
  }
  double last = infinity;
  for (int k = 0; abs(at[1 - held] - last) > 0.2 && k < 30; ++k) {
    last = at[1 - held];
    for (std::size_t i = 0; i < n; ++i) {
      const double by_t =
          sign * wilson_ln_k(system.model.components[i], 0.0, at[axis::q]) - at[axis::ln_k + i];
      slope[i] = held == axis::q ? -by_t : sign;
    }
    balance_phases(system, at, 1 - held, slope);
  }
  return settle(system, at, held, {sign * liquid_root, sign * vapor_root});
}

}  // namespace tieline::detail
