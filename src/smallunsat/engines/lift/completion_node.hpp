// What is known at one node of a completion, for the classes that list its options.
//
// It only bundles references. `Branching` and `Pairing` derive from it, and `Coverage` reads it.
#pragma once

#include "context.hpp"

namespace smallunsat {

struct CompletionNode {
  Context &context_;
  Forks &forks_;
  const OpenPart &open_;
  const Fresh fresh_;
  const Models &models_;
  const Bans &bans_;
  const int pivot_;

  // Those of the literals that a clause of this kind may hold.
  Mask pool_for(Kind kind, Mask literals) const { return kind.has_pivot ? literals & ~bans_.beside[pivot_] : literals; }
};

}  // namespace smallunsat
