// The Python face of the annealing. _search.pyi documents it.
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "annealing.hpp"

namespace py = pybind11;
using namespace smallunsat::skeletons;

namespace {

Round round_of(const py::object &round) {
  const auto read = [&](const char *name, auto &field) {
    field = round.attr(name).cast<std::decay_t<decltype(field)>>();
  };
  Round result;
  read("target", result.target.stairway);
  read("is_exact", result.target.is_exact);
  read("start", result.start);
  read("variables", result.variables);
  read("deficiency", result.deficiency);
  read("steps", result.steps);
  read("largest_block", result.largest_block);
  read("hole_prices", result.hole_prices);
  read("first_temperature", result.first_temperature);
  read("last_temperature", result.last_temperature);
  read("clause_bonus", result.clause_bonus);
  read("seed", result.seed);
  return result;
}

bool fits(const Round &round) {
  for (const auto &clause : round.start)
    for (const auto &[literal, weight] : clause)
      if (!literal || std::abs(literal) > most_variables || weight < 1) return false;
  return !round.start.empty() && round.start.size() <= most_clauses && round.variables <= most_variables &&
         round.hole_prices.size() == most_width;
}

py::list anneal(const std::array<int, 3> &bounds, const std::vector<std::pair<Stairway, double>> &library,
                double size_to_beat, const py::object &settings, const std::function<bool()> &watch) {
  const Round round = round_of(settings);
  if (!fits(round)) throw std::invalid_argument("the round does not fit the compiled search");
  std::vector<Block> blocks;
  for (const auto &[stairway, size] : library) {
    if (!stairway.empty() && stairway[0] > most_width) throw std::invalid_argument("the clauses are too wide");
    blocks.push_back({stairway, size, tails_of(stairway)});
  }
  py::list finds;
  for (const Find &find : Annealing({bounds[0], bounds[1], bounds[2]}, blocks, size_to_beat, round).run(watch))
    finds.append(find.parts);
  return finds;
}

}  // namespace

PYBIND11_MODULE(_search, module) {
  module.def("anneal", anneal);
  module.attr("MOST_CLAUSES") = most_clauses;
  module.attr("MOST_VARIABLES") = most_variables;
  module.attr("MOST_WIDTH") = most_width;
}
