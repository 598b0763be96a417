// Prunes the search for linear formulas, in which two clauses share at most one variable.
//
// For each variable it collects the others in its clauses. None may come up twice, and no further clause may hold one
// of them beside that variable.
#pragma once

#include "base.hpp"

namespace smallunsat {

class Linear : public Restriction {
 public:
  bool admits(const Draft &draft, const Family &, Bans &bans) const override {
    for (int literal = 0; literal < 2 * draft.variables; literal += 2) {
      Mask met = 0;
      for (int index : Bits{draft.holders(literal) | draft.holders(literal + 1)}) {
        const Mask others = both_signs(draft.clause(index)) & ~both_signs(bit(literal));
        if (met & others) return false;
        met |= others;
      }
      bans.beside[literal] |= met, bans.beside[literal + 1] |= met;
    }
    return true;
  }

  // The clauses around a variable share no other one, and each pair of variables is in one clause at most.
  int fewest_variables(int k, Shape shape, Shape around) const override {
    const int ordered_pairs = shape.sum([k](int holes) { return (k - holes) * (k - holes - 1); });
    int n = 1 + around.literals(k) - around.size();
    while (n * (n - 1) < ordered_pairs) ++n;
    return n;
  }
};

}  // namespace smallunsat
