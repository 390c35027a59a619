// How a calculation ended, and the checks that come before it.
#pragma once

#include <cstdint>
#include <span>

#include "tieline/numeric/real.hpp"

namespace tieline {

/// The numbers are stored in result tables, so they never change.
enum class Status : std::uint8_t {
  converged = 0,
  not_converged = 1,
  invalid_temperature = 2,
  invalid_pressure = 3,
  invalid_feed = 4,
  invalid_k = 5,
  no_root = 6,
  trivial = 7,
  invalid_specification = 8,
  no_solution = 9,
  needs_more_phases = 10,
};

constexpr const char* describe(Status status) {
  switch (status) {
    case Status::converged:
      return "converged";
    case Status::not_converged:
      return "the calculation did not converge";
    case Status::invalid_temperature:
      return "T must be finite and positive, in K";
    case Status::invalid_pressure:
      return "p must be finite and positive, in Pa";
    case Status::invalid_feed:
      return "z must be finite and not negative, with at least one amount above zero";
    case Status::invalid_k:
      return "K must be finite and not negative";
    case Status::no_root:
      return "the Rachford-Rice equation has no root, as when no K lies on the other side of 1";
    case Status::trivial:
      return "the split fell to the trivial solution, K = 1";
    case Status::invalid_specification:
      return "h, s and u must be finite, v finite and positive, and vapor_fraction from 0 to 1";
    case Status::no_solution:
      return "no state of this fluid meets the specification";
    case Status::needs_more_phases:
      return "only a state with more phases meets the specification";
  }
  return "unknown status";
}

namespace detail {

/// Where a search for T or p gives up.
inline constexpr double lowest_reduced_temperature = 0.15, highest_temperature = 6000;
inline constexpr double lowest_pressure = 1e-60, highest_pressure = 1e10;

inline bool is_positive(double value) { return value > 0 && value < infinity; }

inline bool is_valid_feed(std::span<const double> z) {
  double total = 0;
  double least = 0;
  for (const double amount : z) {
    total += amount;
    least = min(least, amount);
  }
  return is_positive(total) && least == 0;
}

inline Status check_state(double T, double p, std::span<const double> z) {
  if (!is_positive(T)) {
    return Status::invalid_temperature;
  }
  if (!is_positive(p)) {
    return Status::invalid_pressure;
  }
  return is_valid_feed(z) ? Status::converged : Status::invalid_feed;
}

}  // namespace detail
}  // namespace tieline
