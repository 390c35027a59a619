// Gaussian elimination of a small semidefinite matrix, with the pivot that has cancelled least
// first.
#pragma once

#include <array>
#include <cstddef>

#include "tieline/numeric/linear.hpp"

namespace tieline::detail {

/// Works in place, on a matrix of at most four rows and on two right-hand sides.
template <class Real>
class PivotedElimination {
 public:
  struct Step {
    Real weight = 0.0;  ///< 0 once no row is left
    Real pivot = 1.0;
    Real share = -1.0;  ///< of the diagonal entry, that the pivot still is
    std::array<Real, 2> sides{0.0, 0.0};
  };

  PivotedElimination(Symmetric<Real>& matrix, const std::array<Vector<Real>*, 2>& sides)
      : matrix_(matrix), sides_(sides) {
    for (std::size_t k = 0; k < matrix.size(); ++k) {
      diagonal_[k] = matrix.at(k, k);
      is_left_[k] = 1.0;
    }
  }

  /// Takes only rows whose weight(k) is above 0.
  template <class Weight>
  Step next(Weight weight) {
    Step step;
    Real chosen = -1.0;
    Row row{0.0, 0.0, 0.0, 0.0};
    for (std::size_t k = 0; k < matrix_.size(); ++k) {
      const Real share = matrix_.at(k, k) / diagonal_[k];
      const Mask<Real> is_best = is_left_[k] * weight(k) > 0.0 && share > step.share;
      const auto take = [&](Real& target, const Real& value) {
        target = select(is_best, value, target);
      };
      take(chosen, static_cast<double>(k));
      take(step.weight, weight(k));
      take(step.pivot, matrix_.at(k, k));
      take(step.share, share);
      take(step.sides[0], (*sides_[0])[k]);
      take(step.sides[1], (*sides_[1])[k]);
      for (std::size_t l = 0; l < matrix_.size(); ++l) {
        take(row[l], matrix_.at(k, l));
      }
    }
    eliminate(step, row, chosen);
    return step;
  }

 private:
  using Row = std::array<Real, 4>;

  /// A pivot that is only round-off has nothing to take from the other rows.
  void eliminate(const Step& step, const Row& row, const Real& chosen) {
    const Real inverse = select(step.share > 1e-14, 1.0 / step.pivot, Real(0.0));
    for (std::size_t k = 0; k < matrix_.size(); ++k) {
      is_left_[k] = select(abs(chosen - static_cast<double>(k)) < 0.5, Real(0.0), is_left_[k]);
      const Real multiplier = row[k] * inverse;
      (*sides_[0])[k] -= multiplier * step.sides[0];
      (*sides_[1])[k] -= multiplier * step.sides[1];
      for (std::size_t l = 0; l <= k; ++l) {
        matrix_.at(k, l) -= multiplier * row[l];
      }
    }
  }

  Symmetric<Real>& matrix_;
  std::array<Vector<Real>*, 2> sides_;
  Row diagonal_{}, is_left_{};
};

}  // namespace tieline::detail
