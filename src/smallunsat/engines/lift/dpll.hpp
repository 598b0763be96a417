// Satisfiability of formulas with at most 64 clauses, which are too small to set up a solver for.
#pragma once

#include "draft.hpp"

namespace smallunsat {

// Visits partial assignments that satisfy the `open` clauses, each as its false literals. They
// extend `falsified`, and every model extends just one. Stops, and fails, when a visit fails.
// A visit must not throw.
template <class Visit>
WITH_WIDE_COPY bool for_solutions(const Draft &draft, Mask open, Mask falsified, const Visit &visit) {
  while (open) {
    Mask shortest = 0;
    int width = max_literals;
    for (int index : Bits{open}) {
      const Mask rest = draft.clause(index) & ~falsified;
      const int size = count(rest);
      shortest = size < width ? rest : shortest;
      width = std::min(width, size);
    }
    if (!shortest) return true;
    const int literal = lowest(shortest);
    if (width > 1 && !for_solutions(draft, open & ~draft.holders(literal ^ 1), falsified | bit(literal), visit))
      return false;
    open &= ~draft.holders(literal);
    falsified |= bit(literal ^ 1);
  }
  return visit(falsified);
}

inline bool is_satisfiable(const Draft &draft, Mask open, Mask falsified) {
  return !for_solutions(draft, open, falsified, [](Mask) { return false; });
}

// For an unsatisfiable formula: is each clause needed?
inline bool is_minimal(const Draft &draft) {
  for (int index = 0; index < draft.size(); ++index) {
    // An assignment that satisfies all other clauses has to falsify this one.
    Mask open = draft.all() & ~bit(index);
    for (int literal : Bits{draft.clause(index)}) open &= ~draft.holders(literal ^ 1);
    if (!is_satisfiable(draft, open, draft.clause(index))) return false;
  }
  return true;
}

// The minimally unsatisfiable part that is left of a minimally unsatisfiable formula after making
// `literal` true and then dropping needless clauses from first to last.
inline Clauses core_after(const Draft &draft, int literal) {
  Mask kept = draft.all() & ~draft.holders(literal);
  const Mask falsified = bit(literal ^ 1);
  for (int index : Bits{kept & ~draft.holders(literal ^ 1)})
    if (!is_satisfiable(draft, kept & ~bit(index), falsified)) kept &= ~bit(index);
  Clauses core;
  for (int index : Bits{kept}) core.push_back(draft.clause(index) & ~falsified);
  return core;
}

}  // namespace smallunsat
