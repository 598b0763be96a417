// All that a symmetric skeleton can run out of: clauses, holes, occurrences and pairs of variables.
//
// The literals of an orbit occur equally often. So one counter serves them all, and its capacity is the sum
// of their bounds. The same goes for an orbit of variables, or of pairs of variables.
#pragma once

#include "../restricted/limits.hpp"
#include "groups.hpp"

namespace smallunsat::skeletons {

// What it costs to use up all of the clauses, of the holes, and of the occurrences or pairs.
struct Scarcity {
  float clauses, holes, occurrences;
};

class Counters {
 public:
  static constexpr int of_clauses = 0;
  static constexpr int of_holes(int level) { return 1 + level; }

  Counters(const Limits &limits, const Permutations &group, int variables, int most_size,
           const std::vector<int> &most_holes, const Scarcity &scarcity)
      : group_(group) {
    add(most_size);
    set_prices(of_clauses, scarcity.clauses);
    for (int holes : most_holes) add(holes);
    set_prices(of_holes(0), scarcity.holes);
    const int first_of_literals = capacities.size();
    count_literals(limits, variables);
    set_prices(first_of_literals, scarcity.occurrences);
    if (!limits.no_shared_pairs) return;
    const int first_of_pairs = capacities.size();
    count_pairs(variables);
    set_prices(first_of_pairs, scarcity.occurrences);
  }

  int of_literal(int literal) const { return of_literal_[literal]; }
  // Zero if pairs are not counted.
  int of_pair(int literal, int other) const { return of_pair_[literal / 2][other / 2]; }

  std::vector<int> capacities;
  std::vector<float> prices;

 private:
  int add(int capacity) {
    capacities.push_back(capacity);
    return capacities.size() - 1;
  }

  void set_prices(int first, float total_price) {
    const float total = std::accumulate(capacities.begin() + first, capacities.end(), 0.0f);
    prices.resize(capacities.size(), total_price / std::max(1.0f, total));
  }

  int add_literals(Mask literals, int capacity) {
    for (int literal : Bits{literals}) of_literal_[literal] = capacities.size();
    return add(capacity);
  }

  // Where it matters, the rare literals are those in the orbit of the first negative one.
  void count_literals(const Limits &limits, int variables) {
    for (int literal = 0; literal < 2 * variables; literal += 2) {
      if (of_literal_[literal]) continue;
      Mask orbit = 0;
      for (const Permutation &element : group_) orbit |= bit(element[literal]);
      const int length = count(both_signs(orbit)) / 2;
      if (!limits.bounds_each_sign) {
        add_literals(both_signs(orbit), length * limits.total);
      } else if (orbit == negated(orbit)) {
        add_literals(orbit, 2 * length * limits.rare);
      } else {
        add_literals(orbit, length * limits.frequent);
        add_literals(negated(orbit), length * limits.rare);
      }
    }
  }

  void count_pairs(int variables) {
    for (int x = 0; x < variables; ++x)
      for (int y = 0; y < x; ++y) {
        if (of_pair_[x][y]) continue;
        const int counter = add(0);
        for (const Permutation &element : group_) {
          const int one = element[2 * x] / 2, other = element[2 * y] / 2;
          if (of_pair_[one][other]) continue;
          of_pair_[one][other] = of_pair_[other][one] = counter;
          ++capacities[counter];
        }
      }
  }

  const Permutations &group_;
  std::array<int, max_literals> of_literal_{};
  std::array<std::array<std::int16_t, max_variables>, max_variables> of_pair_{};
};

}  // namespace smallunsat::skeletons
