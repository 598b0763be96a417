// Says whether some variables can fill the places in a formula's clauses exactly, width by width.
//
// A clause of width w has w places. A kind of variable takes so many places in clauses of each width, which is written
// as a shape. This is a knapsack with a dimension for each width: a cell stands for the places taken in short clauses,
// and its bits for those taken in full ones.
#pragma once

#include <bitset>
#include <set>
#include <utility>

#include "shape.hpp"

namespace smallunsat {

class PlaceSums {
 public:
  PlaceSums(Shape formula, int k) {
    for (int holes = 0; holes < k; ++holes) {
      const int places = formula[holes] * (k - holes);
      if (holes) strides_[holes] = size_, size_ *= places + 1;
      if (places >= most_places || size_ > most_cells) {
        size_ = 0;
        return;
      }
      places_ = places_ + Shape::of(holes, places);
    }
  }

  // If not, the table would be too large, and every answer is yes.
  bool is_tabulated() const { return size_; }
  int size() const { return size_; }

  // Adds up variables of these kinds, for a formula with n variables. Returns the steps that it took.
  long add_up(const std::set<Mask> &kinds, int n) {
    long steps = 0;
    all_but_one_.assign(size_, {});
    all_but_one_[0] = 1;
    for (int variables = 1; variables < n; ++variables) {
      all_but_two_ = std::exchange(all_but_one_, std::vector<Cell>(size_));
      places_.short_clauses().for_parts(max_width * most_places, [&](Shape before) {
        const Cell &sums = all_but_two_[index_of(before)];
        if (sums.none()) return;
        steps += kinds.size();
        for (Mask bytes : kinds) {
          const Shape kind{bytes};
          if ((places_ - before).includes(kind)) all_but_one_[index_of(before + kind)] |= sums << kind[0];
        }
      });
    }
    return size_ + steps / 4;
  }

  // Can the other variables fill the places that one or two have not `taken`?
  bool fill_beside_one(Shape taken) const { return fills(all_but_one_, taken); }
  bool fill_beside_two(Shape taken) const { return fills(all_but_two_, taken); }

 private:
  // `Shape::includes` needs counts below 128.
  static constexpr int most_places = 128, most_cells = 4096;
  using Cell = std::bitset<most_places>;

  Shape places_;
  std::array<int, max_width> strides_{};
  int size_ = 1;
  std::vector<Cell> all_but_one_, all_but_two_;

  int index_of(Shape places) const {
    return places.sum([&](int holes) { return strides_[holes]; });
  }

  bool fills(const std::vector<Cell> &table, Shape taken) const {
    if (!is_tabulated()) return true;
    const Shape rest = places_ - taken;
    return !table.empty() && places_.includes(taken) && table[index_of(rest)][rest[0]];
  }
};

}  // namespace smallunsat
