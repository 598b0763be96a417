// Makes lift's trees available to Python. _lift.pyi documents the interface.
//
// It only converts arguments and results. setup.py may build it twice, under two names: for any CPU, and with AVX2.
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "tree.hpp"

namespace py = pybind11;
using namespace smallunsat;

namespace {

using Ends = std::pair<Position, std::optional<Position>>;

Tree tree_of(const std::array<int, 4> &bounds, const std::vector<int> &stairway, int clauses,
             std::pair<int, int> variables, const Prices::List &prices, const std::tuple<long, int, int> &limits,
             const std::vector<std::string> &restrictions, bool is_by_literal, bool has_smaller, bool looks_ahead) {
  const Family family{bounds[0], bounds[1], bounds[2], bounds[3], is_by_literal};
  if (family.k < 2 || family.k > max_width || clauses > max_clauses || variables.second > max_variables)
    throw std::invalid_argument("the case is too large for the compiled core");
  if (has_smaller && looks_ahead) throw std::invalid_argument("looking ahead needs one size of target");
  Shape shape = Shape::of(0, clauses - static_cast<int>(stairway.size()));
  for (int holes : stairway) shape = shape + Shape::of(holes);
  const auto [region_work, models, options] = limits;
  const Target target{shape, variables.first, variables.second, has_smaller};
  return Tree(family, target, {region_work, models, options}, prices, restrictions, looks_ahead);
}

auto walk(Tree &tree, const Ends &cube, const Walk::Progress &progress, double report_seconds,
          const Lift::Found &found) {
  return tree.walk({cube.first, cube.second}, progress, report_seconds, found);
}

auto write_records(Tree &tree, const Ends &cube, const Walk::Progress &progress, double report_seconds,
                   const Lift::Found &found, std::pair<int, long> settings,
                   const std::function<void(py::bytes, long)> &write) {
  const CertificateWriter writer({settings.first, settings.second},
                                 [&](const std::string &records, long work) { write(records, work); });
  return tree.write_records({cube.first, cube.second}, progress, report_seconds, found, writer);
}

std::optional<std::vector<Region::Listed>> region(Tree &tree, const Walk::Progress &progress) {
  const Region *const known = tree.region(progress);
  return known ? std::optional(known->listed()) : std::nullopt;
}

auto sample(Tree &tree, const std::vector<Ends> &ends, const std::tuple<double, Mask, bool, double, double> &request,
            const Walk::Progress &progress, double report_seconds, const Lift::Found &found) {
  std::vector<Cube> cubes;
  for (const auto &[start, end] : ends) cubes.push_back({start, end});
  const auto [effort, seed, is_timed, most_taken, most_steps] = request;
  const auto ignore_formula = [](const Clauses &) { return true; };
  return tree.sample(cubes, {effort, seed, is_timed, most_taken, most_steps}, progress, report_seconds,
                     found ? found : ignore_formula);
}

Clauses parent(int k, const Prices::List &prices, const Clauses &clauses) {
  const Family family{k, 0, 0, 0};
  Canonizer canonical;
  return parent_of(Draft(family, Prices(family, prices), canonical(clauses)), canonical);
}

}  // namespace

PYBIND11_MODULE(MODULE_NAME, module) {
  py::class_<Tree>(module, "Tree", py::module_local())
      .def(py::init(&tree_of))
      .def("prune_by", &Tree::prune_by)
      .def("walk", &walk)
      .def("write_records", &write_records)
      .def("region", &region)
      .def("sample", &sample)
      .def("reaches", &Tree::reaches)
      .def_property_readonly("setup_steps", &Tree::setup_work)
      .def_property_readonly("is_blind", &Tree::is_blind);
  module.def("canonical", [](const Clauses &clauses) { return Canonizer()(clauses); });
  module.def("parent", &parent);
}
