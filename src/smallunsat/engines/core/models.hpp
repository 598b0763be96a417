// The models of a partial formula, as far as further clauses can tell them apart.
//
// A model is kept as its false literals that may still occur. A model whose set contains that of
// another is dropped: a clause that excludes the smaller set excludes the larger one too.
#pragma once

#include "bits.hpp"

namespace smallunsat {

using Models = std::vector<Mask>;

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
  std::size_t kept = 0, minimal = 0;
  for (std::size_t index = 0; index < models.size(); ++index) {
    const Mask model = models[index];
    std::size_t other = 0;
    while (other < minimal && !subset(models[other], model)) ++other;
    if (other < minimal) continue;
    models[kept++] = model;
    if (index < shrunk) minimal = kept;
  }
  models.resize(kept);
}

// The models after adding `clause`, whose `fresh` literals are of variables not seen so far.
inline void add_clause(const Models &before, Mask clause, Mask fresh, Mask alive, Models &after) {
  after.clear();
  const Mask known = clause & ~fresh;
  for (Mask model : before) {
    const bool needs_fresh = subset(known, model);
    for (Mask falsified = fresh;; falsified = (falsified - 1) & fresh) {
      if (!needs_fresh || falsified != fresh) after.push_back(model | falsified | negated(fresh & ~falsified));
      if (!falsified) break;
    }
  }
  narrow(after, alive);
}

}  // namespace smallunsat
