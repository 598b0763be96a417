// Decides whether a formula on the walk's path belongs there (docs/lift.md).
//
// A formula is genuine if it is minimal, if its parent is the formula before it on the path, and if that has had no
// isomorphic child. These tests need a canonical copy, which is slow to make. Most formulas have no child, so each
// question is put off until its answer matters. A node also knows the symmetries of its formula, by which the walk
// skips equivalent lifts.
#pragma once

#include "classes.hpp"
#include "context.hpp"
#include "pivot.hpp"

namespace smallunsat {

// A formula on the path, with the answers that have been worked out for it so far.
class Node {
 public:
  // What is known about a formula from the way it was made.
  enum class Origin {
    genuine,     // it is minimal, new, and a child of the node before it
    own_parent,  // if it is minimal, then it is a child of the node before it
    unknown,
  };

  // For the draft as it is now. Clauses may be added and lifted later.
  Node(Context &context, Node *parent, Origin origin)
      : context_(context),
        parent_(parent),
        origin_(origin),
        size_(context.draft.size()),
        variables_(context.draft.variables) {
    if (origin == Origin::genuine) is_genuine_ = true;
  }

  // A completion of it has been met, whether or not that was kept.
  bool has_child = false;

  bool is_root() const { return !parent_; }

  // The pivot of its children.
  int next_pivot() const { return 2 * variables_; }

  const Clauses &canonical() {
    if (canonical_.empty()) {
      const Clauses own = clauses();
      canonical_ = context_.canonical(own);
      context_.work += 100;
      if (!permutations_) take_permutations(own);
    }
    return canonical_;
  }

  bool is_genuine() {
    if (!is_genuine_) is_genuine_ = examine();
    return *is_genuine_;
  }

  bool is_known_wrong() const { return is_genuine_ && !*is_genuine_; }

  // Does no symmetry of the formula map these clauses to some that are lifted earlier?
  bool is_first_lift(Mask chosen) {
    if (!permutations_) find_permutations();
    if (permutations_->empty()) return true;
    std::array<Mask, most_images> images{chosen};
    auto end = images.begin() + 1;
    for (auto next = images.begin(); next != end; ++next)
      for (const Permutation &permutation : *permutations_) {
        Mask image = 0;
        for (int index : Bits{*next}) image |= bit(permutation[index]);
        if (std::find(images.begin(), end, image) != end) continue;
        if (precedes(image, chosen)) return false;
        if (end != images.end()) *end++ = image;
      }
    return true;
  }

 private:
  using Permutation = std::array<std::uint8_t, max_clauses>;  // the image of each short clause
  static constexpr int most_images = 64;

  Context &context_;
  Node *const parent_;
  const Origin origin_;
  const int size_, variables_;
  Clauses canonical_;
  std::optional<bool> is_genuine_;
  std::optional<std::vector<Permutation>> permutations_;
  Classes children_;

  Clauses clauses() const { return context_.draft.earlier(size_, variables_); }

  void find_permutations() {
    context_.work += 30;
    if (has_like_short_clauses(clauses(), context_.family.k))
      canonical();
    else
      permutations_.emplace();
  }

  void take_permutations(const Clauses &own) {
    permutations_.emplace();
    for (const Canonizer::Names &symmetry : context_.canonical.symmetries()) {
      Permutation permutation{};
      bool moves_one = false;
      for (int index = 0; index < size_; ++index) {
        if (count(own[index]) == context_.family.k) continue;
        Mask image = 0;
        for (int literal : Bits{own[index]}) image |= bit(symmetry[literal]);
        permutation[index] = static_cast<std::uint8_t>(std::find(own.begin(), own.end(), image) - own.begin());
        moves_one |= permutation[index] != index;
      }
      if (moves_one) permutations_->push_back(permutation);
    }
  }

  // In the order of `Lift::walk_lifts`: the widest clauses decide, and of those the first.
  bool precedes(Mask one, Mask other) const {
    const auto width = [&](int index) { return count(context_.draft.clause(index) & first_bits(next_pivot())); };
    return one >> lowest(highest_of(one ^ other, width)) & 1;
  }

  bool examine() {
    if (!parent_->children_.add(canonical())) return false;
    context_.work += 100;
    const Draft copy(context_.family, context_.prices, canonical());
    if (!is_minimal(copy)) return false;
    return origin_ == Origin::own_parent || parent_of(copy, context_.canonical) == parent_->canonical();
  }
};

}  // namespace smallunsat
