// Prunes the search by a user's own hereditary restriction, which is a function in Python (docs/restrictions.md).
//
// Each draft on the walk's path is what is left of every target below it, when clauses and variables are deleted. So
// once the function turns a draft down, the rest of its subtree can be skipped. But a call costs as much as hundreds
// of nodes, and most subtrees are smaller. So a draft is asked about only after its subtree has taken `patience`
// nodes, and no sooner than that after the last call.
//
// It bans nothing, and only skips subtrees. So the positions in the tree do not depend on when it asks.
#pragma once

#include <functional>

#include "../draft.hpp"

namespace smallunsat {

struct OwnTest {
  std::function<bool(const Clauses &)> admits;  // empty if there is none
  long patience = 0;
};

class OwnPruning {
 public:
  explicit OwnPruning(const OwnTest &test) : test_(test), is_on_(static_cast<bool>(test.admits)) {}

  bool is_on() const { return is_on_; }

  // May the walk go into this draft? If so, `leave` follows.
  bool enter(const Draft &draft) {
    if (!is_cut_ && ++nodes_ >= next_call_) ask(draft);
    if (is_cut_) return false;
    path_.push_back({draft.size(), draft.variables, nodes_});
    return true;
  }

  void leave() {
    path_.pop_back();
    if (path_.size() <= admitted_) admitted_ = path_.size(), is_cut_ = false;
  }

  // A target is filtered in Python, which costs a call too.
  void count_target() { nodes_ += test_.patience; }

 private:
  struct Entry {
    int size, variables;
    long entered;
  };

  const OwnTest &test_;
  const bool is_on_;
  std::vector<Entry> path_;
  std::size_t admitted_ = 0;  // so many drafts at the top of the path have passed
  bool is_cut_ = false;       // and the next one has failed
  long nodes_ = 0, next_call_ = 0;

  void ask(const Draft &draft) {
    if (admitted_ == path_.size()) return;
    const Entry &oldest = path_[admitted_];
    if (nodes_ - oldest.entered < test_.patience) return;
    next_call_ = nodes_ + test_.patience;
    if (test_.admits(draft.earlier(oldest.size, oldest.variables)))
      ++admitted_;
    else
      is_cut_ = true;
  }
};

}  // namespace smallunsat
