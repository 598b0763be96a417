// Which literals of a partial formula may occur again, and which must (docs/lift.md).
#pragma once

#include "draft.hpp"
#include "growth.hpp"

namespace smallunsat {

// What is open in a partial formula.
struct Remainder {
  Allowance left;
  Mask room = 0;   // the literals that may occur once more
  Mask owed = 0;   // those that have to
  Mask minor = 0;  // those that were taken to occur just once
};

// Tries all degrees that a variable can end with: within the family, the pivot's score and the ceiling.
class RoomFinder {
 public:
  RoomFinder(const Family &family, const Prices &prices, const Growth &growth, const Draft &draft, Remainder &open)
      : family_(family),
        prices_(prices),
        growth_(growth),
        draft_(draft),
        open_(open),
        clauses_(open.left.all().size()),
        steepest_(prices.rise(open.left.all().most_holes()) - prices.rise(0)),
        extra_(prices.rise(open.left.all()) - clauses_ * prices.rise(0)) {}

  // Fails if the variable of one of the literals has no degrees to end with.
  bool update(Mask literals) {
    for (int literal : Bits{both_signs(literals) & positive_literals})
      if (!update_variable(literal)) return false;
    return true;
  }

 private:
  const Family &family_;
  const Prices &prices_;
  const Growth &growth_;
  const Draft &draft_;
  Remainder &open_;
  const int clauses_;
  const int steepest_, extra_;  // of the rise of the clauses to come, above that of full ones

  bool update_variable(int literal) {
    const Draft::Literal &plus = draft_[literal], &minus = draft_[literal + 1];
    const int spare = open_.minor & bit(literal) ? 0 : family_.most_beside(std::max(minus.degree, 1)) - plus.degree;
    Mask may = 0, must = 3;
    bool viable = false;
    for (int more = !plus.degree; more <= std::min(clauses_, spare); ++more) {
      const int most_against = std::min(clauses_ - more, family_.most_beside(plus.degree + more) - minus.degree);
      for (int against = !minus.degree; against <= most_against; ++against) {
        if (outscores(plus, more, minus, against) || outscores(minus, against, plus, more)) continue;
        const Mask used = (more > 0) + 2 * (against > 0);
        viable = true, may |= used, must &= used;
      }
    }
    const Mask others = ~both_signs(bit(literal));
    open_.room = (open_.room & others) | may << literal;
    open_.owed = (open_.owed & others) | must << literal;
    return viable;
  }

  bool outscores(const Draft::Literal &own, int more, const Draft::Literal &opposite, int against) const {
    const int rise = opposite.rise + against * prices_.rise(0) + std::min(against * steepest_, extra_);
    return own.price + more * prices_.price(0) - rise > growth_.score ||
           prices_.floor(own.degree + more, opposite.degree + against, rise) > growth_.ceiling;
  }
};

}  // namespace smallunsat
