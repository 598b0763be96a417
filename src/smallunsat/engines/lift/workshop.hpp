// What all parts of one walk work with.
#pragma once

#include "../core/canonical.hpp"
#include "growth.hpp"
#include "models.hpp"
#include "walk.hpp"

namespace smallunsat {

// Bounds on memory. They shape the tree. Tests lower them, to reach what happens beyond.
struct Limits {
  long region_work = 30'000'000;
  int models = 1024, options = 4096;
};

// Picks the part of the tree to walk, for a forecast or to follow one formula.
class Guide {
 public:
  enum class Stage { formula, lifted, partial };

  virtual ~Guide() = default;
  // Whether to go into this node. If so, `leave` follows.
  virtual bool enter(Stage stage, const Draft &draft, Shape to_add) = 0;
  virtual void leave(Stage stage) = 0;
  // Hears that so many models were worked through.
  virtual void count_models(int) {}
};

struct Workshop {
  const Family family;
  const Prices prices;
  const Limits limits;
  Walk &walk;
  Guide *const guide;
  Draft draft{family, prices, {bit(0), bit(1)}};
  Canonizer canonical{};
  // Both are indexed by the number of clauses.
  std::vector<Models> lifted_models{max_clauses, Models(limits.models)}, partial_models{lifted_models};

  template <class Visit>
  void guided(Guide::Stage stage, Shape to_add, const Visit &visit) {
    if (guide && !guide->enter(stage, draft, to_add)) return;
    visit();
    if (guide) guide->leave(stage);
  }
};

}  // namespace smallunsat
