#include <optional>
#include <vector>

#include "bindings.hpp"
#include "tieline/boundary/envelope.hpp"
#include "tieline/boundary/saturation.hpp"

namespace tieline::bindings {
namespace {

void saturate(const Fluid& fluid, const py::dict& arrays, bool upper, std::size_t threads,
              const py::capsule& simd) {
  SaturationInput input{.branch = upper ? Branch::upper : Branch::lower};
  std::span<std::uint8_t> stable;
  view(arrays, "T", input.T);
  view(arrays, "p", input.p);
  view(arrays, "z", input.z);
  view(arrays, "vapor_fraction", input.vapor_fraction);
  view(arrays, "guess", input.guess);
  view(arrays, "guess_T", input.guess_found);
  view(arrays, "guess_p", input.guess_found);
  view(arrays, "stable", stable);
  const detail::SaturationJob job{fluid, input, output_of(arrays), stable, runner_in(simd)};
  run_released(threads, [&](const BatchOptions& options) { return run_saturation(job, options); });
}

py::object to_python(const Landmark& mark) {
  return py::make_tuple(mark.T, mark.p, mark.v, mark.stable);
}

py::object to_python(const Curve& curve) {
  const auto array = [](const std::vector<double>& values) {
    return py::array_t<double>(static_cast<py::ssize_t>(values.size()), values.data());
  };
  return py::make_tuple(array(curve.T), array(curve.p), array(curve.vapor_fraction),
                        array({curve.stable.begin(), curve.stable.end()}),
                        static_cast<int>(curve.ends[0]), static_cast<int>(curve.ends[1]));
}

py::object to_python(const std::optional<Landmark>& mark) {
  return mark ? to_python(*mark) : py::none();
}

template <class Item>
py::list to_python(const std::vector<Item>& items) {
  py::list list;
  for (const Item& item : items) {
    list.append(to_python(item));
  }
  return list;
}

/// Calls work() without the GIL.
template <class Work>
auto released(Work work) {
  const py::gil_scoped_release release;
  return work();
}

py::tuple envelope_of(const Fluid& fluid, const std::vector<double>& z,
                      std::vector<double> fractions, const std::array<double, 3>& limits,
                      const std::array<bool, 2>& solids, const py::capsule& simd) {
  const EnvelopeOptions options{
      std::move(fractions), limits[0], limits[1], limits[2], solids[0], solids[1]};
  const detail::BatchRunner runner = runner_in(simd);
  const Envelope found =
      released([&] { return detail::trace_envelope(fluid, z, options, runner); });
  return py::make_tuple(to_python(found.curves), to_python(found.critical_points),
                        to_python(found.cricondenbar), to_python(found.cricondentherm),
                        to_python(found.quality_lines), to_python(found.dry_ice_line),
                        to_python(found.water_ice_line));
}

py::object critical_points_of(const Fluid& fluid, const std::vector<double>& z,
                              const py::capsule& simd) {
  const detail::BatchRunner runner = runner_in(simd);
  return to_python(released([&] { return detail::find_critical_points(fluid, z, runner); }));
}

}  // namespace

void bind_boundary(py::module_& module) {
  module.def("saturation", &saturate);
  module.def("envelope", &envelope_of);
  module.def("critical_points", &critical_points_of);
}

}  // namespace tieline::bindings
