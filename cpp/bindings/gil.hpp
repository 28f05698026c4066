// Lets go of the GIL and takes it back, safely even while the interpreter shuts down.
#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <thread>

namespace shiftroute::bindings {

// `call` is a call into Python's C API, which throws nothing. But at shutdown, Python before 3.14 unwinds any
// daemon thread that asks for the GIL, which our destructors cannot survive. So such a thread sleeps here
// until the process ends, as it does in later Pythons.
template <class Call>
auto or_sleep_at_shutdown(Call call) {
  try {
    return call();
  } catch (...) {
    while (true) std::this_thread::sleep_for(std::chrono::hours(1));
  }
}

class ReleasedGil {
 public:
  ReleasedGil() = default;
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;
  ~ReleasedGil() {
    or_sleep_at_shutdown([this] { PyEval_RestoreThread(state_); });
  }

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

// Python code may give up the GIL at any point.
inline pybind11::object call_back(const pybind11::object& function, const pybind11::object& argument) {
  PyObject* result =
      or_sleep_at_shutdown([&] { return PyObject_CallOneArg(function.ptr(), argument.ptr()); });
  if (result == nullptr) throw pybind11::error_already_set();
  return pybind11::reinterpret_steal<pybind11::object>(result);
}

}  // namespace shiftroute::bindings
