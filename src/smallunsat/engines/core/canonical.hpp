// The canonical copy of a formula under renaming and flipping variables.
//
// Individualisation and refinement, as in nauty, whose set-up costs more than a formula of this
// size does. Hashes only steer the search.
//
// Equal copies mean isomorphic formulas, as a copy is a renaming of its formula. Lift needs the
// converse too. A colour is worked out from other colours and from sums over clauses, and never
// from a name or an order. So a renaming maps the tree of `descend` onto that of the renamed
// formula, whether or not hashes collide, and leaves that correspond give the same copy. The
// result is the least copy in the tree, and a subtree is skipped only if a symmetry maps it onto
// one that was searched.
#pragma once

#include <numeric>

#include "bits.hpp"

namespace smallunsat {

using Colours = std::array<Mask, max_literals>;

inline Mask colour_of(Mask clause, const Colours &colours) {
  Mask sum = 0;
  for (int literal : Bits{clause}) sum += colours[literal] + 1;
  return scramble(sum);
}

class Canonizer {
 public:
  // The image of each literal.
  using Names = std::array<std::uint8_t, max_literals>;

  // The `marked` literals are told apart from the rest. Their images follow as a last entry.
  Clauses operator()(const Clauses &clauses, Mask marked = 0) {
    take(clauses);
    marked_ = marked;
    symmetries_.clear();
    best_.clear();
    path_.clear();
    Colours colours{};
    for (int literal : Bits{marked}) colours[literal] = 1;
    descend(colours);
    return best_;
  }

  // A bound on the leaves of its tree, which is the same for isomorphic formulas.
  double most_leaves(const Clauses &clauses) {
    take(clauses);
    Colours colours{};
    refine(colours);
    double leaves = 1;
    for (int literal : Bits{used_}) {
      int alike = 1;
      for (int earlier : Bits{used_ & first_bits(literal)}) alike += colours[earlier] == colours[literal];
      leaves *= alike;
    }
    return leaves;
  }

  // Some of the renamings that map the last formula onto itself.
  const std::vector<Names> &symmetries() const { return symmetries_; }

 private:
  static constexpr int carry_on = max_literals;

  const Clauses *clauses_ = nullptr;
  Mask used_ = 0, marked_ = 0;
  int size_ = 0;
  Clauses best_, copy_;
  std::vector<int> path_, best_path_;
  Names best_names_{};
  std::vector<Names> symmetries_;

  void take(const Clauses &clauses) {
    clauses_ = &clauses;
    used_ = 0;
    for (Mask clause : clauses) used_ |= both_signs(clause);
    size_ = count(used_);
  }

  int classes(const Colours &colours) const {
    // Counting by a few bits can undercount, which only ends the refinement early.
    std::array<Mask, 16> seen{};
    int found = 0;
    for (int literal : Bits{used_}) {
      Mask &word = seen[colours[literal] >> 60];
      const Mask flag = bit(static_cast<int>(colours[literal] >> 54 & 63));
      found += !(word & flag);
      word |= flag;
    }
    return found;
  }

  void refine(Colours &colours) const {
    for (int before = 0;;) {
      Colours next;
      for (int literal : Bits{used_}) next[literal] = colours[literal] * 3 + scramble(colours[literal ^ 1]);
      for (Mask clause : *clauses_) {
        const Mask colour = colour_of(clause, colours);
        for (int literal : Bits{clause}) next[literal] += colour;
      }
      for (int literal : Bits{used_}) colours[literal] = scramble(next[literal]);
      const int after = classes(colours);
      if (after <= before || after == size_) return;
      before = after;
    }
  }

  // Returns the depth to go on at: below it, the tree mirrors a part that is already searched.
  int descend(Colours colours) {
    refine(colours);
    std::array<int, max_literals> order;
    int size = 0;
    for (int literal : Bits{used_}) {
      int place = size++;
      for (; place && colours[order[place - 1]] > colours[literal]; --place) order[place] = order[place - 1];
      order[place] = literal;
    }
    int tie = 0;
    while (tie + 1 < size && colours[order[tie]] != colours[order[tie + 1]]) ++tie;
    if (tie + 1 >= size) return leaf(order);

    const int depth = static_cast<int>(path_.size());
    for (int place = tie; place < size && colours[order[place]] == colours[order[tie]]; ++place) {
      Colours singled = colours;
      singled[order[place]] = scramble(singled[order[place]] + 1);
      path_.push_back(order[place]);
      const int resume = descend(singled);
      path_.pop_back();
      if (resume < depth) return resume;
    }
    return carry_on;
  }

  int leaf(const std::array<int, max_literals> &order) {
    Names image{};
    Mask named = 0;
    for (int place = 0, next = 0; place < size_; ++place) {
      const int literal = order[place];
      if (named & bit(literal)) continue;
      named |= both_signs(bit(literal));
      image[literal] = next++;
      image[literal ^ 1] = next++;
    }
    const auto rename = [&](Mask literals) {
      Mask renamed = 0;
      for (int literal : Bits{literals}) renamed |= bit(image[literal]);
      return renamed;
    };
    copy_.clear();
    for (Mask clause : *clauses_) copy_.push_back(rename(clause));
    std::sort(copy_.begin(), copy_.end());
    if (marked_) copy_.push_back(rename(marked_));

    if (copy_ == best_) {
      note_symmetry(image);
      return mirrored_from(image);
    }
    if (best_.empty() || copy_ < best_) best_ = copy_, best_path_ = path_, best_names_ = image;
    return carry_on;
  }

  void note_symmetry(const Names &names) {
    Names back{}, &symmetry = symmetries_.emplace_back();
    for (int literal : Bits{used_}) back[best_names_[literal]] = static_cast<std::uint8_t>(literal);
    for (int literal : Bits{used_}) symmetry[literal] = back[names[literal]];
  }

  // Equal copies give an automorphism. It shows that the subtree where this path leaves the best
  // one is searched already only if it maps the one path onto the other, up to that fork.
  int mirrored_from(const Names &names) const {
    for (std::size_t depth = 0; depth < std::min(path_.size(), best_path_.size()); ++depth) {
      if (names[path_[depth]] != best_names_[best_path_[depth]]) break;
      if (path_[depth] != best_path_[depth]) return static_cast<int>(depth);
    }
    return carry_on;
  }
};

}  // namespace smallunsat
