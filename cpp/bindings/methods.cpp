#include <algorithm>
#include <vector>

#include "bindings.hpp"
#include "tieline/methods/flash.hpp"
#include "tieline/methods/multiphase_rachford_rice.hpp"

namespace tieline::bindings {
namespace {

/// One of the traces' numbers, for every state.
template <class Value>
py::array_t<Value> gather(const std::vector<Trace>& traces, Value Trace::* member) {
  py::array_t<Value> array(static_cast<py::ssize_t>(traces.size()));
  std::ranges::transform(traces, array.mutable_data(), member);
  return array;
}

/// One of their lists, each padded with NaN to the longest.
py::array_t<double> gather_padded(const std::vector<Trace>& traces,
                                  std::vector<double> Trace::* member) {
  std::size_t width = 0;
  for (const Trace& trace : traces) {
    width = std::max(width, (trace.*member).size());
  }
  py::array_t<double> array({traces.size(), width});
  double* row = array.mutable_data();
  for (const Trace& trace : traces) {
    double* const end = row + width;
    std::fill(std::ranges::copy(trace.*member, row).out, end, detail::not_a_number);
    row = end;
  }
  return array;
}

py::dict flash_by_method(const Fluid& fluid, const Method& method, const py::dict& arrays,
                         std::size_t threads) {
  const BatchInput input = input_of(arrays);
  const BatchOutput output = output_of(arrays);
  std::vector<Trace> traces(method.record == Record::nothing ? 0 : input.T.size());
  run_released(threads, [&](const BatchOptions& options) {
    return flash(fluid, method, input, output, traces, options);
  });
  py::dict gathered;
  gathered["split_iterations"] = gather(traces, &Trace::split_iterations);
  gathered["cubic_iterations"] = gather(traces, &Trace::cubic_iterations);
  gathered["rachford_rice_iterations"] = gather(traces, &Trace::rachford_rice_iterations);
  gathered["seconds"] = gather(traces, &Trace::seconds);
  gathered["V"] = gather(traces, &Trace::V);
  gathered["residuals"] = gather_padded(traces, &Trace::residuals);
  gathered["K"] = gather_padded(traces, &Trace::K);
  return gathered;
}

void balance_many_arrays(const py::dict& arrays, std::size_t n, std::size_t phases) {
  std::span<const double> z, K;
  view(arrays, "z", z);
  view(arrays, "K", K);
  const BatchOutput output = output_of(arrays);
  run_released(1, [&](const BatchOptions& options) {
    return detail::Crew(options.keep_going).run(1, [&](auto proceed) {
      for (std::size_t k = 0; k < output.status.size() && proceed(); ++k) {
        const auto found = multiphase_rachford_rice(detail::row_of(z, k, n),
                                                    detail::row_of(K, k, (phases - 1) * n));
        output.status[k] = found.status;
        std::ranges::copy(found.phase_fractions, &output.phase_fractions[k * phases]);
        std::ranges::copy(found.compositions, &output.compositions[k * phases * n]);
      }
    });
  });
}

void balance_arrays(const py::dict& arrays, std::size_t n, RachfordRiceSolver method) {
  std::span<const double> z, K;
  std::span<Status> status;
  std::span<std::int64_t> iterations;
  std::span<double> V, L, x, y;
  view(arrays, "z", z);
  view(arrays, "K", K);
  view(arrays, "status", status);
  view(arrays, "iterations", iterations);
  view(arrays, "V", V);
  view(arrays, "L", L);
  view(arrays, "x", x);
  view(arrays, "y", y);
  run_released(1, [&](const BatchOptions& options) {
    return detail::Crew(options.keep_going).run(1, [&](auto proceed) {
      detail::BalanceSolver solver(method);
      RachfordRiceResult result;
      for (std::size_t k = 0; k < status.size() && proceed(); ++k) {
        solver.solve(detail::row_of(z, k, n), detail::row_of(K, k, n), result);
        status[k] = result.status;
        iterations[k] = result.iterations;
        V[k] = result.V;
        L[k] = result.L;
        std::ranges::copy(result.x, &x[k * n]);
        std::ranges::copy(result.y, &y[k * n]);
      }
    });
  });
}

/// For the tests: the outer roots of y^3 + c2 y^2 + c1 y + c0, and the iterations.
py::tuple cubic_roots(CubicSolver solver, double c2, double c1, double c0, double previous) {
  std::int64_t count = 0;
  const auto [low, high] = detail::solve_cubic(solver, {c2, c1, c0}, previous, count);
  return py::make_tuple(low, high, count);
}

void bind_choices(py::module_& module) {
  py::enum_<CubicSolver>(module, "CubicSolver")
      .value("auto", CubicSolver::automatic)
      .value("cardano", CubicSolver::cardano)
      .value("deiters", CubicSolver::deiters)
      .value("michelsen", CubicSolver::michelsen)
      .value("newton", CubicSolver::newton)
      .value("halley", CubicSolver::halley);
  py::enum_<RachfordRiceSolver>(module, "RachfordRiceSolver")
      .value("auto", RachfordRiceSolver::automatic)
      .value("newton", RachfordRiceSolver::newton)
      .value("halley", RachfordRiceSolver::halley)
      .value("recursive", RachfordRiceSolver::recursive)
      .value("nichita_leibovici", RachfordRiceSolver::nichita_leibovici)
      .value("polynomial", RachfordRiceSolver::polynomial);
  py::enum_<Update>(module, "Update")
      .value("auto", Update::automatic)
      .value("substitution", Update::substitution)
      .value("wegstein", Update::wegstein)
      .value("dem", Update::dem)
      .value("gdem", Update::gdem)
      .value("risnes", Update::risnes)
      .value("mehra", Update::mehra)
      .value("newton", Update::newton)
      .value("reduced_newton", Update::reduced_newton);
  py::enum_<InitialK>(module, "InitialK")
      .value("stability", InitialK::stability)
      .value("wilson", InitialK::wilson)
      .value("whitson_torp", InitialK::whitson_torp)
      .value("standing", InitialK::standing);
  py::enum_<Record>(module, "Record")
      .value("nothing", Record::nothing)
      .value("counts", Record::counts)
      .value("history", Record::history);
}

}  // namespace

void bind_methods(py::module_& module) {
  bind_choices(module);
  py::class_<Method>(module, "Method")
      .def(py::init<CubicSolver, RachfordRiceSolver, Update, InitialK, std::vector<double>, bool,
                    bool, int, int, int, double, double, Record>())
      .def("check", &detail::check_method);
  module.def("flash_by_method", &flash_by_method);
  module.def("rachford_rice", &balance_arrays);
  module.def("multiphase_rachford_rice", &balance_many_arrays);
  module.def("cubic_roots", &cubic_roots);
}

}  // namespace tieline::bindings
