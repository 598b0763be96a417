// Remembers which children a formula has had, so that the walk enters each isomorphism class once.
//
// Isomorphic formulas have equal canonical copies, so a set of those copies is enough.
#pragma once

#include <set>

#include "../core/bits.hpp"

namespace smallunsat {

class Classes {
 public:
  // Returns whether it is new. To forget a class costs only time, so all go when there are too many.
  bool add(const Clauses &canonical) {
    if (copies_.size() == most_kept) clear();
    return copies_.insert(canonical).second;
  }

  void clear() { copies_.clear(); }

 private:
  static constexpr std::size_t most_kept = 100'000;

  std::set<Clauses> copies_;
};

}  // namespace smallunsat
