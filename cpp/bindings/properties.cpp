#include <algorithm>
#include <array>
#include <bit>
#include <memory>

#include "bindings.hpp"
#include "tieline/properties/check.hpp"
#include "tieline/properties/sensitivities.hpp"

namespace tieline::bindings {
namespace {

using detail::Evaluator;
using detail::PhasesView;
using detail::row_of;

/// Each thread calls make_visitor(evaluator), and then visitor(index, state) on states that
/// converged, with the evaluator loaded. The outputs of the others keep the NaN that they come
/// with.
template <class MakeVisitor>
void for_each_state(const Fluid& fluid, const py::dict& arrays, std::size_t threads,
                    MakeVisitor make_visitor) {
  std::span<const Status> status;
  std::span<const Label> labels;
  std::span<const double> T, p, fractions, volumes, compositions;
  view(arrays, "status", status);
  view(arrays, "labels", labels);
  view(arrays, "T", T);
  view(arrays, "p", p);
  view(arrays, "phase_fractions", fractions);
  view(arrays, "molar_volumes", volumes);
  view(arrays, "compositions", compositions);
  const std::size_t slots = status.empty() ? 2 : labels.size() / status.size();
  const auto make_worker = [&] {
    auto evaluator = std::make_shared<Evaluator<double>>(models_of(fluid).model(0), slots);
    return [&, evaluator, visit = make_visitor(*evaluator)](std::size_t begin, std::size_t end,
                                                            auto proceed) mutable {
      for (std::size_t k = begin; k < end && proceed(); ++k) {
        if (status[k] == Status::converged) {
          const PhasesView state{T[k],
                                 p[k],
                                 row_of(fractions, k, slots),
                                 row_of(volumes, k, slots),
                                 row_of(compositions, k, slots * fluid.size()),
                                 row_of(labels, k, slots)};
          evaluator->load(0, state);
          visit(k, state);
        }
      }
      return proceed();
    };
  };
  run_released(threads, [&](const BatchOptions& options) {
    return detail::share_chunks(status.size(), 4096, options, make_worker);
  });
}

/// Each state's row is a StateProperties, member by member, as far as its slots go.
void write_properties(const Fluid& fluid, const py::dict& arrays, std::size_t threads) {
  using Row = std::array<double, sizeof(StateProperties) / sizeof(double)>;
  std::span<const double> masses;
  std::span<double> table;
  view(arrays, "molar_masses", masses);
  view(arrays, "properties", table);
  for_each_state(fluid, arrays, threads, [&](Evaluator<double>& evaluator) {
    return [&](std::size_t k, const PhasesView& state) {
      const std::size_t slots = state.labels.size();
      const std::size_t width = (2 + slots) * sizeof(Properties) / sizeof(double);
      evaluator.run();
      const auto row =
          std::bit_cast<Row>(properties_of(evaluator, state, row_of(masses, k, slots)));
      std::copy_n(row.begin(), width, &table[k * width]);
    };
  });
}

/// With the shift.
void write_ln_phi(const Fluid& fluid, const py::dict& arrays, std::size_t threads) {
  std::span<double> table;
  view(arrays, "ln_phi", table);
  const std::size_t n = fluid.size();
  for_each_state(fluid, arrays, threads, [&](Evaluator<double>& evaluator) {
    return [&, ln_phi = std::vector<double>(n)](std::size_t k, const PhasesView& state) mutable {
      evaluator.run_phases();
      const auto& mixture = evaluator.transfer.mixture();
      for (std::size_t slot = 0; slot < state.count(); ++slot) {
        evaluator.find_ln_phi(slot, ln_phi);
        write_composition(
            mixture.model(), row_of(table, state.labels.size() * k + slot, n), [&](auto i) {
              return ln_phi[i] - mixture.model().components[i].shifted_b * mixture.density();
            });
      }
    };
  });
}

void write_sensitivities(const Fluid& fluid, const py::dict& arrays, std::size_t threads) {
  std::span<double> fractions, compositions, v, h;
  view(arrays, "d_phase_fractions", fractions);
  view(arrays, "d_compositions", compositions);
  view(arrays, "d_v", v);
  view(arrays, "d_h", h);
  for_each_state(fluid, arrays, threads, [&](Evaluator<double>& evaluator) {
    return [&, solver = detail::SensitivitySolver(evaluator)](std::size_t k,
                                                              const PhasesView& state) mutable {
      const Sensitivities& found = solver.solve(state);
      const auto copy = [k](const std::vector<double>& row, std::span<double> table) {
        std::ranges::copy(row, &table[k * row.size()]);
      };
      copy(found.phase_fractions, fractions);
      copy(found.compositions, compositions);
      copy(found.v, v);
      copy(found.h, h);
    };
  });
}

void write_check(const Fluid& fluid, const py::dict& arrays, std::size_t threads) {
  std::span<const double> z;
  std::span<double> balance, mismatch;
  view(arrays, "z", z);
  view(arrays, "mass_balance", balance);
  view(arrays, "fugacity_mismatch", mismatch);
  for_each_state(fluid, arrays, threads, [&](Evaluator<double>& evaluator) {
    return
        [&, checker = detail::Checker(evaluator)](std::size_t k, const PhasesView& state) mutable {
          const Check found = checker.run(state, row_of(z, k, fluid.size()));
          balance[k] = found.mass_balance;
          mismatch[k] = found.fugacity_mismatch;
        };
  });
}

}  // namespace

void bind_properties(py::module_& module) {
  module.def("properties", &write_properties);
  module.def("ln_phi", &write_ln_phi);
  module.def("sensitivities", &write_sensitivities);
  module.def("check", &write_check);
}

}  // namespace tieline::bindings
