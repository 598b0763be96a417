// Grows every formula of the region from its parent, and records why it has no other children.
// The rules are those of proof/Growth.v.
#pragma once

#include <set>

#include "../../engines/core/canonical.hpp"
#include "branching.hpp"
#include "renaming.hpp"

namespace smallunsat::certificate {

struct Counterexample {
  Clauses formula;
};

class Prover {
 public:
  Prover(const Claim &claim, const Region &region, Transcript &transcript)
      : claim_(claim), region_(region), transcript_(transcript) {}

  // Throws a Counterexample if the cube holds one.
  void run() {
    prove_lemma({Mask{0}});
    transcript_.finish();
  }

 private:
  // A kind of child. With a unit clause as its pivot, the child is the lifted formula and that clause.
  struct Plan {
    Shape shape;
    Step step;
    Budget budget;
  };

  struct Growth {
    Mask lifted;  // the parent's clauses that get the negated pivot
    Plan plan;
  };

  struct Parent {
    Clauses formula;
    int pivot;
    std::set<Clauses> children;

    Clauses lifted(Mask chosen) const {
      Clauses copy = formula;
      for (int index : Bits{chosen}) copy[static_cast<std::size_t>(index)] |= bit(pivot + 1);
      return copy;
    }
  };

  const Claim claim_;
  const Region &region_;
  Transcript &transcript_;
  Canonizer canonical_;

  // The checker sorts the clauses of a formula that is cited, and a lemma has to be stated in that order.
  static Clauses sorted(Clauses formula) {
    std::sort(formula.begin(), formula.end(), [](Mask a, Mask b) {
      if (a == b) return false;
      const int first = lowest(a ^ b);
      return a & bit(first) ? (b >> first) != 0 : (a >> first) == 0;
    });
    return formula;
  }

  void prove_lemma(const Clauses &formula) {
    Bytes heading(Tag::lemma);
    heading.number(formula.size());
    for (Mask clause : formula) heading.members(clause);
    transcript_.lemma(heading, [&] { grow(formula); });
  }

  void grow(const Clauses &formula) {
    Parent parent{formula, 2 * variable_count(formula), {}};
    if (parent.pivot >= max_literals) throw std::runtime_error("a partial formula has over 32 variables");
    std::vector<Growth> growths;
    const Bytes rule = list_growths(parent, growths);
    std::optional<std::pair<Mask, Assignments>> prepared;
    transcript_.node(rule, growths.size(), [&](std::size_t index) {
      const auto &[chosen, plan] = growths[index];
      Clauses lifted = parent.lifted(chosen);
      if (plan.shape.has_unit) {
        lifted.push_back(bit(parent.pivot));
        return settle(parent, lifted, Tally(lifted, claim_.k), false);
      }
      if (!prepared || prepared->first != chosen) prepared = {chosen, lifted_models(parent, chosen)};
      const auto finish = [&](const Clauses &child, const Tally &tally) {
        settle(parent, child, tally, true);
      };
      Brancher(claim_, parent.pivot, Rivals(claim_, plan.shape.top, plan.step.value()), transcript_, finish)
          .run(lifted, prepared->second, plan.budget);
    });
  }

  Assignments lifted_models(const Parent &parent, Mask chosen) const {
    Clauses unlifted;
    for (int index : Bits{first_bits(static_cast<int>(parent.formula.size())) & ~chosen})
      unlifted.push_back(parent.formula[static_cast<std::size_t>(index)]);
    const Mask literals = first_bits(parent.pivot);
    const Rivals unrivalled(claim_, std::min(claim_.frequent, claim_.clauses), 3 * claim_.clauses);
    Assignments models = models_of(unlifted, literals, unrivalled.room(Tally(parent.formula, claim_.k), literals));
    for (Mask &model : models) model |= bit(parent.pivot);
    return models;
  }

  // The children that the region allows a parent with this many clauses and holes.
  std::vector<Plan> plans_for(int size, int holes) const {
    std::vector<Plan> plans;
    for (const auto &[shape, entry] : region_.entries()) {
      if (entry.size <= size) continue;
      for (const Step &step : entry.steps) {
        const Budget budget{entry.size - size, step.degree, step.gaps, shape.holes + step.opposite - holes - step.gaps};
        if (shape.has_unit ? !budget.other_holes : budget.is_attainable(claim_.k)) plans.push_back({shape, step, budget});
      }
    }
    return plans;
  }

  bool suits(const Plan &plan, const Tally &lifted, int pivot) const {
    const Step &step = plan.step;
    if (step.opposite != lifted.degree[pivot + 1] || lifted.shape.top > plan.shape.top) return false;
    if (plan.shape.has_unit) return true;
    return !lifted.shape.has_unit && score(step.opposite, step.degree, lifted.gaps[pivot + 1]) <= step.value() &&
           !Rivals(claim_, plan.shape.top, step.value()).misfits(lifted, lifted.used);
  }

  // The plans that suit a lifted formula. Those that differ only in their limits share one search.
  std::vector<Plan> merged_plans(const std::vector<Plan> &plans, const Tally &lifted, int pivot) const {
    std::map<std::array<int, 4>, Plan> merged;
    for (const Plan &plan : plans) {
      if (!suits(plan, lifted, pivot)) continue;
      const std::array<int, 4> key{!plan.shape.has_unit, plan.step.degree, plan.step.gaps, plan.shape.holes};
      Plan &wide = merged.emplace(key, plan).first->second;
      wide.shape.top = std::max(wide.shape.top, plan.shape.top);
      wide.budget.clauses = std::max(wide.budget.clauses, plan.budget.clauses);
    }
    std::vector<Plan> result;
    for (const auto &entry : merged) result.push_back(entry.second);
    return result;
  }

  // The sets of up to `most` short clauses, the empty one first.
  std::vector<Mask> choices(const Clauses &formula, int most) const {
    std::vector<Mask> sets{0};
    for (std::size_t index = 0; index < formula.size(); ++index)
      if (count(formula[index]) < claim_.k)
        for (std::size_t old = 0, size = sets.size(); old < size; ++old)
          if (count(sets[old]) < most) sets.push_back(sets[old] | bit(static_cast<int>(index)));
    return sets;
  }

  // Lists the growths, but for those of a lifted formula that mirrors an earlier one. Returns the rule.
  Bytes list_growths(const Parent &parent, std::vector<Growth> &growths) {
    const int size = static_cast<int>(parent.formula.size());
    const std::vector<Plan> plans = plans_for(size, Tally(parent.formula, claim_.k).shape.holes);
    int most = 0;
    for (const Plan &plan : plans) most = std::max(most, plan.step.opposite);

    std::map<Clauses, Mask> originals;
    Bytes cases, mirrors;
    std::size_t mirror_count = 0;
    for (Mask chosen : choices(parent.formula, most)) {
      const Clauses lifted = parent.lifted(chosen);
      const std::vector<Plan> suited = merged_plans(plans, Tally(lifted, claim_.k), parent.pivot);
      if (suited.empty()) continue;
      const auto [original, is_new] = originals.emplace(canonical_(lifted, bit(parent.pivot)), chosen);
      if (!is_new) {
        const auto swaps = Matcher(lifted, parent.lifted(original->second), parent.pivot / 2).swaps();
        mirrors.number(chosen).numbers(swaps).number(original->second);
        ++mirror_count;
        continue;
      }
      cases.number(chosen).number(suited.size());
      for (const Plan &plan : suited) {
        growths.push_back({chosen, plan});
        write(plan, cases);
      }
    }
    return Bytes(Tag::grow).number(originals.size()).then(cases).number(mirror_count).then(mirrors);
  }

  static void write(const Plan &plan, Bytes &bytes) {
    if (plan.shape.has_unit) return void(bytes.number(0));
    const Budget &budget = plan.budget;
    for (int value : {plan.shape.top, budget.clauses, budget.pivot_clauses, budget.pivot_holes, budget.other_holes})
      bytes.number(static_cast<std::uint64_t>(value));
  }

  // Records why an unsatisfiable formula leads to no counterexample.
  void settle(Parent &parent, const Clauses &formula, const Tally &tally, bool was_partial) {
    const auto conclude = [&](const Bytes &reason) {
      transcript_.leaf(was_partial ? Bytes(Tag::finish).then(reason).then(Bytes(Tag::end)) : reason);
    };
    const int size = static_cast<int>(formula.size());
    const bool is_target = size <= claim_.clauses && claim_.has_stairway(formula);
    if (!is_target && plans_for(size, tally.shape.holes).empty()) return conclude(Bytes(Tag::grow).number(0).number(0).then(Bytes(Tag::end)));
    if (claim_.spare_mass() == 0 && overlaps({formula.begin(), formula.end() - 1}, formula.back()))
      return conclude(Bytes(Tag::overlap).number(size - 1));
    if (size > region_.limit(tally.shape)) return conclude(Bytes(Tag::outside));
    if (const std::size_t index = first_needless(formula); index < formula.size())
      return conclude(Bytes(Tag::needless).number(index));
    if (is_target) throw Counterexample{formula};

    const Clauses child = sorted(canonical_(formula));
    conclude(Bytes(Tag::cite).numbers(Matcher(formula, child, count(tally.used) / 2).swaps()));
    const bool is_pivot = tally.shape.has_unit || tally.score_of(parent.pivot) == tally.score_of(tally.best_literal());
    if (is_pivot && parent.children.insert(child).second && parent_of(child) == parent.formula) prove_lemma(child);
  }

  // Of all the formulas that the canonical `child` grows from, the one under which its lemma is proved.
  Clauses parent_of(const Clauses &child) {
    const auto unit = std::find_if(child.begin(), child.end(), [](Mask clause) { return count(clause) == 1; });
    const Mask pivot = unit != child.end() ? *unit : bit(Tally(child, claim_.k).best_literal());
    Clauses core;
    for (Mask clause : child)
      if (!(clause & pivot)) core.push_back(clause & ~negated(pivot));
    for (std::size_t index = 0; (index = first_needless(core, index)) < core.size();)
      core.erase(core.begin() + static_cast<std::ptrdiff_t>(index));
    return sorted(canonical_(core));
  }
};

}  // namespace smallunsat::certificate
