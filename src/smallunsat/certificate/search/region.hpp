// The claim, and how large a formula of each shape can be if it descends from a counterexample.
// proof/Region.v checks this table, and has the same definitions.
#pragma once

#include <functional>
#include <map>
#include <numeric>
#include <tuple>

#include "../../engines/core/bits.hpp"

namespace smallunsat::certificate {

// A literal's degree, and that of its negation.
using Degrees = std::pair<int, int>;

struct Claim {
  int k, total, rare, frequent;
  std::vector<int> stairway;
  int clauses;

  std::vector<Degrees> degrees_up_to(int top) const {
    std::vector<Degrees> allowed;
    for (int own = 1; own <= top; ++own)
      for (int other = 1; other <= top; ++other)
        if (own + other <= total && std::min(own, other) <= rare && std::max(own, other) <= frequent)
          allowed.emplace_back(own, other);
    return allowed;
  }

  // How much the clauses can exclude beyond all assignments, which weigh 2^k. With none to spare,
  // any two clauses clash.
  int spare_mass() const {
    int mass = clauses;
    for (int lacking : stairway) mass += (1 << lacking) - 1;
    return mass - (1 << k);
  }

  int highest_degree() const { return std::min(frequent, clauses); }
  int holes() const { return std::accumulate(stairway.begin(), stairway.end(), 0); }

  // Do the literals of some size fit on fewer variables than clauses, as in a minimally unsatisfiable formula?
  bool literals_fit() const {
    for (int size = 1; size <= clauses; ++size)
      if (size * k <= (size - 1) * total + holes()) return true;
    return false;
  }

  bool has_stairway(const Clauses &formula) const {
    std::vector<int> lacking;
    for (Mask clause : formula)
      if (count(clause) < k) lacking.push_back(k - count(clause));
    return std::is_permutation(lacking.begin(), lacking.end(), stairway.begin(), stairway.end());
  }
};

constexpr int score(int degree, int opposite, int gaps) { return 3 * degree + 2 * gaps - 2 * opposite; }

struct Shape {
  int holes, top;
  bool has_unit;

  bool operator<(const Shape &other) const {
    return std::tie(holes, top, has_unit) < std::tie(other.holes, other.top, other.has_unit);
  }
};

// For each literal, its degree and its gaps: the holes of the clauses that hold it.
struct Tally {
  std::array<std::uint8_t, max_literals> degree{}, gaps{};
  Shape shape{0, 0, false};
  Mask used = 0;

  Tally(const Clauses &formula, int k) {
    for (Mask clause : formula) enter(clause, k);
  }

  void enter(Mask clause, int k) {
    const int lacking = k - count(clause);
    shape.holes += lacking;
    shape.has_unit |= lacking >= k - 1;
    used |= clause;
    for (int literal : Bits{clause}) {
      shape.top = std::max<int>(shape.top, ++degree[literal]);
      gaps[literal] = static_cast<std::uint8_t>(gaps[literal] + lacking);
    }
  }

  int score_of(int literal) const { return score(degree[literal], degree[literal ^ 1], gaps[literal]); }

  int best_literal() const {
    int best = lowest(used);
    for (int literal : Bits{used})
      if (score_of(literal) > score_of(best)) best = literal;
    return best;
  }
};

// The degrees that a literal can have beside a pivot with the score `limit`.
struct Rivals {
  int limit;
  std::vector<Degrees> degrees;

  Rivals(const Claim &claim, int top, int pivot_score) : limit(pivot_score) {
    for (const Degrees &pair : claim.degrees_up_to(top))
      if (stays_below(pair, 0, 0)) degrees.push_back(pair);
  }

  bool stays_below(const Degrees &pair, int gaps, int opposite_gaps) const {
    return std::max(score(pair.first, pair.second, gaps), score(pair.second, pair.first, opposite_gaps)) <= limit;
  }

  bool admit(int degree, int opposite, int gaps, int opposite_gaps) const {
    return std::any_of(degrees.begin(), degrees.end(), [&](const Degrees &pair) {
      return pair.first >= degree && pair.second >= opposite && stays_below(pair, gaps, opposite_gaps);
    });
  }

  // Those of the literals that may occur once more.
  Mask room(const Tally &tally, Mask literals) const {
    for (int literal : Bits{literals})
      if (!admit(tally.degree[literal] + 1, tally.degree[literal ^ 1], 0, 0)) literals ^= bit(literal);
    return literals;
  }

  // Those of the literals that are bound to leave the family or to outscore the pivot.
  Mask misfits(const Tally &tally, Mask literals) const {
    for (int literal : Bits{literals})
      if (admit(tally.degree[literal], tally.degree[literal ^ 1], tally.gaps[literal], tally.gaps[literal ^ 1]))
        literals ^= bit(literal);
    return literals;
  }
};

// What a formula's pivot can be like.
struct Step {
  int degree, opposite, gaps;

  int value() const { return score(degree, opposite, gaps); }
};

class Region {
 public:
  struct Entry {
    int size = 0;
    std::vector<Step> steps;
  };

  Region(const Claim &claim, const std::function<void()> &pulse) : claim_(claim) {
    if (claim.spare_mass() < 0 || !claim.literals_fit()) return;
    const bool has_unit = std::count(claim.stairway.begin(), claim.stairway.end(), claim.k - 1);
    for (int top = 0; top <= claim.highest_degree(); ++top)
      entries_[{claim.holes(), top, has_unit}].size = claim.clauses;
    // A parent is smaller than its child, so nothing raises an entry once its turn has come.
    for (int size = claim.clauses; size > 0; --size)
      for (auto &[shape, entry] : entries_)
        if (entry.size == size) {
          pulse();
          entry.steps = steps_of(shape);
          for (const Step &step : entry.steps) admit_parents(shape, step, size - step.degree);
        }
  }

  const std::map<Shape, Entry> &entries() const { return entries_; }

  int limit(const Shape &shape) const {
    const auto entry = entries_.find(shape);
    return entry == entries_.end() ? 0 : entry->second.size;
  }

 private:
  const Claim claim_;
  std::map<Shape, Entry> entries_;

  std::vector<Step> steps_of(const Shape &shape) const {
    std::vector<Step> steps;
    for (const auto &[degree, opposite] : claim_.degrees_up_to(shape.top))
      for (int gaps = 0; gaps <= shape.holes; ++gaps)
        if (const Step step{degree, opposite, gaps}; is_possible(shape, step)) steps.push_back(step);
    return steps;
  }

  bool is_possible(const Shape &shape, const Step &step) const {
    if (shape.has_unit) return step.degree == 1 && step.gaps == claim_.k - 1;
    if (step.gaps > step.degree * (claim_.k - 2)) return false;
    const Rivals rivals(claim_, shape.top, step.value());
    return rivals.stays_below({step.degree, step.opposite}, 0, 0) && rivals.admit(shape.top, 0, 0, 0) &&
           (!shape.holes || rivals.admit(1, 0, 1, 0));
  }

  void admit_parents(const Shape &shape, const Step &step, int size) {
    const int kept = shape.holes - step.gaps;
    for (int holes = 1; holes <= std::min(kept + step.opposite, size * claim_.k); ++holes)
      for (int top = 0; top <= shape.top; ++top)
        for (int has_unit = 0; has_unit <= (kept >= claim_.k - 2); ++has_unit) {
          int &limit = entries_[{holes, top, has_unit != 0}].size;
          limit = std::max(limit, size);
        }
  }
};

}  // namespace smallunsat::certificate
