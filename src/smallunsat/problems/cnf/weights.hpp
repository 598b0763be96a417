// Estimates how much a literal constrains a formula once it is true, without trying it.
//
// A true literal shortens the clauses that hold its negation. Each of those counts the more, the shorter it is and
// the more its other literals constrain in turn. A few rounds of that give the recursive weights of Mijnders,
// de Wilde and Heule, "Symbiosis of search and heuristics for random 3-SAT" (2010). All is done in integers.
#pragma once

#include "residual.hpp"

namespace smallunsat::cnf {

using Weight = std::int64_t;

class Weights {
 public:
  // The weight of an average literal.
  static constexpr Weight unit = 256;

  Weights() {
    by_length_[2] = unit * unit;
    for (int length = 3; length <= Residual::longest_clause; ++length)
      by_length_[length] = std::max<Weight>(1, by_length_[length - 1] * decay_percent / 100);
  }

  Weight of(int literal) const { return weights_[literal]; }

  // The weight of a clause that is left with these two literals.
  Weight of_pair(int first, int second) const { return weights_[first] * weights_[second]; }

  // The weight of a clause that is left with so many literals, whose own weights have this sum.
  Weight of_clause(long length, Weight sum) const {
    const Weight mean = sum / length;
    return by_length_[length] * mean * mean / (unit * unit);
  }

  void compute(const Residual &residual) {
    weights_.assign(residual.literals(), unit);
    for (int round = 0; round < rounds && residual.literals(); ++round) {
      sums_.assign(residual.literals(), 0);
      for (int number = 0; number < residual.clauses(); ++number) add_clause(residual.clause(number));
      Weight total = 0;
      for (Weight sum : sums_) total += sum;
      const Weight mean = total / residual.literals() + 1;
      for (int literal = 0; literal < residual.literals(); ++literal)
        weights_[literal] = std::clamp(sums_[literal] * unit / mean, least, most);
    }
  }

 private:
  static constexpr int rounds = 4;
  // A clause counts so much less with each further literal.
  static constexpr Weight decay_percent = 40;
  // What a literal counts for that follows at once.
  static constexpr Weight implication = 2 * unit;
  static constexpr Weight least = unit / 8;
  static constexpr Weight most = 16 * unit;

  std::array<Weight, Residual::longest_clause + 1> by_length_{};
  std::vector<Weight> weights_;
  std::vector<Weight> sums_;

  void add_clause(Lists<int>::Range clause) {
    const int *const at = clause.first;
    if (clause.size() == 2) {
      sums_[at[0] ^ 1] += implication * of(at[1]);
      sums_[at[1] ^ 1] += implication * of(at[0]);
    } else if (clause.size() == 3) {
      sums_[at[0] ^ 1] += of_pair(at[1], at[2]);
      sums_[at[1] ^ 1] += of_pair(at[0], at[2]);
      sums_[at[2] ^ 1] += of_pair(at[0], at[1]);
    } else if (clause.size() > 3) {
      Weight sum = 0;
      for (int literal : clause) sum += of(literal);
      const Weight weight = of_clause(clause.size() - 1, sum - sum / clause.size());
      for (int literal : clause) sums_[literal ^ 1] += weight;
    }
  }
};

}  // namespace smallunsat::cnf
