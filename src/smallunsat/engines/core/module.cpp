// The Python face of the compiled core. _core.pyi documents it.
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "../lift/lift.hpp"
#include "../sms/propagator.hpp"

namespace py = pybind11;
using namespace smallunsat;

namespace {

std::optional<Position> lift(const std::array<int, 4> &bounds, const std::vector<int> &stairway, int clauses,
                             std::pair<int, int> variables, Position start, std::optional<Position> end,
                             Walk::Progress progress, Lift::Found found, double report_seconds) {
  const Family family{bounds[0], bounds[1], bounds[2], bounds[3]};
  if (family.k < 2 || family.k > max_width || clauses > 64 || 2 * variables.second > max_literals)
    throw std::invalid_argument("the case is too large for the compiled core");
  Walk walk(std::move(start), std::move(end), std::move(progress), report_seconds);
  try {
    Lift(family, {clauses, variables.first, variables.second, stairway}, walk, std::move(found)).run();
  } catch (const Walk::Stopped &stopped) {
    return stopped.position;
  } catch (const Walk::Finished &) {
  }
  return std::nullopt;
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
  module.def("lift", lift);
  module.def("calibration_loop", calibration_loop);
  module.def("canonical", [](const Clauses &clauses) { return Canonizer()(clauses); });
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
