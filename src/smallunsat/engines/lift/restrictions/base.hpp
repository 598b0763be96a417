// What a restriction offers to lift, so that the search can prune by it (docs/restrictions.md).
//
// It can turn down a partial formula, ban literals from further clauses, and bound the number of variables for the
// region. The search flips variables freely, so each answer has to hold up to flipping.
#pragma once

#include "../draft.hpp"

namespace smallunsat {

// What no further clause can hold.
struct Bans {
  Mask literals = 0;
  std::array<Mask, max_literals> beside{};  // together with that literal
};

// Restrictions are hereditary, so they hold for each parent of a target, and for each part of those.
class Restriction {
 public:
  virtual ~Restriction() = default;

  // Can the draft be part of a formula that meets it? It may add to the bans, which only saves time.
  virtual bool admits(const Draft &draft, const Family &family, Bans &bans) const = 0;

  // The fewest variables of a formula of this shape, in which one variable is in just the clauses `around`.
  virtual int fewest_variables(int /*k*/, Shape /*shape*/, Shape /*around*/) const { return 0; }
};

}  // namespace smallunsat
