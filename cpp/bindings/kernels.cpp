// The kernels for one instruction set. It does without pybind11, to build faster.
#include "kernels.hpp"

#include <Python.h>

PyMODINIT_FUNC TIELINE_MODULE_INIT() {
  using namespace tieline::bindings;
  using namespace tieline::detail;
  static Kernels kernels{run_batch<BatchReal>, run_specified<BatchReal>};
  static PyModuleDef definition = {
      PyModuleDef_HEAD_INIT, "kernels", nullptr, -1, nullptr, nullptr, nullptr, nullptr, nullptr};

  PyObject* module = PyModule_Create(&definition);
  PyObject* capsule = PyCapsule_New(&kernels, capsule_name, nullptr);
  if (module != nullptr && PyModule_AddObjectRef(module, "kernels", capsule) < 0) {
    Py_CLEAR(module);
  }
  Py_XDECREF(capsule);
  return module;
}
