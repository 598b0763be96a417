// The Python face of the saturation. _closure.pyi documents it.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "saturation.hpp"

namespace py = pybind11;
using namespace smallunsat::closure;

namespace {

template <int Words>
void bind(py::module_ &module, const char *name) {
  using Bound = Saturation<Words>;
  py::class_<Bound>(module, name)
      .def(py::init([](int k, std::vector<std::pair<int, int>> degrees, bool by_size, bool any_target,
                       std::vector<std::pair<Heights, Size>> axioms) {
        if (k > smallunsat::Lanes<Words>::size) throw std::overflow_error("the clauses are too wide");
        return Bound({k, std::move(degrees), by_size, any_target}, std::move(axioms));
      }))
      .def("advance", &Bound::advance)
      .def_property_readonly("is_finished", &Bound::is_finished)
      .def_property_readonly("work", &Bound::work);
}

}  // namespace

PYBIND11_MODULE(_closure, module) {
  bind<1>(module, "Narrow");
  bind<4>(module, "Wide");
}
