// The score of a literal: how much cheaper a formula gets when it is made true (docs/lift.md).
#pragma once

#include <limits>

#include "shape.hpp"

namespace smallunsat {

constexpr int no_score = std::numeric_limits<int>::min() / 2, any_score = -no_score;

// Any prices give a complete search, if the rises are positive and do not fall with the holes.
class Prices {
 public:
  explicit Prices(const Family &family) : family_(family) {
    for (int holes = 0; holes < family.k; ++holes) price_[holes] = 10 + 11 * holes + 2 * holes * (holes - 1);
    // A unit clause cannot lose a literal. It gets the highest rise, as a bound for its lifted forms.
    for (int holes = 0; holes < family.k; ++holes) {
      const int from = std::min(holes, family.k - 2);
      rise_[holes] = price_[from + 1] - price_[from];
    }
    highest_rise_ = rise_[family.k - 1];
  }

  int price(int holes) const { return price_[holes]; }
  // How much dearer a clause gets by losing a literal.
  int rise(int holes) const { return rise_[holes]; }

  int price(Shape shape) const {
    return shape.sum([&](int holes) { return price_[holes]; });
  }
  int rise(Shape shape) const {
    return shape.sum([&](int holes) { return rise_[holes]; });
  }

  int score(Shape own, Shape opposite) const { return price(own) - rise(opposite); }

  // A score that a literal keeps however clauses are added and lifted. `rise` is that of its negation's clauses.
  int floor(int degree, int opposite, int rise) const {
    return degree * price_[0] - rise - (family_.most_beside(degree) - opposite) * highest_rise_;
  }

 private:
  Family family_;
  std::array<int, max_width> price_{}, rise_{};
  int highest_rise_;
};

}  // namespace smallunsat
