// The models of a partial formula. A model is the set of the literals that it makes false.
#pragma once

#include <stdexcept>

#include "../../engines/core/bits.hpp"

namespace smallunsat::certificate {

using Assignments = std::vector<Mask>;

inline void require_variables(int variables) {
  if (2 * variables > max_literals) throw std::runtime_error("a formula on the way has over 32 variables");
}

// Extends the models to the `fresh` literals' variables, and keeps those that satisfy the clause.
inline void extend(const Assignments &models, Mask clause, Mask fresh, Assignments &extended) {
  extended.clear();
  Mask flipped = 0;
  do {
    const Mask values = negated(fresh) ^ both_signs(flipped);
    for (Mask model : models)
      if (!subset(clause, model | values)) extended.push_back(model | values);
    flipped = (flipped - fresh) & fresh;
  } while (flipped);
}

// Further clauses will use only the literals in `room`, and no longer those in `lost`. Drops
// each model that is then excluded whenever a certain other one is.
inline void drop_dominated(Assignments &models, Mask room, Mask lost) {
  const auto others = std::partition(models.begin(), models.end(), [lost](Mask model) { return model & lost; });
  // The order is total, so that the result does not depend on the library's sorting method.
  const auto by_room = [room](Mask a, Mask b) { return std::pair(a & room, a) < std::pair(b & room, b); };
  std::sort(models.begin(), others, by_room);
  auto kept = models.begin(), dominating = models.begin();
  for (auto model = models.begin(); model != models.end(); ++model) {
    const Mask spared = room & ~*model;
    if (std::all_of(models.begin(), dominating, [spared](Mask other) { return other & spared; })) *kept++ = *model;
    if (model < others) dominating = kept;
  }
  models.erase(kept, models.end());
}

// The models over the `variables`, given in both signs, as far as the literals in `room` tell them apart.
inline Assignments models_of(Clauses waiting, Mask variables, Mask room) {
  Assignments models{0}, extended;
  Mask seen = 0, usable = ~Mask{0};
  const auto add = [&](Mask clause, Mask fresh) {
    const Mask before = usable;
    usable = room;
    for (Mask other : waiting) usable |= other;
    extend(models, clause, fresh, extended);
    drop_dominated(extended, usable, (before | both_signs(fresh)) & ~usable);
    models.swap(extended);
    seen |= both_signs(fresh);
  };
  while (!waiting.empty()) {
    const auto next = std::min_element(waiting.begin(), waiting.end(),
                                       [seen](Mask a, Mask b) { return count(a & ~seen) < count(b & ~seen); });
    const Mask clause = *next;
    waiting.erase(next);
    add(clause, clause & ~seen);
  }
  for (int literal : Bits{variables & ~seen & positive_literals}) add(both_signs(bit(literal)), bit(literal));
  return models;
}

// Can the clauses be satisfied while the literals in `falsified` are false?
inline bool is_satisfiable(const Clauses &formula, Mask falsified) {
  const Mask satisfied = negated(falsified);
  Mask choice = ~Mask{0};
  for (Mask clause : formula)
    if (!(clause & satisfied) && count(clause & ~falsified) < count(choice)) choice = clause & ~falsified;
  if (!~choice) return true;
  for (int literal : Bits{choice}) {
    if (is_satisfiable(formula, falsified | bit(literal ^ 1))) return true;
    falsified |= bit(literal);
  }
  return false;
}

// Does the formula have a clause that these literals do not clash with?
inline bool overlaps(const Clauses &formula, Mask literals) {
  return std::any_of(formula.begin(), formula.end(), [=](Mask clause) { return !(negated(clause) & literals); });
}

// The first clause, from the index `from` on, that the others imply; the size if there is none.
inline std::size_t first_needless(const Clauses &formula, std::size_t from = 0) {
  Clauses others;
  for (; from < formula.size(); ++from) {
    others = formula;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(from));
    if (!is_satisfiable(others, formula[from])) break;
  }
  return from;
}

}  // namespace smallunsat::certificate
