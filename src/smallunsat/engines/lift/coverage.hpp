// An upper bound on how much of the remaining models a number of clauses can exclude.
//
// Any weights on the models give a valid bound. A fresh variable splits each model in two halves.
#pragma once

#include "models.hpp"

namespace smallunsat {

using Weight = std::int64_t;
constexpr int max_width = 8;

class Coverage {
 public:
  Coverage(const Models &models, int k, int clauses) {
    if (clauses == 1) {
      // The last clause has to exclude every model, which the choice of its literals sees to.
      hardest_ = ~Mask{0};
      for (Mask model : models) hardest_ &= model;
      for (int literal : Bits{hardest_}) holders_[literal] = 1;
      all_ = 1;
      best_.fill(unit);
      return;
    }
    // Models with few usable literals are the hard ones to exclude, so only those get weight.
    static thread_local std::vector<std::uint8_t> scratch;
    std::vector<std::uint8_t> &sizes = scratch;
    sizes.resize(models.size());
    std::transform(models.begin(), models.end(), sizes.begin(), [](Mask model) { return count(model); });
    const int fewest = *std::min_element(sizes.begin(), sizes.end());
    hardest_ = ~Mask{0};
    for (std::size_t index = 0; index < models.size(); ++index)
      if (sizes[index] == fewest) hardest_ = std::min(hardest_, models[index]);
    int taken = 0;
    Mask literals = 0;
    for (int size = fewest; size <= fewest + size_spread; ++size)
      for (std::size_t index = 0; index < models.size() && taken < 64; ++index) {
        if (sizes[index] != size) continue;
        for (int literal : Bits{models[index]}) holders_[literal] |= bit(taken);
        literals |= models[index];
        ++taken;
      }
    all_ = first_bits(taken);
    best_[0] = total();
    for (int width = 1; width <= k; ++width) {
      int most = static_cast<int>(best_[width - 1] / 2 / unit);
      search(literals, width, all_, most);
      best_[width] = std::max(best_[width - 1] / 2, most * unit);
    }
  }

  Mask hardest() const { return hardest_; }
  Weight total() const { return count(all_) * unit; }

  Weight of(Mask literals) const {
    Mask excluded = all_;
    for (int literal : Bits{literals}) excluded &= holders_[literal];
    return count(excluded) * unit;
  }

  // For `clauses` clauses of `width` literals, less `holes` literals in all.
  Weight most(int clauses, int width, int holes) const {
    if (!clauses) return 0;
    Weight gain = 0;
    for (int missing = 1; missing <= std::min(holes, width); ++missing)
      gain = std::max(gain, (best_[width - missing] - best_[width] + missing - 1) / missing);
    return clauses * best_[width] + holes * gain;
  }

 private:
  static constexpr Weight unit = Weight{1} << max_width;
  static constexpr int size_spread = 2;

  Mask hardest_ = 0, all_ = 0;
  std::array<Mask, max_literals> holders_{};
  std::array<Weight, max_width + 1> best_{};

  void search(Mask literals, int width, Mask excluded, int &most) const {
    for (Mask rest = literals; rest;) {
      const Mask narrowed = excluded & holders_[lowest(rest)];
      rest &= rest - 1;
      const int size = count(narrowed);
      if (size <= most) continue;
      if (width == 1)
        most = size;
      else
        search(rest, width - 1, narrowed, most);
    }
  }
};

}  // namespace smallunsat
