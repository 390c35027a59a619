#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>
#include <span>
#include <utility>

#include "tieline/eos/model.hpp"

namespace tieline {
namespace detail {

/// A fluid's models, built on first use. Leaving out an absent component that has non-zero kij
/// lowers the rank, so there is a variant for each subset of the busiest few. A state's variant
/// follows from its own feed, and so its result does not depend on its neighbors.
class Models {
 public:
  static constexpr std::size_t max_optional = 6;
  static constexpr std::size_t max_variants = std::size_t{1} << max_optional;

  explicit Models(FluidData data) : data_(completed(std::move(data))), all_(data_.names.size()) {
    std::iota(all_.begin(), all_.end(), std::size_t{0});
    optional_ = busiest_components(data_.kij, all_, max_optional);
    // Not on first use, or their last bits would depend on the instruction set of that user.
    for (const std::size_t i : all_) {
      components_.push_back(make_component(data_, i));
    }
  }

  [[nodiscard]] const FluidData& data() const { return data_; }
  [[nodiscard]] const std::vector<Component>& components() const { return components_; }

  /// Variant 0 has every component.
  [[nodiscard]] std::size_t variant_for(std::span<const double> z) const {
    std::size_t variant = 0;
    for (std::size_t k = 0; k < optional_.size(); ++k) {
      variant |= static_cast<std::size_t>(z[optional_[k]] == 0) << k;
    }
    return variant;
  }

  [[nodiscard]] const Model& model(std::size_t variant) const {
    std::call_once(built_[variant], [&] {
      Indices present = all_;
      for (std::size_t k = 0; k < optional_.size(); ++k) {
        if ((variant >> k & 1U) != 0) {
          std::erase(present, optional_[k]);
        }
      }
      models_[variant] =
          std::make_unique<Model>(data_, components_, cheapest_reduction(data_.kij, present));
    });
    return *models_[variant];
  }

 private:
  FluidData data_;
  std::vector<Component> components_;
  Indices all_, optional_;
  mutable std::array<std::once_flag, max_variants> built_;
  mutable std::array<std::unique_ptr<Model>, max_variants> models_;
};

}  // namespace detail

/// A mixture's equation of state. Immutable, cheap to copy, and safe to share between threads.
class Fluid {
 public:
  /// Throws std::invalid_argument, naming what is wrong with `data`.
  explicit Fluid(FluidData data) : models_(std::make_shared<detail::Models>(std::move(data))) {}

  /// The constants, with every default filled in.
  [[nodiscard]] const FluidData& data() const { return models_->data(); }
  [[nodiscard]] std::size_t size() const { return data().names.size(); }

  /// For the library's own use.
  friend const detail::Models& models_of(const Fluid& fluid) { return *fluid.models_; }

 private:
  std::shared_ptr<const detail::Models> models_;
};

}  // namespace tieline
