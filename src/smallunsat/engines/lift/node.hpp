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

  // A completion of it has been met, whether or not that was kept.
  bool has_child = false;

  bool is_root() const { return !parent_; }

  // The pivot of its children.
  int next_pivot() const { return 2 * variables_; }

  const Clauses &canonical() {
    if (canonical_.empty()) {
      const Clauses own = clauses();
      canonical_ = shop_.canonical(own);
      shop_.work += 100;
      if (!shuffles_) take_shuffles(own);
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
    if (!shuffles_) find_shuffles();
    if (shuffles_->empty()) return true;
    std::array<Mask, most_images> images{chosen};
    auto end = images.begin() + 1;
    for (auto next = images.begin(); next != end; ++next)
      for (const Shuffle &shuffle : *shuffles_) {
        Mask image = 0;
        for (int index : Bits{*next}) image |= bit(shuffle[index]);
        if (std::find(images.begin(), end, image) != end) continue;
        if (precedes(image, chosen)) return false;
        if (end != images.end()) *end++ = image;
      }
    return true;
  }

 private:
  using Shuffle = std::array<std::uint8_t, max_clauses>;  // the image of each short clause
  static constexpr int most_images = 64;

  Workshop &shop_;
  Node *const parent_;
  const Origin origin_;
  const int size_, variables_;
  Clauses canonical_;
  std::optional<bool> is_genuine_;
  std::optional<std::vector<Shuffle>> shuffles_;
  Classes children_;

  Clauses clauses() const { return shop_.draft.earlier(size_, variables_); }

  void find_shuffles() {
    shop_.work += 30;
    if (has_like_short_clauses(clauses(), shop_.family.k))
      canonical();
    else
      shuffles_.emplace();
  }

  void take_shuffles(const Clauses &own) {
    shuffles_.emplace();
    for (const Canonizer::Names &symmetry : shop_.canonical.symmetries()) {
      Shuffle shuffle{};
      bool moves_one = false;
      for (int index = 0; index < size_; ++index) {
        if (count(own[index]) == shop_.family.k) continue;
        Mask image = 0;
        for (int literal : Bits{own[index]}) image |= bit(symmetry[literal]);
        shuffle[index] = static_cast<std::uint8_t>(std::find(own.begin(), own.end(), image) - own.begin());
        moves_one |= shuffle[index] != index;
      }
      if (moves_one) shuffles_->push_back(shuffle);
    }
  }

  // In the order of `Lift::walk_lifts`: the widest clauses decide, and of those the first.
  bool precedes(Mask one, Mask other) const {
    const auto width = [&](int index) { return count(shop_.draft.clause(index) & first_bits(next_pivot())); };
    return one >> lowest(highest_of(one ^ other, width)) & 1;
  }

  bool examine() {
    if (!parent_->children_.add(canonical())) return false;
    shop_.work += 100;
    const Draft copy(shop_.family, shop_.prices, canonical());
    if (!is_minimal(copy)) return false;
    return origin_ == Origin::own_parent || parent_of(copy, shop_.canonical) == parent_->canonical();
  }
};

}  // namespace smallunsat
