// Lists the clauses to branch over, at a node of a completion with two clauses to come.
//
// The last clause has to exclude every model that the first one leaves, so those models must share enough literals
// for it. The first clause is built literal by literal, and is given up as soon as they share too few.
#pragma once

#include "completion_node.hpp"

namespace smallunsat {

class Pairing : CompletionNode {
 public:
  explicit Pairing(const CompletionNode &node) : CompletionNode(node) {}

  // As `Branching::choose`.
  Fork choose() const {
    Mask hardest = open_.room, common = open_.room;
    for (Mask model : models_) {
      hardest = count(model & open_.room) < count(hardest) ? model & open_.room : hardest;
      common &= model;
    }
    const std::size_t end = forks_.options.size() + context_.limits.options;
    // A fresh variable is in both clauses, so each has to exclude its half of every model.
    if (fresh_.least || list(hardest, open_.room, 0, end))
      if (fresh_.most) list(common, common, 1, end);
    return {hardest, context_.draft.literals(), std::nullopt};
  }

 private:
  // The known literals of the two clauses come from the pools. Stops, and fails, once the options are beyond `end`.
  bool list(Mask pool, Mask last_pool, int fresh, std::size_t end) const {
    const int k = context_.family.k, places = open_.left.all().literals(k) - open_.left.with_pivot.size();
    return for_kinds(open_.left, k, [&](Kind kind) {
      const int size = kind.width - kind.has_pivot - fresh, last_size = places - size - 2 * fresh;
      if (count(last_pool) < last_size) return true;
      if (!size) return offer({0, kind}, last_pool, last_size, end);
      std::array<Mask, max_literals> shared_without;
      const Mask usable = usable_literals(pool_for(kind, pool), last_pool, last_size, shared_without);
      // In ascending order. `shared` is what the models have in common that lack one of the `known` literals.
      const auto add_literals = [&](const auto &self, Mask from, int more, Mask known, Mask shared) -> bool {
        if (more > 3) context_.walk.tick();
        for (int literal : Bits{more > 1 ? from & (from - 1) : from}) {
          const Mask chosen = known | bit(literal), left = shared & shared_without[literal];
          ++context_.work;
          if (count(left) < last_size) continue;
          if (more > 1 ? !self(self, from & (bit(literal) - 1) & ~bans_.beside[literal], more - 1, chosen, left)
                       : !offer({chosen, kind}, left, last_size, end))
            return false;
        }
        return true;
      };
      return count(usable) < size || add_literals(add_literals, usable, size, 0, last_pool);
    });
  }

  // For each literal of the pool, those that the last clause can have if the first has that one.
  // Returns the literals that leave it enough.
  Mask usable_literals(Mask pool, Mask last_pool, int last_size, std::array<Mask, max_literals> &shared_without) const {
    Mask usable = 0;
    context_.work += count(pool);
    for (int literal : Bits{pool}) {
      Mask shared = last_pool & (open_.twice | ~bit(literal));
      for (Mask model : models_) shared &= model | -(model >> literal & 1);
      shared_without[literal] = shared;
      usable |= Mask{count(shared) >= last_size} << literal;
    }
    return usable;
  }

  bool offer(const Pattern &pattern, Mask shared, int last_size, std::size_t end) const {
    const Mask owed = open_.owed & ~pattern.known;
    if (!subset(owed, shared) || count(owed) > last_size) return true;
    const auto is_left = [&](Mask model) { return !subset(pattern.known, model); };
    const bool is_any_left =
        pattern.fresh() || !models_.is_whole() || std::any_of(models_.begin(), models_.end(), is_left);
    if (is_any_left && !forks_.forbid(pattern)) forks_.options.push_back(pattern);
    return forks_.options.size() <= end;
  }
};

}  // namespace smallunsat
