// Scores literals, so that the best one can be the pivot (docs/lift.md).
//
// A clause has a price, which is saved when it is satisfied, and a rise, which is paid when it loses a literal. Both
// depend only on its width. A literal scores the prices of its own clauses, less the rises of those of its negation.
// Prices decide how large the tree is, and never which formulas are found.
#pragma once

#include <limits>
#include <stdexcept>

#include "shape.hpp"

namespace smallunsat {

constexpr int no_score = std::numeric_limits<int>::min() / 2, any_score = -no_score;

// What a clause costs, by its holes. Any prices give a complete search, if neither they nor the rises ever fall.
class Prices {
 public:
  // For each number of holes up to a binary clause's, the price; and then likewise the rises.
  using List = std::vector<int>;
  // Keeps all sums of a case far from `any_score`.
  static constexpr int highest_price = 1'000'000;

  Prices(const Family &family, const List &list) : family_(family) {
    const int widths = family.k - 1;
    const auto rises = list.begin() + std::min<std::size_t>(widths, list.size());
    const auto is_fit = [&](auto first, auto end) {
      return end - first == widths && std::is_sorted(first, end) && *first >= 0 && end[-1] <= highest_price;
    };
    if (!is_fit(list.begin(), rises) || !is_fit(rises, list.end())) throw std::invalid_argument("these are no prices");
    std::copy(list.begin(), rises, price_.begin());
    std::copy(rises, list.end(), rise_.begin());
    // A unit clause cannot lose a literal. It gets the highest rise, as a bound for its lifted forms.
    rise_[widths] = highest_rise_ = rise_[widths - 1];
    price_[widths] = price_[widths - 1];
  }

  int price(int holes) const { return price_[holes]; }
  // What it costs to take a literal from a clause.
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
