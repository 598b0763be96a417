// The Python face of the annealing. _search.pyi documents it.
#pragma once

#include "annealing.hpp"
#include "conversion.hpp"

namespace smallunsat::skeletons {

inline Round round_of(const py::object &settings) {
  Round round;
  read(settings, "target", round.target.stairway);
  read(settings, "is_exact", round.target.is_exact);
  read(settings, "start", round.start);
  read(settings, "variables", round.variables);
  read(settings, "deficiency", round.deficiency);
  read(settings, "steps", round.steps);
  read(settings, "largest_block", round.largest_block);
  read(settings, "hole_prices", round.hole_prices);
  read(settings, "first_temperature", round.first_temperature);
  read(settings, "last_temperature", round.last_temperature);
  read(settings, "clause_bonus", round.clause_bonus);
  read(settings, "seed", round.seed);
  for (const auto &clause : round.start)
    for (const auto &[literal, weight] : clause) require(literal && std::abs(literal) <= most_variables && weight > 0);
  require(!round.start.empty() && round.start.size() <= most_clauses);
  require(round.variables <= most_variables && round.hole_prices.size() == most_width);
  return round;
}

inline py::list anneal(const std::array<int, 3> &bounds, const std::vector<std::pair<Stairway, double>> &library,
                       double size_to_beat, const py::object &settings, const Watch &watch) {
  const Round round = round_of(settings);
  std::vector<Block> blocks;
  for (const auto &[stairway, size] : library) {
    require(stairway.empty() || stairway[0] <= most_width);
    blocks.push_back({stairway, size, tails_of(stairway)});
  }
  py::list finds;
  for (const Find &find : Annealing({bounds[0], bounds[1], bounds[2]}, blocks, size_to_beat, round).run(watch))
    finds.append(find.parts);
  return finds;
}

}  // namespace smallunsat::skeletons
