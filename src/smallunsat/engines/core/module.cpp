// The Python face of the compiled core. _core.pyi documents it.
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "../lift/tree.hpp"
#include "../sms/propagator.hpp"

namespace py = pybind11;
using namespace smallunsat;

namespace {

Tree lift_tree(const std::array<int, 4> &bounds, const std::vector<int> &stairway, int clauses,
               std::pair<int, int> variables, const Limits &limits) {
  const Family family{bounds[0], bounds[1], bounds[2], bounds[3]};
  if (family.k < 2 || family.k > max_width || clauses > max_clauses || variables.second > max_variables)
    throw std::invalid_argument("the case is too large for the compiled core");
  Shape shape = Shape::of(0, clauses - static_cast<int>(stairway.size()));
  for (int holes : stairway) shape = shape + Shape::of(holes);
  return Tree(family, {shape, variables.first, variables.second}, limits);
}

// Never change this: stored calibrations are compared with each other.
Mask calibration_loop() {
  std::vector<Mask> table(1 << 15);
  Mask state = 1;
  for (int step = 0; step < 1000000; ++step) {
    Mask &entry = table[state % table.size()];
    state = scramble(state + entry);
    entry += state & 1 ? state : static_cast<Mask>(count(state));
  }
  return state;
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  module.attr("PRICINGS") = Prices::pricings;
  py::class_<Cube>(module, "Cube").def(py::init<Position, std::optional<Position>>());
  py::class_<Limits>(module, "Limits")
      .def(py::init<long, int, int>(), py::arg("region_work") = Limits().region_work,
           py::arg("models") = Limits().models, py::arg("options") = Limits().options);
  py::class_<Tree>(module, "LiftTree")
      .def(py::init(&lift_tree))
      .def("walk", [](Tree &self, const Cube &cube, const Walk::Progress &progress, double report_seconds,
                      const Lift::Found &found, bool takes_any) {
        return self.walk(cube, progress, report_seconds, found, takes_any);
      })
      .def("sample", &Tree::sample)
      .def("reaches", &Tree::reaches);
  module.def("calibration_loop", calibration_loop);
  module.def("canonical", [](const Clauses &clauses) { return Canonizer()(clauses); });
  module.def("parent", [](int k, int pricing, const Clauses &clauses) {
    Canonizer canonical;
    return parent_of(Draft({k, 0, 0, 0}, Prices({k, 0, 0, 0}, pricing), canonical(clauses)), canonical);
  });
  py::class_<Propagator>(module, "Propagator")
      .def(py::init<int, int, int, const std::vector<int> &, int, const std::vector<int> &, bool>())
      .def("on_assignment", [](Propagator &self, int literal, int fixed) { self.on_assignment(literal, fixed); })
      .def("on_new_level", &Propagator::on_new_level)
      .def("on_backtrack", &Propagator::on_backtrack)
      .def("check_model", &Propagator::check_model)
      .def("add_clause", &Propagator::add_clause)
      .def("decide", &Propagator::decide)
      .def("propagate", [](const Propagator &) { return py::list(); })
      .def_property_readonly("is_lazy", [](const Propagator &) { return false; });
}
