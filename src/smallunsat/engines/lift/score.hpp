// The score of a literal: how much cheaper a formula gets when it is made true (docs/lift.md).
#pragma once

#include <limits>

#include "shape.hpp"

namespace smallunsat {

constexpr int no_score = std::numeric_limits<int>::min() / 2, any_score = -no_score;

// What a clause costs, by its holes. Any prices give a complete search, if the rises never fall.
class Prices {
 public:
  static constexpr int pricings = 6;

  Prices(const Family &family, int pricing) : family_(family) {
    // The rise with the first, second and third hole. Further holes go on at the last pace.
    constexpr int rises[pricings][3] = {{11, 16, 17}, {11, 12, 13}, {9, 16, 25}, {11, 15, 19}, {14, 17, 21}, {7, 8, 9}};
    const int *const first = rises[pricing];
    price_[0] = 10;
    for (int holes = 0; holes < family.k - 1; ++holes) {
      rise_[holes] = holes < 3 ? first[holes] : rise_[holes - 1] + first[2] - first[1];
      price_[holes + 1] = price_[holes] + rise_[holes];
    }
    // A unit clause cannot lose a literal. It gets the highest rise, as a bound for its lifted forms.
    rise_[family.k - 1] = highest_rise_ = rise_[family.k - 2];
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
