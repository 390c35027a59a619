#include <algorithm>
#include <array>
#include <bit>
#include <memory>

#include "bindings.hpp"
#include "tieline/properties/sensitivities.hpp"

namespace tieline::bindings {
namespace {

using detail::Evaluator;
using detail::PhasesView;
using detail::row_of;
using detail::slots;

/// Calls visit(index, evaluator, state) on each state that converged, from several threads. The
/// outputs of the others keep the NaN that they come with.
template <class Visit>
void for_each_state(const Fluid& fluid, const py::dict& arrays, std::size_t threads, Visit visit) {
  std::span<const Status> status;
  std::span<const double> T, p, fractions, volumes, compositions;
  view(arrays, "status", status);
  view(arrays, "T", T);
  view(arrays, "p", p);
  view(arrays, "phase_fractions", fractions);
  view(arrays, "molar_volumes", volumes);
  view(arrays, "compositions", compositions);
  const auto make_worker = [&] {
    return [&, evaluator = std::make_shared<Evaluator<double>>(models_of(fluid).model(0))](
               std::size_t begin, std::size_t end, auto proceed) {
      for (std::size_t k = begin; k < end && proceed(); ++k) {
        if (status[k] == Status::converged) {
          const PhasesView state{T[k], p[k], row_of(fractions, k, slots), row_of(volumes, k, slots),
                                 row_of(compositions, k, slots * fluid.size())};
          evaluator->load(0, state);
          evaluator->run();
          visit(k, *evaluator, state);
        }
      }
      return proceed();
    };
  };
  run_released(threads, [&](const BatchOptions& options) {
    return detail::share_chunks(status.size(), 4096, options, make_worker);
  });
}

/// Each state's row is a StateProperties, member by member.
void write_properties(const Fluid& fluid, const py::dict& arrays, std::size_t threads) {
  using Row = std::array<double, sizeof(StateProperties) / sizeof(double)>;
  std::span<const double> masses;
  std::span<double> table;
  view(arrays, "molar_masses", masses);
  view(arrays, "properties", table);
  for_each_state(fluid, arrays, threads, [&](std::size_t k, auto& evaluator, const auto& state) {
    const auto row = std::bit_cast<Row>(properties_of(evaluator, state, row_of(masses, k, slots)));
    std::ranges::copy(row, &table[k * row.size()]);
  });
}

void write_ln_phi(const Fluid& fluid, const py::dict& arrays, std::size_t threads) {
  std::span<double> table;
  view(arrays, "ln_phi", table);
  const std::size_t n = fluid.size();
  for_each_state(fluid, arrays, threads, [&](std::size_t k, auto& evaluator, const auto& state) {
    for (std::size_t slot = 0; slot < slots && state.has(slot); ++slot) {
      evaluator.write_ln_phi(slot, table.subspan((slots * k + slot) * n, n));
    }
  });
}

void write_sensitivities(const Fluid& fluid, const py::dict& arrays, std::size_t threads) {
  std::span<double> fractions, compositions, v, h;
  view(arrays, "d_phase_fractions", fractions);
  view(arrays, "d_compositions", compositions);
  view(arrays, "d_v", v);
  view(arrays, "d_h", h);
  for_each_state(fluid, arrays, threads, [&](std::size_t k, auto& evaluator, const auto& state) {
    detail::SensitivitySolver solver(evaluator);
    const Sensitivities& found = solver.solve(state);
    const auto copy = [k](const std::vector<double>& row, std::span<double> table) {
      std::ranges::copy(row, &table[k * row.size()]);
    };
    copy(found.phase_fractions, fractions);
    copy(found.compositions, compositions);
    copy(found.v, v);
    copy(found.h, h);
  });
}

}  // namespace

void bind_properties(py::module_& module) {
  module.def("properties", &write_properties);
  module.def("ln_phi", &write_ln_phi);
  module.def("sensitivities", &write_sensitivities);
}

}  // namespace tieline::bindings
