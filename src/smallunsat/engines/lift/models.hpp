// The models of a partial formula, as far as further clauses can tell them apart.
//
// A model is kept as its false literals that may still occur. A model whose set contains that of
// another is dropped: a clause that excludes the smaller set excludes the larger one too.
#pragma once

#include "../core/bits.hpp"

namespace smallunsat {

using Models = std::vector<Mask>;

// Up to 64 sets of literals, stored by literal so that all are compared with a model at once.
class SetBlock {
 public:
  bool is_full() const { return size_ == 64; }

  void add(Mask set) {
    for (int literal : Bits{set & ~literals_}) holders_[literal] = 0;
    for (int literal : Bits{set}) holders_[literal] |= bit(size_);
    literals_ |= set;
    ++size_;
  }

  bool has_subset_of(Mask model) const {
    Mask sticking_out = 0;
    for (int literal : Bits{literals_ & ~model}) sticking_out |= holders_[literal];
    return sticking_out != first_bits(size_);
  }

  void clear() { literals_ = 0, size_ = 0; }

 private:
  std::array<Mask, max_literals> holders_;
  Mask literals_ = 0;
  int size_ = 0;
};

// Forgets the literals outside `alive`.
inline void narrow(Models &models, Mask alive) {
  // Only a set that has just shrunk can newly lie inside another.
  std::size_t shrunk = 0;
  for (Mask &model : models)
    if (!subset(model, alive)) {
      model &= alive;
      std::swap(model, models[shrunk++]);
    }
  if (!shrunk) return;
  // A subset is the smaller number, so it comes first.
  std::sort(models.begin(), models.begin() + static_cast<std::ptrdiff_t>(shrunk));
  std::vector<SetBlock> full;
  SetBlock last;
  std::size_t kept = 0;
  for (std::size_t index = 0; index < models.size(); ++index) {
    const Mask model = models[index];
    const auto covers = [model](const SetBlock &block) { return block.has_subset_of(model); };
    if (covers(last) || std::any_of(full.begin(), full.end(), covers)) continue;
    models[kept++] = model;
    if (index >= shrunk) continue;
    last.add(model);
    if (last.is_full()) full.push_back(last), last.clear();
  }
  models.resize(kept);
}

// The models after adding `clause`, whose `fresh` literals are of variables not seen so far.
inline void add_clause(const Models &before, Mask clause, Mask fresh, Models &after) {
  after.clear();
  const Mask known = clause & ~fresh;
  for (Mask model : before) {
    const bool needs_fresh = subset(known, model);
    for (Mask falsified = fresh;; falsified = (falsified - 1) & fresh) {
      if (!needs_fresh || falsified != fresh) after.push_back(model | falsified | negated(fresh & ~falsified));
      if (!falsified) break;
    }
  }
}

}  // namespace smallunsat
