#pragma once

#include <cmath>
#include <cstddef>

#include "tieline/eos/fluid.hpp"
#include "tieline/eos/pure_saturation.hpp"
#include "tieline/eos/status.hpp"

namespace tieline {

/// Of one component on its own, in Pa. NaN above its critical temperature.
inline double vapor_pressure(const Fluid& fluid, std::size_t component, double T) {
  using namespace detail;
  const CubicForm form = cubic_form(fluid.data().eos);
  const Component& pure = models_of(fluid).components()[component];
  const double rt = gas_constant * T;
  const double ratio = square(pure.attraction.sqrt_a(std::sqrt(T))) / (pure.b * rt);
  // Rounded Omegas move the model's critical point a little off tc.
  const bool is_below = T <= pure.tc || (T < 1.1 * pure.tc && ratio > form.critical_attraction());
  if (!is_positive(T) || !is_below) {
    return not_a_number;
  }
  return saturated_b(form, max(ratio, form.critical_attraction())) * rt / pure.b;
}

}  // namespace tieline
