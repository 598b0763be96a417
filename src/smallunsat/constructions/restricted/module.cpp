// The Python face of the searches for restricted formulas. _restricted.pyi documents it.
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "cover.hpp"
#include "walk.hpp"

namespace py = pybind11;
using namespace smallunsat;
using namespace smallunsat::skeletons;

namespace {

using Formula = std::vector<std::vector<int>>;
using Bounds = std::tuple<int, int, int, int, int, bool, bool>;

void require(bool fits) {
  if (!fits) throw std::invalid_argument("the round does not fit the compiled search");
}

Limits limits_of(const Bounds &bounds) {
  return std::apply([](auto... fields) { return Limits{fields...}; }, bounds);
}

template <class Field>
void read(const py::object &round, const char *name, Field &field) {
  field = round.attr(name).cast<Field>();
}

template <class Round>
Round common_part(const py::object &settings, int most) {
  Round round;
  read(settings, "variables", round.variables);
  read(settings, "fault_price", round.fault_price);
  read(settings, "first_temperature", round.first_temperature);
  read(settings, "last_temperature", round.last_temperature);
  read(settings, "seed", round.seed);
  require(0 < round.variables && round.variables <= most);
  for (const auto &clause : settings.attr("start").cast<Formula>()) {
    Mask &mask = round.start.emplace_back();
    for (int literal : clause) {
      require(literal && std::abs(literal) <= round.variables);
      mask |= bit(2 * (std::abs(literal) - 1) + (literal < 0));
    }
  }
  return round;
}

int numbered(int literal) { return (literal / 2 + 1) * (literal & 1 ? -1 : 1); }

Measure measure_of(const std::vector<int> &entries) {
  Measure measure;
  require(entries.size() <= measure.entries.size());
  std::copy(entries.begin(), entries.end(), measure.entries.begin());
  return measure;
}

using Pricing =
    std::function<std::optional<std::tuple<float, std::vector<int>, std::vector<int>>>(const std::vector<int> &)>;

py::tuple walk(const Bounds &bounds, const py::object &settings, const Pricing &pricing,
               const std::vector<std::vector<int>> &known, const std::function<bool()> &watch) {
  auto round = common_part<WalkRound>(settings, most_variables);
  read(settings, "clauses", round.clauses);
  read(settings, "deficiency", round.deficiency);
  read(settings, "shortfall_price", round.shortfall_price);
  read(settings, "most_weight", round.most_weight);
  read(settings, "steps", round.steps);
  require(!round.start.empty() && round.start.size() <= most_clauses && round.most_weight <= most_shape_weight);
  const auto price_of = [&](const std::vector<int> &weights) -> std::optional<Price> {
    const auto answer = pricing(weights);
    if (!answer) return std::nullopt;
    const auto &[cost, entries, used] = *answer;
    require(used.size() == weights.size());
    return Price{cost, measure_of(entries), used};
  };
  std::vector<Measure> measures;
  for (const auto &entries : known) measures.push_back(measure_of(entries));
  const Limits limits = limits_of(bounds);
  Walk search(limits, round, price_of, measures);
  std::vector<std::vector<std::vector<std::pair<int, int>>>> skeletons;
  for (const auto &find : search.run(watch)) {
    auto &skeleton = skeletons.emplace_back();
    for (const Weighted &clause : find) {
      skeleton.emplace_back();
      for (const auto &[literal, weight] : clause) skeleton.back().push_back({numbered(literal), weight});
    }
  }
  return py::make_tuple(skeletons, search.work);
}

Formula cover(const Bounds &bounds, const py::object &settings, const std::function<bool()> &watch) {
  auto round = common_part<CoverRound>(settings, most_cover_variables);
  read(settings, "clauses", round.clauses);
  read(settings, "work", round.work);
  const Limits limits = limits_of(bounds);
  require(0 < limits.k && limits.k <= round.variables && round.clauses > 0);
  Formula formula;
  for (Mask mask : Cover(limits, round).run(watch)) {
    formula.emplace_back();
    for (int literal : Bits{mask}) formula.back().push_back(numbered(literal));
  }
  return formula;
}

}  // namespace

PYBIND11_MODULE(_restricted, module) {
  module.def("walk", walk);
  module.def("cover", cover);
  module.attr("MOST_WEIGHT") = most_shape_weight;
}
