// A component's heat capacity as an ideal gas, and the enthalpy and entropy that follow from it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "tieline/numeric/linear.hpp"

namespace tieline {

inline constexpr double standard_temperature = 298.15;  ///< K
inline constexpr double standard_pressure = 1e5;        ///< Pa

/// NASA's nine coefficients for each range: cp / R = a1 T^-2 + ... + a7 T^4, and the constants of
/// h / R and s / R. Those are taken from the range nearest to 298.15 K, and the other ranges are
/// joined to it without a jump. Beyond the bounds, cp stays as it was there.
struct IdealGas {
  std::vector<double> bounds{};  ///< K, rising; one more than there are ranges. Empty for no data.
  std::vector<std::array<double, 9>> coefficients{};
};

namespace detail {

/// cp / R, h / (R T) and s / R.
template <class Real>
struct Caloric {
  Real cp = 0.0, h = 0.0, s = 0.0;
};

/// What the coefficients multiply, which all components share.
template <class Real>
class TemperatureTerms {
 public:
  explicit TemperatureTerms(const Real& T) : T_(T) {
    const Real r = 1.0 / T;
    const Real ln_t = log(T);
    const Real T2 = T * T;
    cp_ = {r * r, r, 1.0, T, T2, T2 * T, T2 * T2};
    h_ = {-cp_[0], ln_t * r, 1.0, T / 2.0, T2 / 3.0, cp_[5] / 4.0, cp_[6] / 5.0, r};
    s_ = {-0.5 * cp_[0], -r, ln_t, T, T2 / 2.0, cp_[5] / 3.0, cp_[6] / 4.0};
  }

  [[nodiscard]] Caloric<Real> of(const std::array<double, 9>& a) const {
    Caloric<Real> sum{.cp = 0.0, .h = h_[7] * a[7], .s = a[8]};
    TIELINE_UNROLL
    for (std::size_t k = 0; k < 7; ++k) {
      const Real factor = a[k];
      sum = {mul_add(cp_[k], factor, sum.cp), mul_add(h_[k], factor, sum.h),
             mul_add(s_[k], factor, sum.s)};
    }
    return sum;
  }

  /// `gas` has been extended(). Zero if it has no data.
  [[nodiscard]] Caloric<Real> of(const IdealGas& gas) const {
    Caloric<Real> found;
    for (std::size_t k = 0; k < gas.coefficients.size(); ++k) {
      const Mask<Real> inside = T_ >= gas.bounds[k] && T_ < gas.bounds[k + 1];
      if (any(inside)) {
        const auto [cp, h, s] = of(gas.coefficients[k]);
        found = {select(inside, cp, found.cp), select(inside, h, found.h),
                 select(inside, s, found.s)};
      }
    }
    return found;
  }

 private:
  Real T_;
  std::array<Real, 7> cp_, s_;
  std::array<Real, 8> h_;
};

inline void check_ideal_gas(const IdealGas& gas, const std::string& name) {
  const auto require = [&](bool holds, const char* what) {
    if (!holds) {
      throw std::invalid_argument("the ideal gas of '" + name + "' must have " + what);
    }
  };
  if (gas.bounds.empty() && gas.coefficients.empty()) {
    return;
  }
  require(gas.bounds.size() == gas.coefficients.size() + 1 && gas.bounds.size() > 1,
          "one more bound than it has ranges");
  for (std::size_t k = 0; k < gas.coefficients.size(); ++k) {
    const double low = gas.bounds[k];
    const double high = gas.bounds[k + 1];
    require(low > 0 && high > low && high < infinity, "finite, positive and rising bounds, in K");
    for (int step = 0; step <= 16; ++step) {
      const auto [cp, h, s] =
          TemperatureTerms(low + (high - low) * step / 16).of(gas.coefficients[k]);
      require(cp > 1 && std::isfinite(h + s), "finite values, and cp above R, between its bounds");
    }
  }
}

/// With ranges of constant cp down to 0 and up to infinity, and with h and s continuous.
inline IdealGas extended(IdealGas gas) {
  auto& [bounds, rows] = gas;
  if (rows.empty()) {
    return gas;
  }
  const auto constant = [](double T, const std::array<double, 9>& row) {
    return std::array<double, 9>{0, 0, TemperatureTerms(T).of(row).cp};
  };
  const auto above = std::upper_bound(bounds.begin() + 1, bounds.end() - 1, standard_temperature);
  const auto anchor = static_cast<std::size_t>(above - bounds.begin());
  rows.insert(rows.begin(), constant(bounds.front(), rows.front()));
  rows.push_back(constant(bounds.back(), rows.back()));
  bounds.insert(bounds.begin(), 0.0);
  bounds.push_back(infinity);

  const auto join = [&gas](std::size_t k, std::size_t neighbor) {
    const double T = gas.bounds[std::max(k, neighbor)];
    const Caloric<double> own = TemperatureTerms(T).of(gas.coefficients[k]);
    const Caloric<double> wanted = TemperatureTerms(T).of(gas.coefficients[neighbor]);
    gas.coefficients[k][7] += (wanted.h - own.h) * T;
    gas.coefficients[k][8] += wanted.s - own.s;
  };
  for (std::size_t k = anchor + 1; k < rows.size(); ++k) {
    join(k, k - 1);
  }
  for (std::size_t k = anchor; k-- > 0;) {
    join(k, k + 1);
  }
  return gas;
}

}  // namespace detail

/// `gas` with its constants changed so that h and s are zero at 298.15 K and 1 bar.
inline IdealGas zeroed_at_standard_state(IdealGas gas) {
  detail::check_ideal_gas(gas, "the component");
  const auto offset = detail::TemperatureTerms(standard_temperature).of(detail::extended(gas));
  for (auto& row : gas.coefficients) {
    row[7] -= offset.h * standard_temperature;
    row[8] -= offset.s;
  }
  return gas;
}

}  // namespace tieline
