// The lift engine: grows every minimally unsatisfiable formula from its parent (docs/lift.md).
#pragma once

#include <set>

#include "../core/canonical.hpp"
#include "completion.hpp"
#include "dpll.hpp"
#include "region.hpp"

namespace smallunsat {

struct Target {
  int clauses, min_variables, max_variables;
  std::vector<int> stairway;
};

class Lift {
 public:
  // Is given each formula of the target. Returns whether to go on.
  using Found = std::function<bool(const Clauses &)>;

  Lift(const Family &family, const Target &target, Walk &walk, Found found)
      : family_(family),
        target_(target),
        holes_(std::accumulate(target.stairway.begin(), target.stairway.end(), 0)),
        region_(family, target.clauses, holes_, !target.stairway.empty() && target.stairway[0] == family.k - 1),
        walk_(walk),
        found_(std::move(found)) {}

  void run() { visit(canonical_({bit(0), bit(1)})); }

 private:
  // One way for a formula to arise from its parent.
  struct Growth {
    Mask lifted;  // the parent's clauses that get the negated pivot
    bool by_unit;  // the pivot is a unit clause, and the only clause to add
    Allowance allowance;
    Goal goal;
  };

  const Family family_;
  const Target target_;
  const int holes_;
  const Region region_;
  Walk &walk_;
  Found found_;
  Canonizer canonical_;

  bool is_target(const Clauses &clauses, int variables) const {
    if (static_cast<int>(clauses.size()) != target_.clauses || variables < target_.min_variables) return false;
    std::vector<int> stairway;
    for (Mask clause : clauses)
      if (count(clause) < family_.k) stairway.push_back(family_.k - count(clause));
    std::sort(stairway.rbegin(), stairway.rend());
    return stairway == target_.stairway;
  }

  static Clauses lifted_copy(Clauses clauses, Mask lifted, int pivot) {
    for (int index : Bits{lifted}) clauses[static_cast<std::size_t>(index)] |= bit(pivot + 1);
    return clauses;
  }

  void visit(const Clauses &parent) {
    const int variables = variable_count(parent), pivot = 2 * variables;
    if (is_target(parent, variables) && !found_(parent)) throw Walk::Stopped{walk_.position()};
    if (static_cast<int>(parent.size()) >= target_.clauses || variables >= target_.max_variables) return;

    const std::vector<Growth> growths = growths_of(parent, pivot);
    std::set<Clauses> children;
    Mask prepared = 0;
    Models models;
    walk_.children(static_cast<int>(growths.size()), [&](int index) {
      const Growth &growth = growths[static_cast<std::size_t>(index)];
      Clauses lifted = lifted_copy(parent, growth.lifted, pivot);
      if (growth.by_unit) {
        lifted.push_back(bit(pivot));
        return adopt(parent, pivot, lifted, Occurrences(lifted, family_.k), children);
      }
      if (growth.lifted != prepared) models = models_without(parent, prepared = growth.lifted);
      const auto complete = [&](const Clauses &clauses, const Occurrences &occurrences) {
        adopt(parent, pivot, clauses, occurrences, children);
      };
      Completion(family_, growth.goal, walk_, complete).run(lifted, models, growth.allowance);
    });
  }

  // Visits a completed formula if it is minimal, new, and a child of this very parent.
  void adopt(const Clauses &parent, int pivot, const Clauses &clauses, const Occurrences &occurrences,
             std::set<Clauses> &children) {
    if (static_cast<int>(clauses.size()) > region_.descendant_size(shape_of(occurrences)) &&
        !is_target(clauses, count(occurrences.used) / 2))
      return;
    if (!(best_pivots(clauses, occurrences) & bit(pivot))) return;
    const Dpll solver(clauses);
    if (!solver.needs_all(solver.all())) return;
    const auto [child, is_new] = children.insert(canonical_(clauses));
    if (!is_new) return;
    const int chosen = lowest(best_pivots(*child, Occurrences(*child, family_.k)));
    if (canonical_(Dpll(*child).core_after(chosen)) == parent) visit(*child);
  }

  // The models of the clauses that the pivot does not satisfy away: those not `lifted`.
  Models models_without(const Clauses &parent, Mask lifted) const {
    const Occurrences occurrences(parent, family_.k);
    Mask room = 0;
    for (int literal : Bits{occurrences.used})
      if (family_.allows(occurrences.degree[literal] + 1, occurrences.degree[literal ^ 1])) room |= bit(literal);

    Models models{0}, next;
    Mask seen = 0;
    const auto add = [&](Mask clause, Mask alive) {
      add_clause(models, clause, clause & ~seen, next);
      narrow(next, alive);
      models.swap(next);
      seen |= both_signs(clause);
    };
    // Clauses on variables already seen go first, which keeps the list of models short.
    for (Mask waiting = first_bits(static_cast<int>(parent.size())) & ~lifted; waiting;) {
      int best = 0, fewest = max_literals;
      for (int index : Bits{waiting})
        if (const int fresh = count(parent[static_cast<std::size_t>(index)] & ~seen); fresh < fewest)
          fewest = fresh, best = index;
      waiting &= ~bit(best);
      Mask alive = room;
      for (int index : Bits{waiting}) alive |= parent[static_cast<std::size_t>(index)];
      add(parent[static_cast<std::size_t>(best)], alive);
    }
    for (int literal : Bits{occurrences.used & ~seen & positive_literals}) {
      next.clear();
      for (Mask model : models) next.insert(next.end(), {model | bit(literal), model | bit(literal + 1)});
      narrow(next, room);
      models.swap(next);
    }
    return models;
  }

  std::vector<Growth> growths_of(const Clauses &parent, int pivot) {
    std::vector<int> short_clauses;
    for (std::size_t index = 0; index < parent.size(); ++index)
      if (count(parent[index]) < family_.k) short_clauses.push_back(static_cast<int>(index));

    std::vector<Growth> growths;
    std::set<Clauses> lifts;
    const std::function<void(std::size_t, Mask)> choose = [&](std::size_t from, Mask lifted) {
      for (std::size_t next = from; next < short_clauses.size(); ++next) {
        const Mask more = lifted | bit(short_clauses[next]);
        const Clauses clauses = lifted_copy(parent, more, pivot);
        const std::size_t before = growths.size();
        add_growths(clauses, more, pivot, growths);
        if (growths.size() > before && !lifts.insert(canonical_(clauses, bit(pivot))).second) growths.resize(before);
        if (family_.allows(1, count(more) + 1)) choose(next + 1, more);
      }
    };
    choose(0, 0);
    return growths;
  }

  // A score that some literal of the lifted clauses reaches however the formula is completed.
  int rival_score(const Occurrences &seen, int pivot) const {
    int rival = no_score;
    for (int literal : Bits{first_bits(pivot)}) {
      int opposite = seen.degree[literal ^ 1];
      while (family_.allows(seen.degree[literal], opposite + 1)) ++opposite;
      rival = std::max(rival, score(seen.degree[literal], opposite, seen.holes[literal]));
    }
    return rival;
  }

  void add_growths(const Clauses &clauses, Mask lifted, int pivot, std::vector<Growth> &growths) const {
    const Occurrences seen(clauses, family_.k);
    const Shape now = shape_of(seen);
    const int size = static_cast<int>(clauses.size()), opposite = count(lifted);

    const auto with_unit = region_.sizes().find({now.holes + family_.k - 1, true, now.degree});
    if (with_unit != region_.sizes().end() && with_unit->second > size) growths.push_back({lifted, true, {}, {}});
    if (now.has_unit) return;

    const int rival = rival_score(seen, pivot);
    for (int degree = 1; family_.allows(degree, opposite); ++degree)
      for (int pivot_holes = 0; pivot_holes <= degree * (family_.k - 2); ++pivot_holes) {
        const int value = score(degree, opposite, pivot_holes);
        if (value < rival || value < score(opposite, degree, seen.holes[pivot + 1])) continue;

        // Shapes come sorted by holes, and all with equal holes share one search.
        const std::size_t first = growths.size();
        for (const auto &[shape, largest] : region_.sizes()) {
          const int other_holes = shape.holes - now.holes - pivot_holes;
          if (shape.has_unit || other_holes < 0 || largest < size + degree) continue;
          if (shape.degree < std::max(now.degree, degree) || region_.least_score(shape) > value) continue;
          if (growths.size() == first || growths.back().allowance.other_holes != other_holes)
            growths.push_back({lifted,
                               false,
                               {0, degree, pivot_holes, other_holes},
                               {pivot, value, 0, target_.max_variables, target_.clauses - target_.min_variables}});
          Growth &growth = growths.back();
          growth.allowance.clauses = std::max(growth.allowance.clauses, largest - size);
          growth.goal.highest_degree = std::max(growth.goal.highest_degree, shape.degree);
        }
      }
  }
};

}  // namespace smallunsat
