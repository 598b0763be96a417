// The Python face of the walk. _search.pyi documents it.
#pragma once

#include "../search/conversion.hpp"
#include "walk.hpp"

namespace smallunsat::skeletons {

inline WalkRound walk_round_of(const py::object &settings) {
  WalkRound round;
  read(settings, "variables", round.variables);
  read(settings, "fault_price", round.fault_price);
  read(settings, "first_temperature", round.first_temperature);
  read(settings, "last_temperature", round.last_temperature);
  read(settings, "seed", round.seed);
  read(settings, "clauses", round.clauses);
  read(settings, "deficiency", round.deficiency);
  read(settings, "shortfall_price", round.shortfall_price);
  read(settings, "most_weight", round.most_weight);
  read(settings, "steps", round.steps);
  require(0 < round.variables && round.variables <= most_variables && round.most_weight <= most_shape_weight);
  for (const auto &clause : settings.attr("start").cast<std::vector<std::vector<int>>>()) {
    Mask &literals = round.start.emplace_back();
    for (int literal : clause) literals |= bit(from_dimacs(literal, round.variables));
  }
  require(!round.start.empty() && round.start.size() <= most_clauses);
  return round;
}

inline Measure measure_of(const std::vector<int> &entries) {
  Measure measure;
  require(entries.size() <= measure.entries.size());
  std::copy(entries.begin(), entries.end(), measure.entries.begin());
  return measure;
}

using Pricing =
    std::function<std::optional<std::tuple<float, std::vector<int>, std::vector<int>>>(const std::vector<int> &)>;

inline py::tuple walk(const LimitFields &fields, const py::object &settings, const Pricing &pricing,
                      const std::vector<std::vector<int>> &known, const Watch &watch) {
  const WalkRound round = walk_round_of(settings);
  const auto price_of = [&](const std::vector<int> &weights) -> std::optional<Price> {
    const auto answer = pricing(weights);
    if (!answer) return std::nullopt;
    const auto &[cost, entries, used] = *answer;
    require(used.size() == weights.size());
    return Price{cost, measure_of(entries), used};
  };
  std::vector<Measure> measures;
  for (const auto &entries : known) measures.push_back(measure_of(entries));
  const Limits limits = limits_of(fields);
  Walk search(limits, round, price_of, measures);
  std::vector<std::vector<std::vector<std::pair<int, int>>>> skeletons;
  for (const auto &find : search.run(watch)) {
    auto &skeleton = skeletons.emplace_back();
    for (const Weighted &clause : find) {
      skeleton.emplace_back();
      for (const auto &[literal, weight] : clause) skeleton.back().push_back({to_dimacs(literal), weight});
    }
  }
  return py::make_tuple(skeletons, search.work);
}

}  // namespace smallunsat::skeletons
