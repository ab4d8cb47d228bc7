// Makes a build of the core a Python module, whose only member is its engine. CMake names it after
// the instruction set.
#include <Python.h>

#include "procedure/engine.hpp"

PyMODINIT_FUNC BREAKSTAT_ENGINE_INIT() {
  static breakstat::Engine engine;
  static PyModuleDef definition{
      PyModuleDef_HEAD_INIT, "engine", nullptr, -1, nullptr, nullptr, nullptr, nullptr, nullptr};
  PyObject* const module = PyModule_Create(&definition);
  PyObject* const capsule = PyCapsule_New(&engine, nullptr, nullptr);
  const int status = module == nullptr ? -1 : PyModule_AddObjectRef(module, "engine", capsule);
  Py_XDECREF(capsule);
  return status == 0 ? module : nullptr;
}
