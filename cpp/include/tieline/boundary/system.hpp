// The equations of a line on which phase y has the fraction beta, and Newton's method for them:
//   ln K_i + ln phi_i(y) - ln phi_i(x) = 0,   sum y_i = sum x_i,   each phase's own pressure is p,
// with x_i = z_i / (1 - beta + beta K_i). The volumes are eliminated phase by phase, and ln K
// through the moments, which leaves two equations in ln T and ln p.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>

#include "tieline/boundary/point.hpp"
#include "tieline/eos/derivatives.hpp"
#include "tieline/equilibrium/newton_system.hpp"
#include "tieline/equilibrium/state.hpp"

namespace tieline::detail {

class BoundarySystem {
 public:
  const Model& model;
  const Vector<double> z;
  const double beta;
  const Metric metric{z};

  BoundarySystem(const Model& of, Vector<double> feed, double fraction)
      : model(of), z(std::move(feed)), beta(fraction) {
    mixture_.bind(model);
    system_.bind(model);
    solution_.resize(model);
    for (Side& side : sides_) {
      side.phase.resize(model);
      side.slopes.bind(model);
      side.x.resize(z.size());
    }
    resize_all(z.size(), weights_, sources_[0], sources_[1], sources_[2], scratch_);
    resize_all(axis::ln_k + z.size(), columns_[0], columns_[1], columns_[2], step_);
    flux_.resize(model.moments);
  }
  BoundarySystem(const BoundarySystem&) = delete;
  BoundarySystem& operator=(const BoundarySystem&) = delete;

  /// Brings `point` onto the line, with the coordinate `held`, and sets its tangent, with no regard
  /// for its sense. Returns the number of iterations, or 0 if they did not converge.
  int solve(BoundaryPoint& point, std::size_t held, int max_iterations = 14) {
    double length = infinity;
    for (int iteration = 1; iteration <= max_iterations; ++iteration) {
      evaluate(point.at);
      linearize();
      const double contrast = min(metric.contrast(point.at), 1.0);
      if (contrast < 0.3 && iteration < max_iterations && relax(point.at, held, contrast)) {
        continue;
      }
      const double before = std::exchange(length, find_step(point.at, held));
      if (!(length < infinity)) {
        break;
      }
      const bool is_noise =
          length < 1e-2 * contrast &&
          (iteration < max_iterations
               ? length > 0.2 * before && largest_residual(point.at) < round_off
               : largest_residual(point.at) < fugacity_tolerance + sides_[0].phase.root_noise());
      take_step(point.at, held, is_noise ? 0.0 : min(longest_step / length, 1.0));
      // The tangent is that before the step, and near a critical point it is very sensitive.
      if (length < last_step * square(contrast) || is_noise ||
          (length < last_step * 100 && contrast > 0.3 && finish_cheaply(point.at, held, length))) {
        return find_tangent(point) ? iteration : 0;
      }
    }
    return 0;
  }

  /// Puts both phases on roots of the cubic, and takes one substitution in ln K. Returns the
  /// residual that it removed.
  double substitute(Vector<double>& at, const std::array<double, 2>& roots) {
    take_roots(at, roots);
    evaluate(at);
    for (std::size_t i = 0; i < z.size(); ++i) {
      at[axis::ln_k + i] -= sources_[2][i];
    }
    return largest_residual(at);
  }

  /// Of the residual, in ln T or in ln p.
  [[nodiscard]] const Vector<double>& residual_slope(std::size_t j) const { return sources_[j]; }

  void take_roots(Vector<double>& at, const std::array<double, 2>& roots) {
    mix(at);
    std::array<double, 2> volumes{};
    for (std::size_t k = 0; k < 2; ++k) {
      Phase<double>& phase = sides_[k].phase;
      mixture_.evaluate(phase, roots[k]);
      volumes[k] = log(phase.Z / phase.B - 1);
    }
    at[axis::volume] = volumes[0];
    at[axis::gap] = volumes[1] - volumes[0];
  }

  /// Whether each phase is on its root of lowest Gibbs energy. Leaves the phases in composition().
  bool has_lowest_roots(const Vector<double>& at) {
    mix(at);
    return std::ranges::all_of(std::array<std::size_t, 2>{0, 1}, [&](std::size_t k) {
      Phase<double>& phase = sides_[k].phase;
      mixture_.attract(phase.moments, phase.attraction);
      const double A = 0.5 * dot(phase.moments, phase.attraction);
      const double B = mixture_.density() * dot(phase.moments, model.covolume);
      const auto roots = outer_roots(free_volume_cubic(model.form, A, B));
      return roots.low == roots.high ||
             root_at(model.form, A, B, free_ratio(at, k) * B).gibbs <
                 choose_root(model.form, A, B, roots, stable_root).gibbs + 1e-10;
    });
  }

  /// Whether both phases withstand small disturbances, as metastable ones do.
  bool is_locally_stable(const Vector<double>& at) {
    evaluate(at);
    return std::ranges::all_of(sides_, [&](const Side& side) {
      mixture_.find_hessian(side.phase, system_.hessian());
      return side.phase.derivatives.compliance > 0 && system_.factor(mixture_, side.x);
    });
  }

  [[nodiscard]] const Vector<double>& composition(std::size_t k) const { return sides_[k].x; }

  /// As the result of a flash.
  void store(const Vector<double>& at, State& state) {
    mix(at);
    state.z = z;
    state.density = mixture_.density();
    state.best.n_phases = 2;
    for (std::size_t k = 0; k < 2; ++k) {
      Phase<double>& phase = sides_[k].phase;
      mixture_.evaluate_at(phase, free_ratio(at, k));
      FoundPhase& found = state.best.phases[k];
      get_lane(phase, 0, found);
      found.fraction = k == 0 ? 1 - beta : beta;
      found.x = sides_[k].x;
    }
  }

 private:
  static constexpr double round_off = 1e-13;
  static constexpr double longest_step = 0.5;
  static constexpr double last_step = 1e-6;  // It leaves an error of about its square.

  struct Side {
    Phase<double> phase;
    PhaseDerivatives<double> slopes;
    Vector<double> x;
    double total = 1;      ///< of the amounts, before they were normalized
    double imbalance = 0;  ///< G_V
    double share = 0;      ///< d x_i = share w_i d ln K_i
  };

  static double free_ratio(const Vector<double>& at, std::size_t k) {
    return std::exp(at[axis::volume] + (k == 0 ? 0.0 : at[axis::gap]));
  }

  void mix(const Vector<double>& at) {
    mixture_.set_conditions(std::exp(at[axis::t]), std::exp(at[axis::q]));
    for (std::size_t i = 0; i < z.size(); ++i) {
      const double K = bounded_exp(at[axis::ln_k + i]);
      const double ratio = beta == 0 ? 1 : 1 / (1 - beta + beta * K);
      sides_[0].x[i] = z[i] * ratio;
      sides_[1].x[i] = z[i] * ratio * K;
      weights_[i] = sides_[1].x[i] * ratio;
    }
    for (Side& side : sides_) {
      side.total = std::accumulate(side.x.begin(), side.x.end(), 0.0);
      const double inverse = 1 / side.total;
      mixture_.project([&](std::size_t i) { return side.x[i] *= inverse; }, side.phase.moments);
    }
    sides_[0].share = -beta / sides_[0].total;
    sides_[1].share = (1 - beta) / sides_[1].total;
  }

  void find_residual(const Vector<double>& at) {
    mix(at);
    for (std::size_t k = 0; k < 2; ++k) {
      sides_[k].imbalance = mixture_.evaluate_at(sides_[k].phase, free_ratio(at, k));
    }
    for (std::size_t a = 0; a < flux_.size(); ++a) {
      flux_[a] = sides_[1].phase.potential[a] - sides_[0].phase.potential[a];
    }
    mixture_.expand(flux_, sources_[2]);
    for (std::size_t i = 0; i < z.size(); ++i) {
      sources_[2][i] += at[axis::ln_k + i];
    }
  }

  void evaluate(const Vector<double>& at) {
    find_residual(at);
    auto& [x, y] = sides_;
    x.slopes.set_temperature(model, std::exp(at[axis::t]));
    y.slopes.share_temperature(x.slopes);
    for (Side& side : sides_) {
      side.slopes.evaluate(mixture_, side.phase, side.x);
    }
    for (std::size_t i = 0; i < z.size(); ++i) {
      sources_[axis::t][i] = y.slopes.by_ln_t[i] - x.slopes.by_ln_t[i];
      sources_[axis::q][i] = y.slopes.by_ln_p[i] - x.slopes.by_ln_p[i];
    }
  }

  [[nodiscard]] double largest_residual(const Vector<double>& at) const {
    double sum = abs(sides_[1].total - sides_[0].total);
    for (const Side& side : sides_) {
      sum += abs(side.imbalance) * (side.phase.Z - side.phase.B);
    }
    return sum + metric.length(at, [this](std::size_t j) {
      return j < axis::ln_k ? 0.0 : sources_[2][j - axis::ln_k];
    });
  }

  /// Finds what a unit step in ln T, one in ln p, and the residual each do to all the coordinates.
  void linearize() {
    const Weighted<double> second{sides_[1].phase, sides_[1].share};
    if (beta > 0) {
      mixture_.find_hessian<2>({{{sides_[0].phase, -sides_[0].share}, second}}, system_.hessian());
    } else {
      mixture_.find_hessian(second.phase, system_.hessian(), second.weight);
    }
    system_.factor(mixture_, weights_);
    for (std::size_t cause = 0; cause < 3; ++cause) {
      respond(cause);
    }
  }

  void respond(std::size_t cause) {
    const Vector<double>& source = sources_[cause];
    Vector<double>& column = columns_[cause];
    mixture_.project([&](std::size_t i) { return weights_[i] * source[i]; }, flux_);
    system_.solve_residual(flux_, solution_);
    mixture_.expand(solution_.c, scratch_);
    for (std::size_t i = 0; i < z.size(); ++i) {
      column[axis::ln_k + i] = -source[i] - scratch_[i];
    }
    for (std::size_t a = 0; a < flux_.size(); ++a) {
      flux_[a] = -flux_[a] - solution_.image[a];
    }
    column[axis::t] = cause == axis::t ? 1 : 0;
    column[axis::q] = cause == axis::q ? 1 : 0;
    column[axis::volume] = volume_change(sides_[0], cause);
    column[axis::gap] = volume_change(sides_[1], cause) - column[axis::volume];
    growth_[cause] = dot(flux_, model.moles) * (sides_[1].share - sides_[0].share);
    growth_[cause] += cause == 2 ? log(sides_[1].total / sides_[0].total) : 0.0;
  }

  /// In ln(v / b - 1), where flux_ holds sum w_i g_i d ln K_i.
  [[nodiscard]] double volume_change(const Side& side, std::size_t cause) const {
    const Phase<double>& phase = side.phase;
    const GibbsDerivatives<double>& d = phase.derivatives;
    const double dB = side.share * dot(flux_, model.covolume) * mixture_.density();
    const double push =
        d.swelling.b * dB + side.share * (d.swelling.n * dot(flux_, model.moles) +
                                          d.swelling.d * dot(flux_, phase.attraction));
    const std::array direct{side.slopes.expansion, -side.slopes.softness,
                            -side.imbalance * d.compliance};
    return (d.compliance * push + direct[cause] - dB) / (phase.Z - phase.B) - dB / phase.B;
  }

  /// Near a critical point, the square of any other error swamps the equation for the sum of y. So
  /// while those errors are large, a step removes them alone, and moves T and p as little as it
  /// can.
  bool relax(Vector<double>& at, std::size_t held, double contrast) {
    const auto& [by_t, by_q, rest] = columns_;
    const double ease = 1 / square(metric.weight(at, axis::t));
    const double push = -rest[held] / (ease * square(by_t[held]) + square(by_q[held]));
    const double length = metric.length(at, [&](std::size_t j) {
      return step_[j] = rest[j] + push * (ease * by_t[held] * by_t[j] + by_q[held] * by_q[j]);
    });
    const bool is_needed = length > 0.03 * contrast * sqrt(contrast) && length < 0.3 * contrast;
    take_step(at, held, is_needed ? 1.0 : 0.0);
    return is_needed;
  }

  /// One more step with the old derivatives. Says whether that leaves as little error as Newton's.
  bool finish_cheaply(Vector<double>& at, std::size_t held, double before) {
    find_residual(at);
    respond(2);
    const bool is_enough = find_step(at, held) * before < square(last_step);
    take_step(at, held, is_enough ? 1.0 : 0.0);
    return is_enough;
  }

  void take_step(Vector<double>& at, std::size_t held, double share) const {
    for (std::size_t j = 0; j < at.size() && share > 0; ++j) {
      at[j] += j == held ? 0.0 : share * step_[j];
    }
  }

  /// Returns its length.
  double find_step(const Vector<double>& at, std::size_t held) {
    const auto& [by_t, by_q, rest] = columns_;
    const double determinant = growth_[0] * by_q[held] - growth_[1] * by_t[held];
    const double dt = (growth_[1] * rest[held] - growth_[2] * by_q[held]) / determinant;
    const double dq = (growth_[2] * by_t[held] - growth_[0] * rest[held]) / determinant;
    return metric.length(
        at, [&](std::size_t j) { return step_[j] = rest[j] + dt * by_t[j] + dq * by_q[j]; });
  }

  bool find_tangent(BoundaryPoint& point) const {
    point.growth = {growth_[0], growth_[1]};
    point.tangent.resize(step_.size());
    const double length = metric.length(point.at, [&](std::size_t j) {
      return point.tangent[j] = growth_[0] * columns_[1][j] - growth_[1] * columns_[0][j];
    });
    for (double& value : point.tangent) {
      value /= length;
    }
    return is_positive(length);
  }

  Mixture<double> mixture_;
  NewtonSystem<double> system_;
  Correction<double> solution_;
  std::array<Side, 2> sides_;              ///< x and y
  std::array<Vector<double>, 3> sources_;  ///< the residual's slopes in ln T and ln p, and itself
  std::array<Vector<double>, 3> columns_;
  std::array<double, 3> growth_{};  ///< in ln(sum y / sum x), from each cause
  Vector<double> weights_, flux_, scratch_, step_;
};

}  // namespace tieline::detail
