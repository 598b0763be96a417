// Satisfiability of formulas with at most 64 clauses, which are too small to set up a solver for.
#pragma once

#include "draft.hpp"

namespace smallunsat {

// For all clauses at once, how many of their literals are not false. Plane i has bit i of that number.
class Widths {
 public:
  Widths(const Draft &draft, Mask falsified) {
    const auto of = [&](int width) { return draft.with_width(width); };
    planes_ = {of(1) | of(3) | of(5) | of(7), of(2) | of(3) | of(6) | of(7), of(4) | of(5) | of(6) | of(7), of(8)};
    for (int literal : Bits{falsified}) shorten(draft.holders(literal));
  }

  void shorten(Mask clauses) {
    for (Mask &plane : planes_) plane ^= clauses, clauses &= plane;
  }

  Mask below_four() const { return ~(planes_[2] | planes_[3]); }
  Mask below_three() const { return below_four() & ~(planes_[0] & planes_[1]); }
  Mask below_two() const { return below_four() & ~planes_[1]; }
  Mask empty() const { return below_two() & ~planes_[0]; }

 private:
  static_assert(max_width == 8);
  std::array<Mask, 4> planes_;
};

// Visits partial assignments that satisfy the `open` clauses, each as its false literals. They
// extend `falsified`, and every model extends just one. Stops, and fails, when a visit fails.
// It leaves out the extensions of an assignment that is not `wanted`.
template <class Visit, class Wanted>
bool for_solutions(const Draft &draft, Mask open, Mask falsified, Widths widths, const Visit &visit,
                   const Wanted &wanted) {
  const auto falsify = [&](int literal) {
    open &= ~draft.holders(literal ^ 1), falsified |= bit(literal);
    widths.shorten(draft.holders(literal));
  };
  for (;;) {
    while (const Mask units = open & widths.below_two()) {
      if (open & widths.empty()) return true;
      falsify(lowest(draft.clause(lowest(units)) & ~falsified) ^ 1);
    }
    if (!wanted(falsified)) return true;
    if (!open) return visit(falsified);
    const Mask pairs = open & widths.below_three();
    const int literal = lowest(draft.clause(lowest(pairs ? pairs : open)) & ~falsified);
    Widths other = widths;
    other.shorten(draft.holders(literal ^ 1));
    if (!for_solutions(draft, open & ~draft.holders(literal), falsified | bit(literal ^ 1), other, visit, wanted))
      return false;
    falsify(literal);
  }
}

template <class Visit>
bool for_solutions(const Draft &draft, Mask open, Mask falsified, const Visit &visit) {
  return for_solutions(draft, open, falsified, Widths(draft, falsified), visit, [](Mask) { return true; });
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
