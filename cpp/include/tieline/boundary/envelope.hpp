// The phase envelope of a feed, and its lines of constant vapor fraction.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "tieline/boundary/atlas.hpp"
#include "tieline/boundary/critical.hpp"
#include "tieline/boundary/frost.hpp"

namespace tieline {

struct EnvelopeOptions {
  std::vector<double> vapor_fractions{};                          ///< of the quality lines
  double p_min = 1e5, p_max = detail::highest_envelope_pressure;  ///< Pa
  double T_min = 0;  ///< K; 0 for 0.15 of the mean critical temperature
  bool dry_ice = false, water_ice = false;
};

struct Curve {
  std::vector<double> T, p;
  std::vector<double> vapor_fraction;  ///< of the lighter phase: 0 for a bubble point, 1 for dew
  std::vector<bool> stable;            ///< false where another phase would already have formed
  std::array<CurveEnd, 2> ends{};
};

struct Envelope {
  std::vector<Curve> curves;  ///< the first starts on the dew line
  std::vector<Landmark> critical_points;
  /// The highest local maxima, of the stable ones if there are any.
  std::optional<Landmark> cricondenbar, cricondentherm;
  std::vector<std::vector<Curve>> quality_lines;    ///< for each of `vapor_fractions`
  std::vector<Curve> dry_ice_line, water_ice_line;  ///< where the solid appears, if it does
};

namespace detail {

inline constexpr double envelope_step = 0.07;

inline Frame checked_frame(const EnvelopeOptions& options, double mean_tc) {
  const auto require = [](bool holds, const char* message) {
    if (!holds) {
      throw std::invalid_argument(message);
    }
  };
  require(options.p_min >= lowest_pressure && options.p_min < options.p_max &&
              options.p_max <= highest_pressure,
          "p_min must be below p_max, and both from 1e-60 to 1e10 Pa");
  require(options.T_min >= 0 && options.T_min < highest_temperature,
          "T_min must be from 0 to 6000 K");
  for (const double fraction : options.vapor_fractions) {
    require(fraction > 0 && fraction < 1, "vapor_fractions must lie between 0 and 1");
  }
  const double T_min = options.T_min > 0 ? options.T_min : lowest_reduced_temperature * mean_tc;
  return {{log(T_min), log(options.p_min)}, {log(highest_temperature), log(options.p_max)}};
}

/// A branch keeps one metastable point at each end, so that it crosses the line that it leaves.
inline std::vector<BoundaryCurve> without_idle_ends(std::vector<BoundaryCurve> curves) {
  std::vector<BoundaryCurve> kept;
  for (BoundaryCurve& curve : curves) {
    const std::size_t size = curve.points.size();
    std::size_t begin = size;
    std::size_t end = 0;
    for (std::size_t k = 0; k < size; ++k) {
      begin = curve.points[k].stable ? std::min(begin, k > 0 ? k - 1 : k) : begin;
      end = curve.points[k].stable ? std::min(k + 2, size) : end;
    }
    if (curve.is_main) {
      kept.push_back(std::move(curve));
    } else if (begin < end) {
      kept.push_back(stretch_of(curve, begin, end, {CurveEnd::metastable, CurveEnd::metastable}));
    }
  }
  return kept;
}

/// On a limit, the limit's own value.
inline void append(Curve& curve, const Place& place, const EnvelopeOptions& options) {
  const auto exact = [](double ln_value, double low, double high) {
    if (ln_value == log(low)) {
      return low;
    }
    return ln_value == log(high) ? high : std::exp(ln_value);
  };
  curve.T.push_back(exact(place[axis::t], options.T_min, highest_temperature));
  curve.p.push_back(exact(place[axis::q], options.p_min, options.p_max));
}

inline Curve public_curve(const BoundaryCurve& curve, double beta, const EnvelopeOptions& options) {
  Curve result{{}, {}, {}, {}, curve.ends};
  for (std::size_t k = 0; k < curve.points.size(); ++k) {
    const BoundaryPoint& point = curve.points[k];
    const bool borrows_side = point.is_critical && curve.points.size() > 1;
    const BoundaryPoint& sided = borrows_side ? curve.points[k > 0 ? k - 1 : 1] : point;
    append(result, {point.at[axis::t], point.at[axis::q]}, options);
    result.vapor_fraction.push_back(sided.y_is_lighter() ? beta : 1 - beta);
    result.stable.push_back(point.stable);
  }
  return result;
}

/// Beyond a critical point, the line of a vapor fraction carries on as that of 1 less it.
inline std::vector<Curve> quality_line(BoundarySystem& system, Inspector& inspector,
                                       const Frame& frame, const EnvelopeOptions& options) {
  std::vector<Curve> pieces;
  for (const auto& curve :
       without_idle_ends(Atlas(system, inspector, frame, envelope_step).curves)) {
    const auto& points = curve.points;
    const auto belongs = [&](std::size_t k) {
      return points[k].is_critical || points[k].y_is_lighter();
    };
    const auto cut_at = [&](std::size_t k) {
      return points[k].is_critical ? CurveEnd::critical_point : CurveEnd::inversion;
    };
    for (std::size_t begin = 0, end = 0; begin < points.size(); begin = end + 1) {
      for (end = begin; end < points.size() && belongs(end);) {
        ++end;
      }
      if (end > begin + 1) {
        BoundaryCurve piece = stretch_of(curve, begin, end, {cut_at(begin), cut_at(end - 1)});
        if (piece.points.front().at[axis::q] > piece.points.back().at[axis::q]) {
          std::ranges::reverse(piece.points);
          std::ranges::reverse(piece.ends);
        }
        pieces.push_back(public_curve(piece, system.beta, options));
      }
    }
  }
  return pieces;
}

inline void add_landmarks(const BoundarySystem& system, const BoundaryCurve& curve, Envelope& to) {
  for (const BoundaryPoint& point : curve.points) {
    const Landmark mark{point.T(), point.p(),
                        shifted_volume(system.model, system.z, point.at[axis::volume]),
                        point.stable};
    const auto keep_highest = [&](std::optional<Landmark>& best, double Landmark::* value) {
      if (!best || std::pair(mark.stable, mark.*value) > std::pair(best->stable, *best.*value)) {
        best = mark;
      }
    };
    if (point.is_critical) {
      to.critical_points.push_back(mark);
    }
    // A cusp, which is always metastable, is a maximum of both at once.
    const bool is_cusp = !point.stable && point.is_peak[0] && point.is_peak[1];
    if (point.is_peak[axis::t] && !is_cusp) {
      keep_highest(to.cricondentherm, &Landmark::T);
    }
    if (point.is_peak[axis::q] && !is_cusp) {
      keep_highest(to.cricondenbar, &Landmark::p);
    }
  }
}

/// Marks what lies where the solid forms as metastable.
inline void mark_frozen(SolidDistance& distance, Envelope& envelope) {
  const auto mark_curves = [&](std::vector<Curve>& curves) {
    for (Curve& curve : curves) {
      std::vector<Place> places(curve.T.size());
      for (std::size_t k = 0; k < places.size(); ++k) {
        places[k] = {log(curve.T[k]), log(curve.p[k])};
      }
      const std::vector<double> distances = distance(places);
      for (std::size_t k = 0; k < places.size(); ++k) {
        curve.stable[k] = curve.stable[k] && distances[k] >= 0;
      }
    }
  };
  const auto mark = [&](Landmark& point) {
    point.stable = point.stable && distance.at({log(point.T), log(point.p)}) >= 0;
  };
  mark_curves(envelope.curves);
  std::ranges::for_each(envelope.quality_lines, mark_curves);
  std::ranges::for_each(envelope.critical_points, mark);
  for (auto* extreme : {&envelope.cricondenbar, &envelope.cricondentherm}) {
    if (*extreme) {
      mark(**extreme);
    }
  }
}

inline std::vector<Curve> solid_line(SolidDistance& distance, const Frame& frame,
                                     const EnvelopeOptions& options) {
  const FrostTracer line(distance, frame);
  const std::size_t size = line.points.size();
  Curve curve{{}, {}, std::vector(size, not_a_number), std::vector(size, true), line.ends};
  for (const Place& place : line.points) {
    append(curve, place, options);
  }
  return std::vector<Curve>(size > 0 ? 1 : 0, curve);
}

inline Envelope trace_envelope(const Fluid& fluid, std::span<const double> z,
                               const EnvelopeOptions& options, BatchRunner runner) {
  const auto [model, x] = checked_feed(fluid, z);
  const Frame frame = checked_frame(options, mean_tc(model, x));
  const PhaseOptions solids{.dry_ice = options.dry_ice, .water_ice = options.water_ice};
  check_phases(fluid, solids);
  Inspector inspector(fluid, runner);
  BoundarySystem system(model, x, 0.0);
  Envelope envelope;
  for (const auto& curve :
       without_idle_ends(Atlas(system, inspector, frame, envelope_step).curves)) {
    envelope.curves.push_back(public_curve(curve, 0.0, options));
    add_landmarks(system, curve, envelope);
  }
  for (const double fraction : options.vapor_fractions) {
    BoundarySystem inner(model, x, fraction);
    envelope.quality_lines.push_back(quality_line(inner, inspector, frame, options));
  }
  for (const Ice ice : {Ice::dry, Ice::water}) {
    if (ice == Ice::dry ? options.dry_ice : options.water_ice) {
      SolidDistance distance(fluid, z, solids, ice, runner);
      mark_frozen(distance, envelope);
      (ice == Ice::dry ? envelope.dry_ice_line : envelope.water_ice_line) =
          solid_line(distance, frame, options);
    }
  }
  put_stable_first(envelope.critical_points);
  return envelope;
}

}  // namespace detail

/// Each curve's `ends` say why it stops. There are no curves if none lies within the limits.
/// Throws std::invalid_argument if `z` or an option is not valid.
inline Envelope envelope(const Fluid& fluid, std::span<const double> z,
                         const EnvelopeOptions& options = {}) {
  return detail::trace_envelope(fluid, z, options, detail::run_batch<detail::BatchReal>);
}

}  // namespace tieline
