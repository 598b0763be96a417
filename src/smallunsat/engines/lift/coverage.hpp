// An upper bound on how much of a sample of the models a number of clauses can exclude.
//
// Any weights on the models give a valid bound. A fresh variable splits each model in two halves.
#pragma once

#include "growth.hpp"
#include "models.hpp"
#include "walk.hpp"

namespace smallunsat {

class Coverage {
 public:
  Coverage(const Models &models, int k, const Allowance &left, bool may_add_variables, Walk &walk)
      : k_(k), walk_(walk) {
    take_sample(models);
    best_[0] = total();
    for (int width = 1; width <= k - !left.others[0]; ++width) {
      const int halved = may_add_variables ? best_[width - 1] / 2 : 0;
      int most = halved / unit;
      search(literals_, width, all_, most);
      best_[width] = std::max(halved, most * unit);
    }
  }

  // A model with the fewest literals.
  Mask hardest() const { return hardest_; }

  // How much a further clause has to exclude, if only `rest` follows it.
  int needed_before(const Allowance &rest) const {
    int needed = total();
    for (int holes = 0; holes < k_ - 1; ++holes)
      needed -= rest.with_pivot[holes] * best_[k_ - 1 - holes] + rest.others[holes] * best_[k_ - holes];
    return needed;
  }

  int of(Mask known, int fresh) const { return count(excluded_by(known)) * unit >> fresh; }

  // The literals that all models have which this clause leaves.
  Mask shared_after(Mask clause) const {
    Mask shared = ~Mask{0};
    for (int index : Bits{all_ & ~excluded_by(clause)}) shared &= sample_[index];
    return shared;
  }

 private:
  static constexpr int unit = 1 << max_width, size_spread = 2, most_sampled = 64;

  const int k_;
  Walk &walk_;
  Mask hardest_ = 0, literals_ = 0, all_ = 0;
  std::array<Mask, most_sampled> sample_;
  std::array<Mask, max_literals> holders_;
  std::array<int, max_width + 1> best_{};

  int total() const { return count(all_) * unit; }

  // Models with few usable literals are the hard ones to exclude, so only those get weight.
  WITH_WIDE_COPY void take_sample(const Models &models) {
    int fewest = max_literals;
    for (Mask model : models) {
      const int size = count(model);
      hardest_ = size < fewest || (size == fewest && model < hardest_) ? model : hardest_;
      fewest = std::min(fewest, size);
    }
    int taken = 0;
    if (models.size() < most_sampled) {
      for (Mask model : models) sample_[taken] = model, taken += count(model) <= fewest + size_spread;
    } else {
      for (int size = fewest; size <= fewest + size_spread; ++size)
        for (Mask model : models)
          if (taken < most_sampled && count(model) == size) sample_[taken++] = model;
    }
    all_ = first_bits(taken);
    for (int index = 0; index < taken; ++index) literals_ |= sample_[index];
    for (int literal : Bits{literals_}) {
      Mask holders = 0;
      for (int index = 0; index < taken; ++index) holders |= (sample_[index] >> literal & 1) << index;
      holders_[literal] = holders;
    }
  }

  Mask excluded_by(Mask literals) const {
    if (!subset(literals, literals_)) return 0;
    Mask excluded = all_;
    for (int literal : Bits{literals}) excluded &= holders_[literal];
    return excluded;
  }

  void search(Mask literals, int width, Mask excluded, int &most) const {
    if (width == 1) {
      for (int literal : Bits{literals}) most = std::max(most, count(excluded & holders_[literal]));
      return;
    }
    if (width > 3) walk_.tick();
    for (Mask rest = literals; rest;) {
      const Mask narrowed = excluded & holders_[lowest(rest)];
      rest &= rest - 1;
      if (count(narrowed) > most) search(rest, width - 1, narrowed, most);
    }
  }
};

}  // namespace smallunsat
