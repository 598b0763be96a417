// Ends a branch of a completion if the clauses to come cannot exclude all models that are left.
//
// It takes a sample of up to 64 models, and finds the most of them that one clause of each width can exclude. If
// these numbers add up to less than the sample, the branch is hopeless. Otherwise the difference says how many the
// next clause has to exclude. Any sample gives a valid bound. A fresh variable splits each model in two halves.
#pragma once

#include "completion_node.hpp"

namespace smallunsat {

class Coverage {
 public:
  // The models are narrowed, so those with the fewest literals come first. They are the hard ones to exclude.
  explicit Coverage(const CompletionNode &node) : context_(node.context_), bans_(node.bans_), k_(context_.family.k) {
    const Models &models = node.models_;
    const Allowance &left = node.open_.left;
    const int most_fresh = node.fresh_.most;
    std::fill_n(holders_.begin(), 2 * context_.draft.variables, 0);
    const int largest = count(*models.begin()) + size_spread;
    Mask literals = 0;
    int size = 0;
    for (Mask model : models) {
      if (size == most_sampled || count(model) > largest) break;
      for (int literal : Bits{model}) holders_[literal] |= bit(size);
      literals |= model, ++size;
    }
    all_ = first_bits(size);
    const Shape without_pivot = left.others + left.with_pivot.shortened();
    const int narrowest = std::max(0, k_ - without_pivot.most_holes() - most_fresh);
    for (int width = narrowest, halved = 0; width <= k_ - without_pivot.fewest_holes(); ++width) {
      best_[width] = std::max(halved, unit * most_excluded(literals, width, all_, halved / unit));
      halved = most_fresh ? best_[width] / 2 : 0;
    }
  }

  // How much a further clause has to exclude, if only `rest` follows it.
  int needed_before(const Allowance &rest) const {
    const Shape without_pivot = rest.others + rest.with_pivot.shortened();
    return count(all_) * unit - without_pivot.sum([&](int holes) { return best_[k_ - holes]; });
  }

  // How many of the sample have to hold the known literals of that clause.
  int fewest_before(const Allowance &rest, int fresh) const {
    return ((std::max(0, needed_before(rest)) << fresh) + unit - 1) / unit;
  }

  Mask all() const { return all_; }
  Mask holders(int literal) const { return holders_[literal]; }

  // Those of the literals that more than so many of the models `among` hold.
  Mask held_by_over(int many, Mask among, Mask literals) const {
    Mask held = 0;
    for (int literal : Bits{literals}) held |= Mask{count(among & holders_[literal]) > many} << literal;
    return held;
  }

 private:
  static constexpr int unit = 1 << max_width, size_spread = 2, most_sampled = 64;

  Context &context_;
  const Bans &bans_;
  const int k_;
  Mask all_ = 0;
  std::array<Mask, max_literals> holders_;
  std::array<int, max_width + 1> best_{};

  // The most of the models `among` that have `width` of the literals in common, if that is over `most`.
  int most_excluded(Mask literals, int width, Mask among, int most) const {
    if (!width) return count(among);
    ++context_.work;
    if (width == 1) {
      for (int literal : Bits{literals}) most = std::max(most, count(among & holders_[literal]));
      return most;
    }
    if (width > 4) context_.walk.tick();
    for (Mask rest = held_by_over(most, among, literals); count(rest) >= width;) {
      const Mask narrowed = among & holders_[lowest(rest)], banned = bans_.beside[lowest(rest)];
      rest &= rest - 1;
      if (count(narrowed) > most) most = most_excluded(rest & ~banned, width - 1, narrowed, most);
    }
    return most;
  }
};

}  // namespace smallunsat
