// Marks the points of a curve that are metastable.
//
// A stability test costs more than the point did. So it is run on every seventh point and on each
// turning point, where a short metastable loop shows, and then wherever two neighbors disagree.
#pragma once

#include <cstddef>
#include <vector>

#include "tieline/boundary/inspector.hpp"
#include "tieline/boundary/system.hpp"

namespace tieline::detail {

class Marks {
 public:
  /// The point `special` is tested too, if there is one.
  Marks(BoundarySystem& system, Inspector& inspector, std::vector<BoundaryPoint>& points,
        std::size_t special)
      : system_(system), inspector_(inspector), points_(points), trials_(points.size()) {
    Indices sample;
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (k % stride == 0 || k + 1 == points.size() || k == special || points[k].is_landmark) {
        sample.push_back(k);
      }
    }
    test(sample);
    Indices doubtful;
    for (std::size_t s = 1; s < sample.size(); ++s) {
      const bool stable = points[sample[s]].stable;
      for (std::size_t k = sample[s - 1] + 1; k < sample[s]; ++k) {
        points[k].stable = stable;
        if (points[sample[s - 1]].stable != stable) {
          doubtful.push_back(k);
        }
      }
    }
    test(doubtful);
  }

  /// The phase that would form at a metastable point beside a stable one. Otherwise it may be
  /// empty.
  [[nodiscard]] const Vector<double>& trial(std::size_t k) const { return trials_[k]; }

 private:
  static constexpr std::size_t stride = 7;

  void test(const Indices& chosen) {
    inspector_.clear();
    for (const std::size_t k : chosen) {
      BoundaryPoint& point = points_[k];
      point.stable = system_.has_lowest_roots(point.at);
      inspector_.add(system_.model, point.T(), point.p(), system_.composition(0));
    }
    inspector_.run();
    for (std::size_t row = 0; row < chosen.size(); ++row) {
      if (!inspector_.is_stable(row)) {
        points_[chosen[row]].stable = false;
        trials_[chosen[row]] = inspector_.trial(system_.model, row);
      }
    }
  }

  BoundarySystem& system_;
  Inspector& inspector_;
  std::vector<BoundaryPoint>& points_;
  std::vector<Vector<double>> trials_;
};

}  // namespace tieline::detail
