// The material balance of any number of phases, alone.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <stdexcept>
#include <vector>

#include "tieline/eos/status.hpp"
#include "tieline/rachford_rice/multiphase.hpp"

namespace tieline {

/// The reference phase comes last. Unless `status` is converged, all is NaN.
struct MultiphaseRachfordRiceResult {
  Status status = Status::not_converged;
  std::vector<double> phase_fractions{};  ///< some are negative in a negative flash
  std::vector<double> compositions{};     ///< phase after phase
};

namespace detail {

inline Status balance_many(const Vector<double>& z, std::span<const double> K,
                           MultiphaseBalance<double>& balance) {
  const std::size_t phases = K.size() / z.size() + 1;
  if (!std::ranges::all_of(K, [](double k) { return k >= 0 && k < infinity; })) {
    return Status::invalid_k;
  }
  balance.resize(phases, z.size());
  for (std::size_t k = 0; k < phases; ++k) {
    balance.beta[k] = 1.0 / static_cast<double>(phases);
    for (std::size_t i = 0; i < z.size(); ++i) {
      balance.K[k][i] = k + 1 < phases && z[i] > 0 ? K[k * z.size() + i] : 1.0;
    }
  }
  // With no root, Q falls for ever, and the fractions run away.
  const bool is_solved =
      balance.solve<false>(z) &&
      std::ranges::all_of(balance.totals, [](double total) { return abs(total - 1) < 1e-9; });
  return is_solved ? Status::converged : Status::no_root;
}

}  // namespace detail

/// `K` has a row of n for each phase but the reference: its mole fractions over the reference's.
/// Throws std::invalid_argument if the sizes do not fit.
inline MultiphaseRachfordRiceResult multiphase_rachford_rice(std::span<const double> z,
                                                             std::span<const double> K) {
  using namespace detail;
  if (z.empty() || K.empty() || K.size() % z.size() != 0) {
    throw std::invalid_argument("K must have one or more rows, each as long as z");
  }
  Vector<double> feed(z.begin(), z.end());
  const double total = std::accumulate(z.begin(), z.end(), 0.0);
  for (double& amount : feed) {
    amount /= total;
  }
  MultiphaseBalance<double> balance;
  MultiphaseRachfordRiceResult result{is_valid_feed(z) ? balance_many(feed, K, balance)
                                                       : Status::invalid_feed};
  result.phase_fractions.assign(K.size() / z.size() + 1, not_a_number);
  result.compositions.assign(K.size() + z.size(), not_a_number);
  for (std::size_t k = 0; result.status == Status::converged && k < balance.beta.size(); ++k) {
    result.phase_fractions[k] = balance.beta[k];
    for (std::size_t i = 0; i < z.size(); ++i) {
      result.compositions[k * z.size() + i] = feed[i] * balance.K[k][i] * balance.inverse_e[i];
    }
  }
  return result;
}

}  // namespace tieline
