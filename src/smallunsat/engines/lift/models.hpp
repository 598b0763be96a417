// The models of a partial formula, as far as further clauses can tell them apart.
//
// A model is kept as its false literals that may still occur. A model whose set contains that of
// another is dropped: a clause that excludes the smaller set excludes the larger one too.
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
    clear();
    is_whole_ = for_solutions(draft, draft.all() & ~draft.holders(literal ^ 1), bit(literal), [&](Mask falsified) {
      const Mask free = alive & negated(alive) & ~both_signs(falsified);
      return add_extensions(falsified & alive, free & positive_literals, false);
    });
    drop_supersets(size_);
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

  void copy(const Models &other, Mask alive) {
    clear();
    size_ = other.size_, is_whole_ = other.is_whole_;
    std::copy(other.begin(), other.end(), sets_.begin());
    narrow(alive);
  }

  // Forgets the literals outside `alive`.
  void narrow(Mask alive) {
    // Only a set that has just shrunk can newly lie inside another.
    int shrunk = 0;
    for (int index = 0; index < size_; ++index) {
      const Mask model = sets_[index];
      const bool shrinks = !subset(model, alive);
      const int place = shrinks ? shrunk : index;
      sets_[index] = sets_[place];
      sets_[place] = model & alive;
      shrunk += shrinks;
    }
    drop_supersets(shrunk);
  }

 private:
  int capacity_;
  std::vector<Mask> sets_;  // allocated on first use
  int size_ = 0;
  bool is_whole_ = true;

  void clear() {
    sets_.resize(capacity_);
    size_ = 0;
  }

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

  // Drops each set that contains another one of the first `suspects`.
  WITH_WIDE_COPY void drop_supersets(int suspects) {
    for (int next = 0; next < suspects;) {
      const Mask part = sets_[next];
      Mask holding = 0;
      for (Mask model : *this) holding += subset(part, model);
      if (holding == 1) {
        ++next;
        continue;
      }
      int kept = 0;
      const auto keep = [&](int from, int to) {
        for (int index = from; index < to; ++index) sets_[kept] = sets_[index], kept += !subset(part, sets_[index]);
        return kept;
      };
      const int place = keep(0, next);
      sets_[kept++] = part;
      const int rest = suspects;
      suspects = keep(next + 1, rest);
      size_ = keep(rest, size_);
      next = place + 1;
    }
  }
};

}  // namespace smallunsat
