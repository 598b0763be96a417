// A node of a completion, as those see it that list its options.
#pragma once

#include "workshop.hpp"

namespace smallunsat {

struct Site {
  Workshop &shop_;
  Forks &forks_;
  const Remainder &open_;
  const Fresh fresh_;
  const Models &models_;
  const Bans &bans_;
  const int pivot_;

  // Those of the literals that a clause of this kind may hold.
  Mask pool_for(Kind kind, Mask literals) const { return kind.has_pivot ? literals & ~bans_.beside[pivot_] : literals; }
};

}  // namespace smallunsat
