// The state that all parts of one walk share.
//
// It holds the case's fixed data, the draft, the count of work, and buffers for each number of clauses. It also asks
// a user's own restriction and the guide, if there are any, before the walk enters a node.
#pragma once

#include "../core/canonical.hpp"
#include "critical.hpp"
#include "forks.hpp"
#include "room.hpp"
#include "walk.hpp"

namespace smallunsat {

// Bounds on memory. They shape the tree.
struct Limits {
  long region_work;
  int models, options;
};

// How many variables a partial formula has yet to get.
struct Fresh {
  int least, most;
};

// Picks the part of the tree to walk, for a forecast or to follow one formula.
class Guide {
 public:
  enum class Stage { formula, lifted, partial };

  virtual ~Guide() = default;
  // Whether to go into this node. If so, `leave` follows.
  virtual bool enter(Stage stage, const Draft &draft, Shape to_add) = 0;
  virtual void leave(Stage stage) = 0;
  // Hears of work, in steps that no clock affects.
  virtual void count_work(long) {}
};

// The lists of the one formula on the path that has so many clauses. They are used again, to spare allocations.
struct Buffers {
  explicit Buffers(int most_models) : models(most_models), critical(most_models) {}

  Models models;
  Critical critical;
  Forks forks;
  Bans bans;
};

struct Context {
  const Family family;
  const Prices prices;
  const Limits limits;
  const Restrictions &restrictions;
  RoomFinder &room_finder;
  Walk &walk;
  Guide *const guide;
  OwnPruning own;
  long work = 0;  // since the guide last heard of it
  Draft draft{family, prices, {bit(0), bit(1)}};
  Canonizer canonical{};
  std::vector<Buffers> buffers{max_clauses + 1, Buffers(limits.models)};

  const Bans &bans() const { return buffers[draft.size()].bans; }

  // Does the draft meet the restrictions? If so, the bans are now its own.
  bool admits_draft() {
    if (!restrictions.any()) return true;
    work += 4;
    return restrictions.admit(draft, buffers[draft.size()].bans);
  }

  template <class Visit>
  void guided(Guide::Stage stage, Shape to_add, const Visit &visit) {
    if (own.is_on() && !own.enter(draft)) return;
    if (guide) guide->count_work(std::exchange(work, 0));
    if (!guide || guide->enter(stage, draft, to_add)) {
      visit();
      if (guide) guide->count_work(std::exchange(work, 0)), guide->leave(stage);
    }
    if (own.is_on()) own.leave();
  }
};

}  // namespace smallunsat
