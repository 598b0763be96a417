// The Python face of the compiled core. _core.pyi documents it.
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "../sms/lookahead.hpp"
#include "../sms/propagator.hpp"

namespace py = pybind11;
using namespace smallunsat;

namespace {

// Can this CPU run what setup.py builds with its AVX2 flags?
bool has_avx2() {
#if defined(__x86_64__)
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
         __builtin_cpu_supports("popcnt");
#else
  return false;
#endif
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  module.def("has_avx2", has_avx2);
  py::class_<Lookahead>(module, "Lookahead")
      .def(py::init<const Clauses &, Mask, int, int, std::vector<int>, std::vector<int>>())
      .def("refutes", &Lookahead::refutes)
      .def_property_readonly("formula", &Lookahead::formula);
  py::class_<Propagator>(module, "Propagator")
      .def(py::init<int, int, int, const std::vector<int> &, int, const std::vector<int> &, bool, bool,
                    const std::vector<Symmetry> &>())
      .def("on_assignment", [](Propagator &self, int literal, int fixed) { self.on_assignment(literal, fixed); })
      .def("on_new_level", &Propagator::on_new_level)
      .def("on_backtrack", &Propagator::on_backtrack)
      .def("check_model", &Propagator::check_model)
      .def("add_clause", &Propagator::add_clause)
      .def("decide", &Propagator::decide)
      .def("propagate", [](const Propagator &) { return py::list(); })
      .def_property_readonly("is_lazy", [](const Propagator &) { return false; });
}
