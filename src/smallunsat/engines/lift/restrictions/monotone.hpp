// Prunes the search for monotone formulas: those in which some flips leave each clause with literals of one sign.
//
// A clause ties its literals to one side, and their negations to the other. So each connected part of the draft has
// two sides, and one of them is to be the positive one.
#pragma once

#include "base.hpp"

namespace smallunsat {

class Monotone : public Restriction {
 public:
  bool admits(const Draft &draft, const Family &family, Bans &bans) const override {
    for (Mask left = draft.literals(); left;) {
      const Mask side = side_of(draft, lowest(left)), other = negated(side);
      if (side & other || (family.is_by_literal && !keeps_sides(draft, family, side, bans))) return false;
      for (int literal : Bits{side}) bans.beside[literal] |= other, bans.beside[literal ^ 1] |= side;
      left &= ~side & ~other;
    }
    return true;
  }

 private:
  static Mask side_of(const Draft &draft, int first) {
    Mask side = bit(first), seen = 0;
    for (Mask done = 0; side & ~done;) {
      const int literal = lowest(side & ~done);
      done |= bit(literal);
      for (int index : Bits{draft.holders(literal) & ~seen}) side |= draft.clause(index);
      for (int index : Bits{draft.holders(literal ^ 1) & ~seen}) side |= negated(draft.clause(index));
      seen |= draft.holders(literal) | draft.holders(literal ^ 1);
    }
    return side;
  }

  // Once a literal is above p, the other side is the one that p bounds.
  static bool keeps_sides(const Draft &draft, const Family &family, Mask side, Bans &bans) {
    Mask above = 0, full = 0;
    for (int literal : Bits{both_signs(side)}) {
      above |= Mask{draft[literal].degree() > family.rare} << literal;
      full |= Mask{draft[literal].degree() == family.rare} << literal;
    }
    if (above) bans.literals |= full & (above & side ? ~side : side);
    return !(above & side && above & ~side);
  }
};

}  // namespace smallunsat
