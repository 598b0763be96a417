// Dealing each column's weight out to the clauses of a skeleton, within the family's bounds.
#pragma once

#include "prices.hpp"

namespace smallunsat::skeletons {

struct Bounds {
  int total, rare, frequent;

  int overflow(const std::array<int, 2> &sums) const {
    const auto [low, high] = std::minmax(sums[0], sums[1]);
    return std::max(0, low + high - total) + std::max(0, low - rare) + std::max(0, high - frequent);
  }
};

class Weights {
 public:
  Weights(Bounds bounds, const Target &target, Prices &prices, Random &random)
      : bounds_(bounds), prices_(prices), random_(random) {
    for (int level = 0; level < most_width; ++level)
      if ((outer_totals_[level] = target.total(level))) outer_columns_ |= bit(most_variables + level);
  }

  // Makes every column as heavy as the bounds allow, greedily. Fails if a variable is in too many clauses.
  bool fit(Skeleton &skeleton, float noise) {
    Mask used = outer_columns_;
    for (int positive : Bits{skeleton.literals() & positive_literals}) {
      if (bounds_.overflow({count(skeleton.holders(positive)), count(skeleton.holders(positive + 1))})) return false;
      used |= bit(positive / 2);
    }
    std::array<Sums, columns> sums{};
    for (Clause &clause : skeleton.clauses) {
      prices_.appraise(clause, outer_columns_);
      for (int literal : Bits{clause.literals}) sums[literal / 2][literal & 1] += clause.weights[literal / 2];
      for (int column : Bits{outer_columns_}) sums[column][0] += clause.weights[column];
    }
    // Most columns are as heavy as before the move, and need no look at their clauses.
    Mask heavy = 0, light = 0;
    for (int column : Bits{used}) {
      const auto [positive, negative] = sums[column];
      heavy |= Mask{overflow(column, sums[column]) > 0} << column;
      light |= Mask{!overflow(column, {positive + 1, negative})} << column;
      light |= Mask{!is_outer(column) && !overflow(column, {positive, negative + 1})} << column;
    }
    for (int column : Bits{heavy})
      while (overflow(column, sums[column]))
        if (!step_cheapest(skeleton, column, -1, sums[column], noise)) return false;
    for (int column : Bits{heavy | light})
      while (step_cheapest(skeleton, column, +1, sums[column], noise)) continue;
    return true;
  }

  // Tries this many times to move a unit of weight to or from one of the chosen clauses.
  void tune(Skeleton &skeleton, Mask chosen, int tries, float temperature) {
    std::array<std::uint8_t, most_clauses * columns> places[2];
    int size = 0;
    for (int index : Bits{chosen}) {
      const auto add = [&](int column) {
        places[0][size] = static_cast<std::uint8_t>(index);
        places[1][size++] = static_cast<std::uint8_t>(column);
      };
      for (int literal : Bits{skeleton.clauses[index].literals}) add(literal / 2);
      for (int column : Bits{outer_columns_}) add(column);
    }
    for (; size && tries; --tries) {
      const int place = random_.below(size), column = places[1][place];
      const Mask others = holders(skeleton, column) & ~bit(places[0][place]);
      if (!others) continue;
      Clause *from = &skeleton.clauses[places[0][place]], *to = &skeleton.clauses[random_.member(others)];
      if (!can_step(*from, column, -1) || (tries & 1 && can_step(*to, column, -1))) std::swap(from, to);
      transfer(skeleton, column, *from, *to, temperature);
    }
  }

 private:
  // By the sign of the literal.
  using Sums = std::array<int, 2>;

  static bool is_outer(int column) { return column >= most_variables; }
  static int side(const Clause &clause, int column) { return is_outer(column) ? 0 : clause.sign(column); }
  static bool can_step(const Clause &clause, int column, int step) {
    return step > 0 ? clause.weights[column] < most_weight : clause.weights[column] > !is_outer(column);
  }
  static Mask holders(const Skeleton &skeleton, int column) {
    if (is_outer(column)) return first_bits(skeleton.size());
    return skeleton.holders(2 * column) | skeleton.holders(2 * column + 1);
  }
  static Sums sums_of(const Skeleton &skeleton, int column) {
    Sums sums{};
    for (int index : Bits{holders(skeleton, column)})
      sums[side(skeleton.clauses[index], column)] += skeleton.clauses[index].weights[column];
    return sums;
  }

  int overflow(int column, const Sums &sums) const {
    return is_outer(column) ? std::max(0, sums[0] - outer_totals_[column - most_variables]) : bounds_.overflow(sums);
  }

  // A step down must lessen the overflow, and a step up must cause none.
  bool step_cheapest(Skeleton &skeleton, int column, int step, Sums &sums, float noise) {
    const int limit = std::max(1, overflow(column, sums));
    const bool is_open[2] = {overflow(column, {sums[0] + step, sums[1]}) < limit,
                             !is_outer(column) && overflow(column, {sums[0], sums[1] + step}) < limit};
    if (!is_open[0] && !is_open[1]) return false;
    Clause *best = nullptr;
    float least = 0;
    for (int index : Bits{holders(skeleton, column)}) {
      Clause &clause = skeleton.clauses[index];
      if (!is_open[side(clause, column)] || !can_step(clause, column, step)) continue;
      const float loss = prices_.loss(clause, column, step) + noise * random_.fraction();
      if (!best || loss < least) best = &clause, least = loss;
    }
    if (!best) return false;
    prices_.change(*best, column, step);
    sums[side(*best, column)] += step;
    return true;
  }

  void transfer(Skeleton &skeleton, int column, Clause &from, Clause &to, float temperature) {
    if (!can_step(from, column, -1) || !can_step(to, column, +1)) return;
    if (!random_.accepts(prices_.loss(from, column, -1) + prices_.loss(to, column, +1), temperature)) return;
    if (side(from, column) != side(to, column)) {
      Sums sums = sums_of(skeleton, column);
      --sums[side(from, column)];
      ++sums[side(to, column)];
      if (overflow(column, sums)) return;
    }
    prices_.change(from, column, -1);
    prices_.change(to, column, +1);
  }

  Bounds bounds_;
  Prices &prices_;
  Random &random_;
  std::array<int, most_width> outer_totals_{};
  Mask outer_columns_ = 0;
};

}  // namespace smallunsat::skeletons
