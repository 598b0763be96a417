// Keeps the models of a partial formula, which the clauses to come have to exclude.
//
// A model is kept as its false literals that may still occur, since further clauses can tell nothing else apart. A
// model whose set contains that of another is dropped: a clause that excludes the smaller set excludes the larger one
// too. The list has a fixed capacity. One that runs over says so, and still serves to branch and to bound.
#pragma once

#include "dpll.hpp"

namespace smallunsat {

class Models {
 public:
  explicit Models(int capacity) : capacity_(capacity) {}

  const Mask *begin() const { return sets_.data(); }
  const Mask *end() const { return begin() + size_; }
  int size() const { return size_; }
  // If not, the list ran over, and holds just some of the models.
  bool is_whole() const { return is_whole_; }

  // Can a clause with these literals exclude one of them?
  bool may_have(Mask literals) const {
    return !is_whole_ || std::any_of(begin(), end(), [&](Mask model) { return subset(literals, model); });
  }

  // Lists the models of the draft in which `literal` is false.
  void find(const Draft &draft, int literal, Mask alive) {
    find(draft, draft.all() & ~draft.holders(literal ^ 1), bit(literal), alive);
  }

  // Lists those of its `open` clauses in which some literals are false.
  void find(const Draft &draft, Mask open, Mask start, Mask alive) {
    clear();
    const auto is_new = [&](Mask falsified) {
      Mask parts = 0;
      for (Mask model : *this) parts += subset(model, falsified);
      return !parts;
    };
    const auto add = [&](Mask falsified) {
      const Mask free = alive & negated(alive) & ~both_signs(falsified);
      return add_extensions(falsified & alive, free & positive_literals, false);
    };
    is_whole_ = for_solutions(draft, open, start, add, is_new);
  }

  void clear() {
    if (sets_.empty()) sets_.resize(2 * capacity_ + 1);
    size_ = 0, is_whole_ = true;
  }

  void append(const Mask *sets, int size, bool is_whole) {
    is_whole_ &= is_whole && size <= capacity_ - size_;
    for (int index = 0; index < size && size_ < capacity_; ++index) sets_[size_++] = sets[index];
  }

  // Takes over the models that satisfy a further clause. Its `fresh` literals are of variables not seen so far.
  void follow(const Models &before, Mask known, Mask fresh) {
    clear();
    is_whole_ = before.is_whole_;
    if (!fresh) {
      int kept = 0;
      for (Mask model : before) sets_[kept] = model, kept += !subset(known, model);
      size_ = kept;
    } else {
      for (Mask model : before) is_whole_ &= add_extensions(model, fresh, subset(known, model));
    }
  }

  // Forgets the literals outside `alive`, and puts the smallest sets first.
  void narrow(Mask alive) {
    Mask sizes = 0;
    Mask *const sets = sets_.data(), *const spare = sets + capacity_ + 1;
    for (int index = 0; index < size_; ++index) sizes |= bit(count(spare[index] = sets[index] & alive));
    int kept = 0;
    for (int size : Bits{sizes}) {
      int end = kept;
      for (int index = 0; index < size_; ++index) sets[end] = spare[index], end += count(spare[index]) == size;
      for (int index = kept; index < end; ++index) {
        const Mask model = sets[index];
        Mask parts = 0;
        for (int other = 0; other < kept; ++other) parts += subset(sets[other], model);
        sets[kept] = model, kept += !parts;
      }
    }
    size_ = kept;
  }

 private:
  int capacity_;
  std::vector<Mask> sets_;  // allocated on first use, with as much again for `narrow`
  int size_ = 0;
  bool is_whole_ = true;

  // Adds the model with all values of the variables of `literals`. Fails if the list runs over.
  bool add_extensions(Mask model, Mask literals, bool needs_one_true) {
    for (Mask falsified = literals;; falsified = (falsified - 1) & literals) {
      if (!needs_one_true || falsified != literals) {
        if (size_ == capacity_) return false;
        sets_[size_++] = model | falsified | negated(literals & ~falsified);
      }
      if (!falsified) return true;
    }
  }
};

}  // namespace smallunsat
