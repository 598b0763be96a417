// The Python face of the search with a prescribed symmetry. _search.pyi documents it.
#pragma once

#include "../search/conversion.hpp"
#include "cover.hpp"

namespace smallunsat::skeletons {

constexpr int most_group_order = 1024;

inline py::tuple draw_action(int variables, int order, bool may_flip_all, bool may_flip_any, Mask seed) {
  require(0 < variables && variables <= most_orbit_variables && 0 < order && 2 * order <= most_group_order);
  Flips flips = Flips::none;
  if (may_flip_all) flips = Flips::all_at_once;
  if (may_flip_any) flips = Flips::any;
  RandomAction action(flips, seed);
  std::vector<std::vector<int>> generators;
  for (const Permutation &generator : action.draw(variables, order)) {
    std::vector<int> &images = generators.emplace_back();
    for (int variable = 0; variable < variables; ++variable) images.push_back(to_dimacs(generator[2 * variable]));
  }
  return py::make_tuple(generators, action.work);
}

inline Permutations group_of(const std::vector<std::vector<int>> &images, int variables) {
  Permutations generators;
  for (const auto &literals : images) {
    Permutation &generator = generators.emplace_back(identity());
    require(static_cast<int>(literals.size()) == variables);
    for (int literal = 0; literal < 2 * variables; ++literal)
      generator[literal] = from_dimacs(literals[literal / 2], variables) ^ (literal & 1);
    require(image(generator, first_bits(2 * variables)) == first_bits(2 * variables));
  }
  return generated(generators, most_group_order);
}

inline CoverRound cover_round_of(const py::object &settings) {
  CoverRound round;
  read(settings, "variables", round.variables);
  read(settings, "most_size", round.most_size);
  read(settings, "most_holes", round.most_holes);
  read(settings, "start", round.start);
  read(settings, "clause_price", round.scarcity.clauses);
  read(settings, "hole_price", round.scarcity.holes);
  read(settings, "occurrence_price", round.scarcity.occurrences);
  read(settings, "temperature", round.temperature);
  read(settings, "noise", round.noise);
  read(settings, "patience", round.patience);
  read(settings, "seed", round.seed);
  require(0 < round.variables && round.variables <= most_orbit_variables);
  round.group = group_of(settings.attr("generators").cast<std::vector<std::vector<int>>>(), round.variables);
  require(!round.group.empty());
  using TypeFields = std::tuple<int, std::vector<int>, std::vector<int>>;
  for (const auto &[size, weights, holes] : settings.attr("types").cast<std::vector<TypeFields>>()) {
    require(size > 0 && !weights.empty() && weights.size() <= most_orbit_width);
    require(holes.size() == round.most_holes.size());
    round.types.push_back({size, weights, holes});
  }
  for (auto &[type, literals] : round.start) {
    require(0 <= type && type < static_cast<int>(round.types.size()));
    require(literals.size() == round.types[type].weights.size());
    for (int &literal : literals) literal = from_dimacs(literal, round.variables);
  }
  return round;
}

inline py::tuple cover(const LimitFields &fields, const py::object &settings, const Watch &watch) {
  const CoverRound round = cover_round_of(settings);
  Cover search(limits_of(fields), round);
  std::vector<TypedClause> clauses = search.run(watch);
  for (auto &[type, literals] : clauses)
    for (int &literal : literals) literal = to_dimacs(literal);
  return py::make_tuple(clauses, round.group.size(), search.work());
}

}  // namespace smallunsat::skeletons
