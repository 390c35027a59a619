// The classical reduction: 1 - kij = sum_k lambda_k s_k s_k^T (Fathi and Hickel, 2021, eq. 17).
#pragma once

#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <utility>

#include "tieline/eos/fluid.hpp"

namespace tieline::detail {

struct Spectrum {
  std::vector<double> eigenvalues;
  Rows eigenvectors;
};

/// Jacobi's rotation that clears matrix[p][q], applied to the basis too.
inline void rotate(Rows& matrix, Rows& basis, std::size_t p, std::size_t q) {
  const double angle = 0.5 * std::atan(2 * matrix[p][q] / (matrix[q][q] - matrix[p][p]));
  const auto turn = [c = std::cos(angle), s = std::sin(angle)](double& a, double& b) {
    const double old = std::exchange(a, c * a - s * b);
    b = s * old + c * b;
  };
  for (Rows* rows : {&matrix, &basis}) {
    for (std::size_t k = 0; k < rows->front().size(); ++k) {
      turn((*rows)[p][k], (*rows)[q][k]);
    }
  }
  for (auto& row : matrix) {
    turn(row[p], row[q]);
  }
}

/// The non-zero eigenvalues of 1 - kij over these components. It is diagonalized within the space
/// of its own columns, which is small.
inline Spectrum spectrum(const Rows& kij, const Indices& components) {
  const Rows columns = interaction_columns(kij, components, components);
  Rows basis = orthonormal_basis(columns, components.size());
  Rows matrix;
  for (const auto& vector : basis) {
    std::vector<double> image;
    for (const auto& column : columns) {
      image.push_back(plain_dot(column, vector));
    }
    auto& row = matrix.emplace_back();
    for (const auto& other : basis) {
      row.push_back(plain_dot(image, other));
    }
  }
  bool is_diagonal = false;
  for (int sweep = 0; sweep < 30 && !is_diagonal; ++sweep) {
    is_diagonal = true;
    for (std::size_t q = 0; q < basis.size(); ++q) {
      for (std::size_t p = 0; p < q; ++p) {
        if (abs(matrix[p][q]) > epsilon) {
          rotate(matrix, basis, p, q);
          is_diagonal = false;
        }
      }
    }
  }
  Spectrum result{.eigenvalues = {}, .eigenvectors = basis};
  for (std::size_t k = 0; k < basis.size(); ++k) {
    result.eigenvalues.push_back(matrix[k][k]);
  }
  return result;
}

/// The same components as `model`, on the eigenvectors whose eigenvalues reach `truncation`.
inline Model spectral_model(const Models& models, const Model& model, double truncation) {
  Reduction reduction;
  for (const Component& component : model.components) {
    reduction.pool.push_back(component.index);
  }
  const Spectrum all = spectrum(models.data().kij, reduction.pool);
  for (std::size_t k = 0; k < all.eigenvalues.size(); ++k) {
    if (abs(all.eigenvalues[k]) >= truncation) {
      reduction.basis.push_back(all.eigenvectors[k]);
    }
  }
  if (reduction.basis.empty()) {
    throw std::invalid_argument("truncation leaves none of the eigenvalues of 1 - kij");
  }
  return {models.data(), models.components(), reduction};
}

}  // namespace tieline::detail
