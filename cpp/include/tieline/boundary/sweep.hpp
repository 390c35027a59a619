// Finds states of a vapor fraction by flashing along an isotherm or an isobar. That reaches lines
// which touch none of those from low pressure, as some of water with an oil do not.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "tieline/boundary/fork.hpp"
#include "tieline/boundary/seed.hpp"

namespace tieline::detail {

/// The points with ln T or ln p `held` at this value. The system's beta is `wanted`, or 1 less it.
inline std::vector<BoundaryPoint> sweep(BoundarySystem& system, const Fluid& fluid,
                                        std::span<const double> z, BatchRunner runner,
                                        const Frame& frame, std::size_t held, double value,
                                        double wanted) {
  constexpr std::size_t count = 256;
  const std::size_t n = fluid.size();
  const std::size_t free = 1 - held;
  const double low = free == axis::q ? log(1e3) : frame.low[free];
  const double high = free == axis::q ? frame.high[free] : log(1200.0);
  std::array states{std::vector(count, std::exp(value)), std::vector(count, std::exp(value))};
  for (std::size_t k = 0; k < count; ++k) {
    states[free][k] = std::exp(std::lerp(low, high, static_cast<double>(k) / (count - 1)));
  }
  std::vector<Status> status(count);
  std::vector<double> fractions(2 * count), compositions(2 * count * n);
  runner({fluid,
          {states[axis::t], states[axis::q], z},
          {.status = status, .phase_fractions = fractions, .compositions = compositions},
          {}},
         {.threads = 1});

  std::vector<BoundaryPoint> found;
  std::array phases{system.z, system.z};
  const auto excess = [&](std::size_t k) { return fractions[2 * k] - wanted; };
  for (std::size_t k = 1; k < count; ++k) {
    const bool is_first = fractions[2 * k + 1] == 0 ||
                          (fractions[2 * k - 1] > 0 && abs(excess(k - 1)) < abs(excess(k)));
    const std::size_t nearer = is_first ? k - 1 : k;
    // Beside a single phase, the fraction may run to either end.
    const bool is_edge = (fractions[2 * k - 1] > 0) != (fractions[2 * k + 1] > 0);
    if (!is_edge && !(excess(k - 1) * excess(k) <= 0)) {
      continue;
    }
    Vector<double> at(axis::ln_k + system.z.size(), value);
    at[free] = log(states[free][nearer]);
    for (std::size_t slot = 0; slot < 2; ++slot) {
      system.model.read_composition(std::span(compositions).subspan((2 * nearer + slot) * n, n),
                                    phases[slot]);
    }
    const std::size_t y = wanted <= 0.5 ? 0 : 1;
    set_ln_k(at, phases[1 - y], phases[y]);
    system.take_roots(at, {stable_root, stable_root});
    if (const auto point = polish(system, at, held); point && frame.holds(point->at)) {
      found.push_back(*point);
    }
  }
  return found;
}

}  // namespace tieline::detail
