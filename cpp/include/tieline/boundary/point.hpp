// A point on a line of constant phase fraction, and the measure of distance between two.
//
// Its coordinates include both phases' volumes, so no root of the cubic is ever chosen. That lets a
// line pass smoothly through critical points, cusps and azeotropes, and serves a pure fluid too.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "tieline/eos/model.hpp"

namespace tieline {

/// Why a curve stops where it does.
enum class CurveEnd : std::uint8_t {
  p_min,
  p_max,
  T_min,
  T_max,
  critical_point,
  inversion,   ///< the phases change places as the lighter one, with no critical point
  metastable,  ///< the rest is metastable, and has been cut
  closed,      ///< it has come back to its start
  stalled,     ///< the calculation did not converge
};

namespace detail {

/// The places of the coordinates. The phases are x and y, and `volume` is ln(v / b - 1) of x. From
/// `gap` on they are differences between the phases, and all of those vanish at a critical point.
namespace axis {
inline constexpr std::size_t t = 0;  ///< ln T
inline constexpr std::size_t q = 1;  ///< ln p
inline constexpr std::size_t volume = 2;
inline constexpr std::size_t gap = 3;
inline constexpr std::size_t ln_k = 4;  ///< of the first component
}  // namespace axis

struct BoundaryPoint {
  Vector<double> at, tangent;
  /// How fast phase y tends to grow with ln T and with ln p.
  std::array<double, 2> growth{};
  bool stable = false;
  bool is_critical = false;
  bool is_landmark = false;       ///< a critical point, or where T or p turns back
  std::array<bool, 2> is_peak{};  ///< a local maximum of T, and of p

  [[nodiscard]] double T() const { return std::exp(at[axis::t]); }
  [[nodiscard]] double p() const { return std::exp(at[axis::q]); }
  [[nodiscard]] bool y_is_lighter() const { return at[axis::gap] > 0; }
};

struct BoundaryCurve {
  std::vector<BoundaryPoint> points;
  std::array<CurveEnd, 2> ends{};
  bool is_main = true;  ///< otherwise it branches off where another line turns metastable
};

inline constexpr double highest_envelope_pressure = 2e8;

/// With less contrast, the cubic between two points is nearer to the line than Newton can come.
inline constexpr double least_contrast = 4e-3;

/// The bounds of ln T and ln p.
struct Frame {
  std::array<double, 2> low, high;

  [[nodiscard]] bool holds(const Vector<double>& at) const {
    return at[0] >= low[0] && at[0] <= high[0] && at[1] >= low[1] && at[1] <= high[1];
  }
};

inline CurveEnd limit_name(std::size_t j, bool is_high) {
  constexpr std::array names{CurveEnd::T_min, CurveEnd::T_max, CurveEnd::p_min, CurveEnd::p_max};
  return names[2 * j + (is_high ? 1 : 0)];
}

inline double mean_tc(const Model& model, const Vector<double>& z) {
  double sum = 0;
  for (std::size_t i = 0; i < z.size(); ++i) {
    sum += z[i] * model.components[i].tc;
  }
  return sum;
}

/// Distances between points of one feed.
class Metric {
 public:
  explicit Metric(const Vector<double>& z) : z_(z) {}

  /// A step of 0.1 is about what a plot can show as a straight line.
  [[nodiscard]] double weight(const Vector<double>& at, std::size_t j) const {
    constexpr double q_of_50_bar = 15.4;
    if (j == axis::t) {
      return 4;
    }
    if (j == axis::q) {
      return 1 / (1 + 0.6 * max(q_of_50_bar - at[j], 0.0));
    }
    return is_present(j) ? 0.5 / max(abs(at[j]), 1.0) : 0.0;
  }

  /// `change(j)` gives the change in each coordinate.
  template <class Change>
  [[nodiscard]] double length(const Vector<double>& at, Change change) const {
    double longest = 0;
    double total = 0;
    for (std::size_t j = 0; j < at.size(); ++j) {
      const double part = abs(change(j)) * weight(at, j);
      longest = max(longest, part);
      total += part;
    }
    return std::isnan(total) ? infinity : longest;
  }

  [[nodiscard]] double distance(const Vector<double>& a, const Vector<double>& b) const {
    return length(a, [&](std::size_t j) { return b[j] - a[j]; });
  }

  /// How much the phases differ. Round-off in a point grows as the inverse cube of this.
  [[nodiscard]] double contrast(const Vector<double>& at) const {
    double sum = square(at[axis::gap]);
    for (std::size_t i = 0; i < z_.size(); ++i) {
      sum += z_[i] * square(at[axis::ln_k + i]);
    }
    return sqrt(sum);
  }

  /// The largest of the differences between the phases.
  [[nodiscard]] std::size_t widest(const Vector<double>& at) const {
    std::size_t best = axis::gap;
    for (std::size_t j = axis::ln_k; j < at.size(); ++j) {
      best = is_present(j) && abs(at[j]) > abs(at[best]) ? j : best;
    }
    return best;
  }

  /// The coordinate to hold while the others are solved for: the one that changes most (Michelsen,
  /// 1980), or near a critical point a difference, as that rules out the trivial solution.
  template <class Change>
  [[nodiscard]] std::size_t parameter(const Vector<double>& at, Change change) const {
    const auto size = [&](std::size_t j) { return abs(change(j)) * weight(at, j); };
    std::size_t best = 0;
    for (std::size_t j = 1; j < at.size(); ++j) {
      best = size(j) > size(best) ? j : best;
    }
    const std::size_t difference = widest(at);
    return abs(at[difference]) < 0.3 && size(difference) > 0.1 * size(best) ? difference : best;
  }

 private:
  [[nodiscard]] bool is_present(std::size_t j) const {
    return j < axis::ln_k || z_[j - axis::ln_k] > 0;
  }

  const Vector<double>& z_;
};

}  // namespace detail
}  // namespace tieline
