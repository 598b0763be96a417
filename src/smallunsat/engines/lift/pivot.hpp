// The pivot: the literal that is made true to get from a formula to its parent (docs/lift.md).
#pragma once

#include <limits>

#include "../core/bits.hpp"

namespace smallunsat {

constexpr int no_score = std::numeric_limits<int>::min() / 2;

// Clause width and occurrence bounds. (k,s) and (k,p,q) are both of this form.
struct Family {
  int k, total, rare, frequent;

  bool allows(int degree, int opposite) const {
    return degree + opposite <= total && std::min(degree, opposite) <= rare &&
           std::max(degree, opposite) <= frequent;
  }
};

// High when making the literal true removes many clauses and leaves few holes.
constexpr int score(int degree, int opposite, int holes_removed) {
  return 3 * degree + 2 * (holes_removed - opposite);
}

// What the score needs to know about each literal of a formula. A hole is a missing literal.
struct Occurrences {
  std::array<std::uint8_t, max_literals> degree{}, holes{};
  Mask used = 0, units = 0;
  int all_holes = 0;

  Occurrences() = default;
  Occurrences(const Clauses &clauses, int k) {
    for (Mask clause : clauses) add(clause, k);
  }

  void add(Mask clause, int k) {
    const int width = count(clause);
    for (int literal : Bits{clause}) {
      ++degree[literal];
      holes[literal] = static_cast<std::uint8_t>(holes[literal] + k - width);
    }
    used |= clause;
    all_holes += k - width;
    if (width == 1) units |= clause;
  }

  // Unit clauses go first: making one true keeps all other clauses.
  Mask candidates() const { return units ? units : used; }
  int score_of(int literal) const { return score(degree[literal], degree[literal ^ 1], holes[literal]); }

  int highest_degree() const {
    int highest = 0;
    for (int literal : Bits{used}) highest = std::max<int>(highest, degree[literal]);
    return highest;
  }
};

// The candidates with the best score, and among those with the best invariant tie-break.
inline Mask best_pivots(const Clauses &clauses, const Occurrences &occurrences) {
  int best = no_score;
  Mask tied = 0;
  for (int literal : Bits{occurrences.candidates()}) {
    const int value = occurrences.score_of(literal);
    if (value > best) best = value, tied = 0;
    if (value == best) tied |= bit(literal);
  }
  if (!(tied & (tied - 1))) return tied;

  std::array<Mask, max_literals> colour{}, next{};
  for (int round = 0; round < 3; ++round) {
    for (Mask clause : clauses) {
      Mask sum = 0;
      for (int literal : Bits{clause}) sum += colour[literal] + 1;
      sum = scramble(sum);
      for (int literal : Bits{clause}) next[literal] += sum;
    }
    for (int literal : Bits{occurrences.used}) colour[literal] = scramble(3 * next[literal] + next[literal ^ 1]);
  }
  Mask highest = 0, winners = 0;
  for (int literal : Bits{tied}) {
    if (colour[literal] > highest) highest = colour[literal], winners = 0;
    if (colour[literal] == highest) winners |= bit(literal);
  }
  return winners;
}

}  // namespace smallunsat
