// Finds the pivot of a formula: the literal that is made true to get to its parent (docs/lift.md).
//
// Isomorphic formulas must get the same parent, so the choice may not depend on names. The best score decides first.
// Ties go to two hashes that no renaming changes, the cheaper one first, and then to the lowest literal of the
// canonical copy.
#pragma once

#include "../core/canonical.hpp"
#include "dpll.hpp"

namespace smallunsat {

// Those of the literals that have the highest value.
template <class Value>
Mask highest_of(Mask literals, Value value) {
  if (!(literals & (literals - 1))) return literals;
  auto best = std::numeric_limits<decltype(value(0))>::min();
  Mask tied = 0;
  for (int literal : Bits{literals}) {
    const auto own = value(literal);
    tied = (own > best ? 0 : tied) | (own >= best ? bit(literal) : 0);
    best = std::max(best, own);
  }
  return tied;
}

// A hash of the clauses of a variable, which no renaming changes.
inline Mask surroundings(const Draft &draft, int literal) {
  const auto side = [&](int own) {
    Mask total = 0;
    for (int index : Bits{draft.holders(own)}) {
      Mask sum = 0;
      for (int other : Bits{draft.clause(index)}) {
        const int shared = count(draft.holders(other) & draft.holders(own)) * 8 +
                           count(draft.holders(other ^ 1) & draft.holders(own ^ 1)) * 3 +
                           count(draft.holders(other) & draft.holders(own ^ 1));
        sum += scramble(static_cast<Mask>((draft[other].price * 256 + draft[other ^ 1].price) * 64 + shared));
      }
      total += scramble(sum);
    }
    return total;
  };
  return 3 * side(literal) + side(literal ^ 1);
}

// Hashes that see further than `surroundings`, and cost more.
inline Colours colours_of(const Clauses &clauses) {
  Colours colours{}, next{};
  const int literals = 2 * variable_count(clauses);
  for (int round = 0; round < 3; ++round) {
    for (Mask clause : clauses) {
      const Mask colour = colour_of(clause, colours);
      for (int literal : Bits{clause}) next[literal] += colour;
    }
    for (int literal = 0; literal < literals; ++literal)
      colours[literal] = scramble(3 * next[literal] + next[literal ^ 1]);
  }
  return colours;
}

// Do two short clauses have the same colour? If not, no symmetry moves a short clause.
inline bool has_like_short_clauses(const Clauses &clauses, int k) {
  const Colours colours = colours_of(clauses);
  std::vector<Mask> met;
  for (Mask clause : clauses)
    if (count(clause) < k) met.push_back(colour_of(clause, colours));
  std::sort(met.begin(), met.end());
  return std::adjacent_find(met.begin(), met.end()) != met.end();
}

// The candidates with the best score, and among those with the best hashes.
// Returns none as soon as all the `wanted` ones have lost.
inline Mask best_pivots(const Draft &draft, Mask wanted = ~Mask{0}) {
  Mask tied = highest_of(draft.candidates(), [&](int literal) { return draft.score(literal); });
  if (tied & wanted) tied = highest_of(tied, [&](int literal) { return surroundings(draft, literal); });
  if (tied & wanted && tied & (tied - 1))
    tied = highest_of(tied, [colour = colours_of(draft.clauses())](int literal) { return colour[literal]; });
  return tied & wanted ? tied : 0;
}

// The parent of a formula. Both are canonical copies.
inline Clauses parent_of(const Draft &formula, Canonizer &canonical) {
  return canonical(core_after(formula, lowest(best_pivots(formula))));
}

}  // namespace smallunsat
