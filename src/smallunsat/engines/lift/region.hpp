// How large a formula can be and still descend from a target by pivot steps (docs/lift.md).
#pragma once

#include <map>
#include <tuple>

#include "pivot.hpp"

namespace smallunsat {

struct Shape {
  int holes;
  bool has_unit;
  int degree;  // the highest of any literal

  bool operator<(const Shape &other) const {
    return std::tie(holes, has_unit, degree) < std::tie(other.holes, other.has_unit, other.degree);
  }
};

inline Shape shape_of(const Occurrences &occurrences) {
  return {occurrences.all_holes, occurrences.units != 0, occurrences.highest_degree()};
}

class Region {
 public:
  Region(const Family &family, int clauses, int holes, bool has_unit) : family_(family) {
    for (int degree = 1; degree <= family.frequent; ++degree) sizes_[{holes, has_unit, degree}] = clauses;
    // Every step makes the formula smaller, so a shape's size is final when its turn comes.
    for (int size = clauses; size > 2; --size) {
      std::vector<Shape> shapes;
      for (const auto &[shape, largest] : sizes_)
        if (largest == size) shapes.push_back(shape);
      for (const Shape &shape : shapes) step_down(shape, size);
    }
  }

  // The most clauses for each shape, of a target or a descendant.
  const std::map<Shape, int> &sizes() const { return sizes_; }

  // The most clauses of a descendant with this shape; 0 if there is none.
  int descendant_size(const Shape &shape) const {
    const auto found = descendants_.find(shape);
    return found == descendants_.end() ? 0 : found->second;
  }

  // A score that the pivot reaches in every formula of this shape, which has no unit clause.
  int least_score(const Shape &shape) const {
    int by_degree = -no_score, by_short_clause = -no_score;
    for (int degree = 1; degree <= shape.degree; ++degree)
      for (int opposite = 1; opposite <= shape.degree; ++opposite) {
        if (!family_.allows(degree, opposite)) continue;
        if (degree == shape.degree) by_degree = std::min(by_degree, score(degree, opposite, 0));
        by_short_clause =
            std::min(by_short_clause, std::max(score(degree, opposite, 1), score(opposite, degree, 0)));
      }
    return shape.holes ? std::max(by_degree, by_short_clause) : by_degree;
  }

 private:
  Family family_;
  std::map<Shape, int> sizes_, descendants_;

  void step_down(const Shape &from, int size) {
    const int k = family_.k;
    if (from.has_unit) {
      const int others = from.holes - (k - 1);
      return admit(size - 1, others + from.degree, others >= k - 2, from.degree);
    }
    const int least = least_score(from);
    for (int degree = 1; degree <= from.degree; ++degree) {
      int most_holes = 0;
      for (int opposite = 1; opposite <= from.degree; ++opposite)
        for (int removed = 0; removed <= std::min(from.holes, degree * (k - 2)); ++removed)
          if (family_.allows(degree, opposite) && score(degree, opposite, removed) >= least)
            most_holes = std::max(most_holes, from.holes - removed + opposite);
      admit(size - degree, most_holes, from.holes >= k - 2, from.degree);
    }
  }

  void admit(int size, int most_holes, bool may_have_unit, int highest_degree) {
    for (int holes = 1; holes <= std::min(most_holes, size * (family_.k - 1)); ++holes)
      for (int degree = 1; degree <= highest_degree; ++degree)
        for (bool has_unit : {false, true}) {
          if (has_unit && (!may_have_unit || holes < family_.k - 1)) continue;
          for (auto *table : {&sizes_, &descendants_}) {
            int &largest = (*table)[{holes, has_unit, degree}];
            largest = std::max(largest, size);
          }
        }
  }
};

}  // namespace smallunsat
