#pragma once

#include <cmath>

#include "tieline/eos/cubic.hpp"

namespace tieline::detail {

/// The B at which a pure fluid with this A / B has two roots of equal Gibbs energy: Newton's method
/// in ln B, inside a bracket that a single root narrows by being dense or not.
inline double saturated_b(const CubicForm& form, double ratio) {
  double low = -340;  // B^2 underflows below this.
  double high = std::log(form.omega_b);
  double ln_b = max(high - 0.6 * (ratio - form.critical_attraction()), low);
  for (int iteration = 0; iteration < 200 && high - low > 4 * epsilon * abs(high); ++iteration) {
    const double B = std::exp(ln_b);
    const auto roots = outer_roots(free_volume_cubic(form, ratio * B, B));
    double step = not_a_number;
    bool is_too_high = roots.low + B < form.critical_volume() * B;
    if (roots.low < roots.high) {
      const double excess = root_at(form, ratio * B, B, roots.low).gibbs -
                            root_at(form, ratio * B, B, roots.high).gibbs;
      step = excess / (roots.high - roots.low);
      is_too_high = excess < 0;
    }
    if (abs(step) < 1e-10) {
      return std::exp(ln_b + step);
    }
    (is_too_high ? high : low) = ln_b;
    ln_b = ln_b + step > low && ln_b + step < high ? ln_b + step : (low + high) / 2;
  }
  return ln_b < -339 ? 0 : std::exp(ln_b);
}

}  // namespace tieline::detail
