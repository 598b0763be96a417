// Satisfiability of formulas with at most 64 clauses, which are too small to set up a solver for.
#pragma once

#include "../core/bits.hpp"

namespace smallunsat {

class Dpll {
 public:
  explicit Dpll(const Clauses &clauses) : clauses_(clauses) {
    for (std::size_t index = 0; index < clauses.size(); ++index)
      for (int literal : Bits{clauses[index]}) holders_[literal] |= bit(static_cast<int>(index));
  }

  Mask all() const { return first_bits(static_cast<int>(clauses_.size())); }
  Mask holders(int literal) const { return holders_[literal]; }

  // Can the clauses in `open` be satisfied without the `falsified` literals?
  bool satisfiable(Mask open, Mask falsified = 0) const {
    if (!open) return true;
    Mask shortest = 0;
    int width = max_literals;
    for (int index : Bits{open}) {
      const Mask rest = clauses_[index] & ~falsified;
      if (!rest) return false;
      if (!(rest & (rest - 1))) {
        shortest = rest;
        break;
      }
      if (const int size = count(rest); size < width) width = size, shortest = rest;
    }
    for (int literal : Bits{shortest}) {
      if (satisfiable(open & ~holders_[literal], falsified | bit(literal ^ 1))) return true;
      open &= ~holders_[literal ^ 1];
      falsified |= bit(literal);
    }
    return false;
  }

  // For an unsatisfiable formula: is each of the `suspects` needed?
  bool needs_all(Mask suspects) const {
    for (int index : Bits{suspects}) {
      // An assignment that satisfies all other clauses has to falsify this one.
      Mask open = all() & ~bit(index);
      for (int literal : Bits{clauses_[index]}) open &= ~holders_[literal ^ 1];
      if (!satisfiable(open, clauses_[index])) return false;
    }
    return true;
  }

  // The minimally unsatisfiable part that is left after making `literal` true and then dropping
  // needless clauses from first to last.
  Clauses core_after(int literal) const {
    Mask kept = all() & ~holders_[literal];
    const Mask falsified = bit(literal ^ 1);
    for (int index : Bits{kept})
      if (!satisfiable(kept & ~bit(index), falsified)) kept &= ~bit(index);
    Clauses core;
    for (int index : Bits{kept}) core.push_back(clauses_[index] & ~falsified);
    return core;
  }

 private:
  const Clauses &clauses_;
  std::array<Mask, max_literals> holders_{};
};

}  // namespace smallunsat
