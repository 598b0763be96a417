// The ways in which a formula can be the parent of another, as proof/Growth.v demands them.
#pragma once

#include "../../engines/core/canonical.hpp"
#include "region.hpp"
#include "renaming.hpp"
#include "sample.hpp"
#include "transcript.hpp"

namespace smallunsat::certificate {

// A kind of child. With a unit clause as its pivot, the child is the lifted formula and that clause.
struct Plan {
  Shape shape;
  Step step;
  Budget budget;
};

// A formula, and the kinds of child that the region allows it.
class Parent {
 public:
  struct Growth {
    Mask chosen;  // the clauses that get the negated pivot
    std::vector<Plan> plans;
  };

  const Clauses formula;
  const int pivot;

  Parent(const Claim &claim, const Region &region, Clauses clauses)
      : formula(std::move(clauses)), pivot(2 * variable_count(formula)), claim_(claim) {
    const int size = static_cast<int>(formula.size()), holes = Tally(formula, claim.k).shape.holes;
    for (const auto &[shape, entry] : region.entries()) {
      if (entry.size <= size) continue;
      for (const Step &step : entry.steps) {
        const Budget budget{entry.size - size, step.degree, step.gaps, shape.holes + step.opposite - holes - step.gaps};
        if (shape.has_unit ? !budget.other_holes : budget.is_attainable(claim.k))
          plans_.push_back({shape, step, budget});
      }
    }
  }

  Clauses lifted(Mask chosen) const {
    require_variables(pivot / 2 + 1);
    Clauses copy = formula;
    for (int index : Bits{chosen}) copy[static_cast<std::size_t>(index)] |= bit(pivot + 1);
    return copy;
  }

  std::vector<Growth> growths() const {
    std::vector<Growth> growths;
    for (Mask chosen : choices())
      if (chosen)
        if (auto plans = plans_for(Tally(lifted(chosen), claim_.k)); !plans.empty()) growths.push_back({chosen, plans});
    return growths;
  }

  // The rule that lists the growths. It takes out those that mirror an earlier one.
  Bytes rule(std::vector<Growth> &growths, Canonizer &canonical) const {
    std::map<Clauses, Mask> originals;
    std::vector<Growth> kept;
    Bytes plans, mirrors;
    for (const Growth &growth : growths) {
      const Clauses clauses = lifted(growth.chosen);
      const auto [original, is_new] = originals.emplace(canonical(clauses, bit(pivot)), growth.chosen);
      if (is_new) {
        kept.push_back(growth);
        plans.number(growth.chosen).number(growth.plans.size());
        for (const Plan &plan : growth.plans) plans.then(written(plan));
      } else {
        mirrors.number(growth.chosen).numbers(Matcher(clauses, lifted(original->second), pivot / 2).swaps());
        mirrors.number(original->second);
      }
    }
    const std::size_t mirrored = growths.size() - kept.size();
    growths = std::move(kept);
    return Bytes(Tag::grow).number(growths.size()).then(plans).number(mirrored).then(mirrors);
  }

  // The models of a lifted formula. In all of them the pivot is false.
  Assignments models(Mask chosen) const {
    Clauses others;
    for (int index : Bits{first_bits(static_cast<int>(formula.size())) & ~chosen})
      others.push_back(formula[static_cast<std::size_t>(index)]);
    const Rivals any(claim_, claim_.highest_degree(), score(claim_.highest_degree(), 0, 0));
    Assignments models = models_of(others, first_bits(pivot), any.room(Tally(formula, claim_.k), first_bits(pivot)));
    for (Mask &model : models) model |= bit(pivot);
    return models;
  }

 private:
  const Claim &claim_;
  std::vector<Plan> plans_;

  // The sets of short clauses that are not too large for every plan.
  std::vector<Mask> choices() const {
    int most = 0;
    for (const Plan &plan : plans_) most = std::max(most, plan.step.opposite);
    std::vector<Mask> sets{0};
    for (std::size_t index = 0; index < formula.size(); ++index)
      if (count(formula[index]) < claim_.k)
        for (std::size_t old = 0, size = sets.size(); old < size; ++old)
          if (count(sets[old]) < most) sets.push_back(sets[old] | bit(static_cast<int>(index)));
    return sets;
  }

  bool suits(const Plan &plan, const Tally &lifted) const {
    const Step &step = plan.step;
    if (step.opposite != lifted.degree[pivot + 1] || lifted.shape.top > plan.shape.top) return false;
    if (plan.shape.has_unit) return true;
    return !lifted.shape.has_unit && score(step.opposite, step.degree, lifted.gaps[pivot + 1]) <= step.value() &&
           !Rivals(claim_, plan.shape.top, step.value()).misfits(lifted, lifted.used);
  }

  // The plans that suit a lifted formula. Those that differ only in their limits become one.
  std::vector<Plan> plans_for(const Tally &lifted) const {
    std::map<std::array<int, 4>, Plan> merged;
    for (const Plan &plan : plans_) {
      if (!suits(plan, lifted)) continue;
      const std::array<int, 4> key{!plan.shape.has_unit, plan.step.degree, plan.step.gaps, plan.shape.holes};
      Plan &wide = merged.emplace(key, plan).first->second;
      wide.shape.top = std::max(wide.shape.top, plan.shape.top);
      wide.budget.clauses = std::max(wide.budget.clauses, plan.budget.clauses);
    }
    std::vector<Plan> plans;
    for (const auto &entry : merged) plans.push_back(entry.second);
    return plans;
  }

  static Bytes written(const Plan &plan) {
    if (plan.shape.has_unit) return Bytes().number(0);
    const auto &[clauses, pivot_clauses, pivot_holes, other_holes] = plan.budget;
    return Bytes().number(plan.shape.top).number(clauses).number(pivot_clauses).number(pivot_holes).number(other_holes);
  }
};

}  // namespace smallunsat::certificate
