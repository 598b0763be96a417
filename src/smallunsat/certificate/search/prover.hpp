// Walks from the empty clause to every formula of the region, and proves the lemma about each.
#pragma once

#include <set>

#include "branching.hpp"
#include "growths.hpp"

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
  using Growths = std::vector<Parent::Growth>;
  // Children with few new clauses have the large subtrees, and are quick to find again.
  static constexpr std::size_t recalled_depth = 4;

  const Claim claim_;
  const Region &region_;
  Transcript &transcript_;
  Canonizer canonical_;
  const Clock::time_point recall_deadline_ = Clock::now() + std::chrono::milliseconds(500);

  void prove_lemma(const Clauses &formula) {
    const Parent parent(claim_, region_, formula);
    Growths growths = parent.growths();
    const Bytes rule = parent.rule(growths, canonical_);
    std::set<Clauses> children = children_before_cube(parent, growths);

    Bytes heading = Bytes(Tag::lemma).number(formula.size());
    for (Mask clause : formula) heading.members(clause);
    transcript_.lemma(heading, [&] {
      grow(parent, growths, rule, transcript_, max_literals,
           [&](const Clauses &clauses, const Tally &tally) { settle(parent, clauses, tally, children); });
    });
  }

  // Without these, each cube would prove the lemmas again that an earlier one has seen to.
  std::set<Clauses> children_before_cube(const Parent &parent, const Growths &growths) {
    std::set<Clauses> children;
    const std::optional<Path> start = transcript_.start_below();
    if (!start || Clock::now() > recall_deadline_) return children;
    Transcript silent({}, start, [](const auto &, const auto &) { return false; });
    const auto recall = [&](const Clauses &clauses, const Tally &tally) {
      if (has_best_pivot(tally, parent.pivot)) children.insert(lemma_form(clauses));
    };
    try {
      silent.lemma(Bytes(), [&] { grow(parent, growths, Bytes(), silent, recalled_depth, recall); });
    } catch (const Transcript::Stopped &) {
      // A child that is not recalled costs time, and nothing else.
    }
    return children;
  }

  // Hands each unsatisfiable formula with up to `depth` new clauses to `finish`.
  void grow(const Parent &parent, const Growths &growths, const Bytes &rule, Transcript &transcript,
            std::size_t depth, const Brancher::Finish &finish) const {
    std::vector<std::pair<Mask, Plan>> cases;
    for (const auto &[chosen, plans] : growths)
      for (const Plan &plan : plans) cases.emplace_back(chosen, plan);
    std::pair<Mask, Assignments> prepared;
    transcript.node(rule, cases.size(), [&](std::size_t index) {
      const auto &[chosen, plan] = cases[index];
      Clauses lifted = parent.lifted(chosen);
      if (plan.shape.has_unit) {
        lifted.push_back(bit(parent.pivot));
        return finish(lifted, Tally(lifted, claim_.k));
      }
      if (prepared.first != chosen) prepared = {chosen, parent.models(chosen)};
      Brancher(claim_, parent.pivot, Rivals(claim_, plan.shape.top, plan.step.value()), transcript, finish)
          .run(lifted, prepared.second, plan.budget, depth);
    });
  }

  // Records why an unsatisfiable formula leads to no counterexample. Its lemma, if it needs one, is proved
  // at the first place where it arises from its own parent.
  void settle(const Parent &parent, const Clauses &formula, const Tally &tally, std::set<Clauses> &children) {
    const auto conclude = [&](const Bytes &reason) {
      transcript_.leaf(tally.shape.has_unit ? reason : Bytes(Tag::finish).then(reason).then(Bytes(Tag::end)));
    };
    if (const std::optional<Bytes> reason = dead_end(formula, tally)) return conclude(*reason);
    if (claim_.has_stairway(formula)) throw Counterexample{formula};

    const Clauses child = lemma_form(formula);
    conclude(Bytes(Tag::cite).numbers(Matcher(formula, child, count(tally.used) / 2).swaps()));
    if (!has_best_pivot(tally, parent.pivot)) return;
    const bool is_owed = children.insert(child).second || transcript_.start_below();
    if (is_owed && parent_of(child) == parent.formula) prove_lemma(child);
  }

  // A reason that needs no lemma.
  std::optional<Bytes> dead_end(const Clauses &formula, const Tally &tally) const {
    const std::size_t last = formula.size() - 1;
    if (static_cast<int>(formula.size()) > region_.limit(tally.shape)) return Bytes(Tag::outside);
    if (claim_.spare_mass() == 0 && overlaps({formula.begin(), formula.end() - 1}, formula[last]))
      return Bytes(Tag::overlap).number(last);
    if (!claim_.has_stairway(formula) && Parent(claim_, region_, formula).growths().empty())
      return Bytes(Tag::grow).number(0).number(0).then(Bytes(Tag::end));
    if (const std::size_t index = first_needless(formula); index <= last) return Bytes(Tag::needless).number(index);
    return std::nullopt;
  }

  static bool has_best_pivot(const Tally &tally, int pivot) {
    return tally.shape.has_unit || tally.score_of(pivot) == tally.score_of(tally.best_literal());
  }

  // The canonical copy, with its clauses in the order in which the checker sorts a cited formula.
  Clauses lemma_form(const Clauses &formula) {
    Clauses copy = canonical_(formula);
    std::sort(copy.begin(), copy.end(), [](Mask a, Mask b) {
      if (a == b) return false;
      const int first = lowest(a ^ b);
      return a & bit(first) ? (b >> first) != 0 : (a >> first) == 0;
    });
    return copy;
  }

  // Of all the formulas that a child grows from, its own parent.
  Clauses parent_of(const Clauses &child) {
    const auto unit = std::find_if(child.begin(), child.end(), [](Mask clause) { return count(clause) == 1; });
    const Mask pivot = unit != child.end() ? *unit : bit(Tally(child, claim_.k).best_literal());
    Clauses core;
    for (Mask clause : child)
      if (!(clause & pivot)) core.push_back(clause & ~negated(pivot));
    for (std::size_t index = 0; (index = first_needless(core, index)) < core.size();)
      core.erase(core.begin() + static_cast<std::ptrdiff_t>(index));
    return lemma_form(core);
  }
};

}  // namespace smallunsat::certificate
