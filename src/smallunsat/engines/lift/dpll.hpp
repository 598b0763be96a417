// Decides satisfiability and minimality of formulas with at most 64 clauses, and lists their models.
//
// Such formulas are too small to set up a solver for. This is plain DPLL with unit propagation, in which a set of
// clauses is one machine word. So giving a value to a variable takes a few instructions, and backtracking copies a
// few words.
#pragma once

#include "draft.hpp"

namespace smallunsat {

// Searches through assignments, on clauses of up to this width.
template <int width, class Visit, class Wanted>
class Dpll {
 public:
  Dpll(const Draft &draft, const Visit &visit, const Wanted &wanted) : draft_(draft), visit_(visit), wanted_(wanted) {}

  bool run(Mask open, Mask falsified) const {
    State state{open, falsified, {}};
    for (int left = 1; left < width; ++left) state.at_most[left] = state.at_most[left - 1] | draft_.with_width(left);
    for (int literal : Bits{falsified}) state.shorten(draft_.holders(literal));
    return extend(state);
  }

 private:
  struct State {
    Mask open, falsified;
    // The clauses in which at most so many literals are not false.
    Mask at_most[width];

    void shorten(Mask clauses) {
      for (int left = 0; left < width; ++left)
        at_most[left] |= left + 1 < width ? at_most[left + 1] & clauses : clauses;
    }
  };

  const Draft &draft_;
  const Visit &visit_;
  const Wanted &wanted_;

  void falsify(State &state, int literal) const {
    state.open &= ~draft_.holders(literal ^ 1), state.falsified |= bit(literal);
    state.shorten(draft_.holders(literal));
  }

  bool extend(State state) const {
    // The other values of the decisions so far.
    State waiting[max_variables];
    for (int depth = 0;;) {
      const Mask units = state.open & state.at_most[1];
      if (units && !(state.open & state.at_most[0])) {
        falsify(state, lowest(draft_.clause(lowest(units)) & ~state.falsified) ^ 1);
        continue;
      }
      if (!units && wanted_(state.falsified)) {
        if (state.open) {
          const Mask pairs = state.open & state.at_most[2];
          const int literal = lowest(draft_.clause(lowest(pairs ? pairs : state.open)) & ~state.falsified);
          State other = state;
          falsify(other, literal), falsify(state, literal ^ 1);
          waiting[depth++] = other;
          continue;
        }
        if (!visit_(state.falsified)) return false;
      }
      if (!depth) return true;
      state = waiting[--depth];
    }
  }
};

// Visits partial assignments that satisfy the `open` clauses, each as its false literals. They
// extend `falsified`, and every model extends just one. Stops, and fails, when a visit fails.
// It leaves out the extensions of an assignment that is not `wanted`.
template <class Visit, class Wanted>
bool for_solutions(const Draft &draft, Mask open, Mask falsified, const Visit &visit, const Wanted &wanted) {
  if (draft.k() <= 3) return Dpll<3, Visit, Wanted>(draft, visit, wanted).run(open, falsified);
  if (draft.k() == 4) return Dpll<4, Visit, Wanted>(draft, visit, wanted).run(open, falsified);
  return Dpll<max_width, Visit, Wanted>(draft, visit, wanted).run(open, falsified);
}

template <class Visit>
bool for_solutions(const Draft &draft, Mask open, Mask falsified, const Visit &visit) {
  return for_solutions(draft, open, falsified, visit, [](Mask) { return true; });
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
