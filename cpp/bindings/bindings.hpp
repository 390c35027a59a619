// What the files of _core share. Python has checked and shaped every array before it gets here.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstddef>
#include <span>
#include <string>
#include <type_traits>

#include "tieline/batch/flash.hpp"

namespace tieline::bindings {

namespace py = pybind11;

void bind_boundary(py::module_& module);
void bind_fluid(py::module_& module);
void bind_flash(py::module_& module);
void bind_methods(py::module_& module);
void bind_properties(py::module_& module);

/// The batch flash of a module of SIMD kernels.
auto runner_in(const py::capsule& simd) -> bool (*)(const detail::Job&, const BatchOptions&);

/// Points `target` at arrays[name], if that is there. The dictionary keeps the array alive.
template <class Value>
void view(const py::dict& arrays, const char* name, std::span<Value>& target) {
  const py::handle item = PyDict_GetItemString(arrays.ptr(), name);
  if (!item) {
    return;
  }
  using Plain = std::remove_const_t<Value>;
  using Stored = typename std::conditional_t<std::is_enum_v<Plain>, std::underlying_type<Plain>,
                                             std::type_identity<Plain>>::type;
  if (!py::isinstance<py::array_t<Stored, py::array::c_style>>(item)) {
    throw py::type_error(std::string(name) + " is not a contiguous array of the right type");
  }
  auto array = py::reinterpret_borrow<py::array>(item);
  const auto size = static_cast<std::size_t>(array.size());
  if constexpr (std::is_const_v<Value>) {
    target = {static_cast<Value*>(array.data()), size};
  } else {
    target = {static_cast<Value*>(array.mutable_data()), size};
  }
}

/// From the three numbers of arrays["phases"], if that is there.
inline PhaseOptions phases_of(const py::dict& arrays) {
  std::span<const std::uint8_t> given;
  view(arrays, "phases", given);
  return given.empty() ? PhaseOptions() : PhaseOptions{given[0], given[1] != 0, given[2] != 0};
}

inline BatchInput input_of(const py::dict& arrays) {
  BatchInput input{.phases = phases_of(arrays)};
  view(arrays, "T", input.T);
  view(arrays, "p", input.p);
  view(arrays, "z", input.z);
  view(arrays, "guess", input.guess);
  view(arrays, "guess_labels", input.guess_labels);
  return input;
}

inline BatchOutput output_of(const py::dict& arrays) {
  BatchOutput output;
  view(arrays, "status", output.status);
  view(arrays, "n_phases", output.n_phases);
  view(arrays, "iterations", output.iterations);
  view(arrays, "labels", output.labels);
  view(arrays, "phase_fractions", output.phase_fractions);
  view(arrays, "molar_volumes", output.molar_volumes);
  view(arrays, "molar_masses", output.molar_masses);
  view(arrays, "compositions", output.compositions);
  view(arrays, "tpd", output.tpd);
  view(arrays, "trial", output.trial);
  view(arrays, "found_T", output.T);
  view(arrays, "found_p", output.p);
  return output;
}

/// Calls work(options) without the GIL, and raises what a signal handler raised meanwhile.
template <class Work>
void run_released(std::size_t threads, Work work) {
  const auto no_signal_raised = [] {
    const py::gil_scoped_acquire gil;
    return PyErr_CheckSignals() == 0;
  };
  bool finished = false;
  {
    const py::gil_scoped_release released;
    finished = work(BatchOptions{.threads = threads, .keep_going = no_signal_raised});
  }
  if (!finished) {
    throw py::error_already_set();
  }
}

}  // namespace tieline::bindings
