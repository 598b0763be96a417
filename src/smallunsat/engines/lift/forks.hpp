// Keeps the branches of a completion apart, so that a formula is not made again with its clauses in another order.
//
// A fork is a node's choice among patterns of clauses, which have a fixed order. A formula that has a clause of an
// earlier pattern lies in that earlier branch. So below each branch, the patterns of its earlier siblings are
// forbidden.
#pragma once

#include <optional>

#include "growth.hpp"

namespace smallunsat {

// What a growth prescribes of a clause to add.
struct Kind {
  int width;
  bool has_pivot;

  bool operator==(Kind other) const { return width == other.width && has_pivot == other.has_pivot; }
};

// The clauses that are still to add after one of this kind.
inline Allowance after(Allowance left, Kind kind, int k) {
  Shape &shape = kind.has_pivot ? left.with_pivot : left.others;
  shape = shape - Shape::of(k - kind.width);
  return left;
}

// The clauses of a kind whose literals over the variables seen so far are, but for the pivot, just `known`.
struct Pattern {
  Mask known;
  Kind kind;

  int fresh() const { return kind.width - kind.has_pivot - count(known); }

  // Those with fewer fresh variables come first, so that the sparse branches forbid them.
  bool operator<(const Pattern &other) const { return std::pair(rank(), known) < std::pair(other.rank(), other.known); }

 private:
  int rank() const { return (fresh() * (max_width + 1) + kind.width) * 2 + !kind.has_pivot; }
};

// Branches over a clause of one kind, or else over a clause that excludes the model `pool`.
struct Fork {
  Mask pool;  // the known literals to choose from
  Mask seen;
  std::optional<Kind> only;
  Pattern taken{};

  // Does a clause lie in an earlier branch than the one taken?
  bool forbids(const Pattern &clause) const {
    const Pattern then{clause.known & seen, clause.kind};
    if (!subset(then.known, pool) || !(then < taken)) return false;
    return only ? then.kind == *only : then.known || then.kind.has_pivot;
  }
};

// The forks on the way to a node of a completion.
struct Forks {
  std::vector<Fork> path;
  std::vector<Pattern> options;  // of them all

  bool forbid(const Pattern &clause) const {
    for (const Fork &fork : path)
      if (fork.forbids(clause)) return true;
    return false;
  }
};

// Visits the kinds of the clauses in the order of their patterns. Stops, and fails, when a visit fails.
template <class Visit>
bool for_kinds(Allowance left, int k, const Visit &visit) {
  for (int holes = left.all().most_holes(); holes >= left.all().fewest_holes(); --holes)
    for (bool has_pivot : {true, false})
      if ((has_pivot ? left.with_pivot : left.others)[holes] && !visit(Kind{k - holes, has_pivot})) return false;
  return true;
}

}  // namespace smallunsat
