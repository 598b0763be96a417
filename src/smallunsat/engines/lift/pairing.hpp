// The options for the last clause but one. The models that it leaves share the literals of the last.
#pragma once

#include "workshop.hpp"

namespace smallunsat {

class Pairing {
 public:
  Pairing(Workshop &shop, Forks &forks, const Remainder &open, Fresh fresh, const Models &models)
      : shop_(shop), forks_(forks), open_(open), fresh_(fresh), models_(models) {}

  // As `Branching::choose`.
  Fork choose() const {
    Mask hardest = open_.room, common = open_.room;
    for (Mask model : models_) {
      hardest = count(model & open_.room) < count(hardest) ? model & open_.room : hardest;
      common &= model;
    }
    const std::size_t end = forks_.options.size() + shop_.limits.options;
    // A fresh variable is in both clauses, so each has to exclude its half of every model.
    if (fresh_.least || list(hardest, open_.room, 0, end))
      if (fresh_.most) list(common, common, 1, end);
    return {hardest, shop_.draft.literals(), std::nullopt};
  }

 private:
  Workshop &shop_;
  Forks &forks_;
  const Remainder &open_;
  const Fresh fresh_;
  const Models &models_;

  // The known literals of the two clauses come from the pools. Stops, and fails, once the options are beyond `end`.
  bool list(Mask pool, Mask last_pool, int fresh, std::size_t end) const {
    const int k = shop_.family.k, places = open_.left.all().literals(k) - open_.left.with_pivot.size();
    return for_kinds(open_.left, k, [&](Kind kind) {
      const int size = kind.width - kind.has_pivot - fresh, last_size = places - size - 2 * fresh;
      return count(last_pool) < last_size || for_subsets(pool, size, 0, [&](Mask known) {
               ++shop_.work;
               Mask shared = last_pool & (open_.twice | ~known), is_any_left = fresh || !models_.is_whole();
               for (Mask model : models_) {
                 const Mask is_left = -Mask{!subset(known, model)};
                 shared &= model | ~is_left, is_any_left |= is_left;
               }
               const Mask owed = open_.owed & ~known;
               if (is_any_left && count(shared) >= last_size && subset(owed, shared) && count(owed) <= last_size)
                 if (!forks_.forbid({known, kind})) forks_.options.push_back({known, kind});
               return forks_.options.size() <= end;
             });
    });
  }

  // In ascending order. Stops, and fails, when a visit fails.
  template <class Visit>
  bool for_subsets(Mask from, int size, Mask chosen, const Visit &visit) const {
    if (!size) return visit(chosen);
    if (size > 3) shop_.walk.tick();
    for (int literal : Bits{size > 1 ? from & (from - 1) : from})
      if (size == 1 ? !visit(chosen | bit(literal))
                    : !for_subsets(from & (bit(literal & ~1) - 1), size - 1, chosen | bit(literal), visit))
        return false;
    return true;
  }
};

}  // namespace smallunsat
