// A formula on the walk's path, and whether it belongs there (docs/lift.md).
//
// Most formulas have no child, so each question is put off until its answer matters.
#pragma once

#include "classes.hpp"
#include "pivot.hpp"
#include "workshop.hpp"

namespace smallunsat {

class Node {
 public:
  // What is known about a formula from the way it was made.
  enum class Origin {
    genuine,     // it is minimal, new, and a child of the node before it
    own_parent,  // if it is minimal, then it is a child of the node before it
    unknown,
  };

  // For the draft as it is now. Clauses may be added and lifted later.
  Node(Workshop &shop, Node *parent, Origin origin)
      : shop_(shop), parent_(parent), origin_(origin), size_(shop.draft.size()), variables_(shop.draft.variables) {
    if (origin == Origin::genuine) is_genuine_ = true;
  }

  bool is_root() const { return !parent_; }

  // The pivot of its children.
  int next_pivot() const { return 2 * variables_; }

  const Clauses &canonical() {
    if (canonical_.empty()) canonical_ = shop_.canonical(clauses());
    return canonical_;
  }

  bool is_genuine() {
    if (!is_genuine_) is_genuine_ = examine();
    return *is_genuine_;
  }

  // Is the draft, which is this formula lifted, worth completing?
  bool is_new_lift() {
    if (!is_genuine_) return true;
    if (!*is_genuine_) return false;
    if (!may_be_symmetric_) may_be_symmetric_ = has_like_short_clauses(clauses(), shop_.family.k);
    return !*may_be_symmetric_ || lifts_.add(shop_.canonical(shop_.draft.clauses(), bit(next_pivot())));
  }

 private:
  Workshop &shop_;
  Node *const parent_;
  const Origin origin_;
  const int size_, variables_;
  Clauses canonical_;
  std::optional<bool> is_genuine_, may_be_symmetric_;
  Classes children_, lifts_;

  Clauses clauses() const { return shop_.draft.earlier(size_, variables_); }

  bool examine() {
    if (!parent_->children_.add(canonical())) return false;
    const Draft copy(shop_.family, shop_.prices, canonical());
    if (!is_minimal(copy)) return false;
    return origin_ == Origin::own_parent || parent_of(copy, shop_.canonical) == parent_->canonical();
  }
};

}  // namespace smallunsat
