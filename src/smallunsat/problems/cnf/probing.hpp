// Tries literals in a residual formula: it propagates each, and weighs the clauses that got shorter.
#pragma once

#include <optional>

#include "weights.hpp"

namespace smallunsat::cnf {

// What a literal does to the formula. `assigned` counts all variables that then have a value.
struct Effect {
  Weight weight;
  int assigned;
};

class Prober {
 public:
  // The literals that are true, and the entries of lists that were visited.
  Literals trail;
  long work = 0;

  Prober(const Residual &residual, const Weights &weights)
      : residual_(residual), weights_(weights), values_(residual.literals()), open_(residual.clauses()) {
    for (int number = 0; number < residual.clauses(); ++number)
      open_[number] = static_cast<std::int8_t>(residual.clause(number).size());
  }

  bool has_value(int literal) const { return values_[literal] != 0; }

  // Makes the literal true for good, with all that follows. False if that ends in a conflict.
  bool fix(int literal) {
    const bool is_consistent = propagate(literal);
    shortened_.clear();
    return is_consistent;
  }

  // Empty if the literal ends in a conflict. It leaves the values as they were.
  std::optional<Effect> probe(int literal) {
    const std::size_t start = trail.size();
    std::optional<Effect> effect;
    if (propagate(literal)) effect = Effect{weight_since(start), static_cast<int>(trail.size())};
    for (int number : shortened_) open_[number] = static_cast<std::int8_t>((open_[number] & ~weighed) + 1);
    shortened_.clear();
    for (std::size_t place = start; place < trail.size(); ++place) {
      values_[trail[place]] = 0;
      values_[trail[place] ^ 1] = 0;
    }
    trail.resize(start);
    return effect;
  }

 private:
  // Marks a clause in `open_`, so that it is weighed only once.
  static constexpr int weighed = -128;
  // A literal that follows counts a little too, which is all there is to go by among clauses of two.
  static constexpr Weight implied = Weights::unit / 16;

  const Residual &residual_;
  const Weights &weights_;
  std::vector<std::int8_t> values_;
  // For each long clause, how many of its literals are not false. `shortened_` lists each step down.
  std::vector<std::int8_t> open_;
  std::vector<int> shortened_;

  bool assign(int literal) {
    if (values_[literal]) return values_[literal] > 0;
    values_[literal] = 1;
    values_[literal ^ 1] = -1;
    trail.push_back(literal);
    return true;
  }

  bool propagate(int literal) {
    std::size_t next = trail.size();
    if (!assign(literal)) return false;
    while (next < trail.size()) {
      const int falsified = trail[next++] ^ 1;
      work += 1 + residual_.binary[falsified].size() + residual_.ternary[falsified].size() +
              residual_.longer[falsified].size();
      for (int other : residual_.binary[falsified])
        if (!assign(other)) return false;
      for (const auto &[first, second] : residual_.ternary[falsified])
        if (values_[first] + values_[second] < 0 && !assign(values_[first] ? second : first)) return false;
      for (int number : residual_.longer[falsified]) {
        shortened_.push_back(number);
        if (--open_[number] == 1 && !assign_last(number)) return false;
      }
    }
    return true;
  }

  bool assign_last(int number) {
    for (int literal : residual_.clause(number))
      if (values_[literal] >= 0) return assign(literal);
    return false;
  }

  Weight weight_since(std::size_t start) {
    Weight weight = 0;
    for (std::size_t place = start; place < trail.size(); ++place) {
      weight += implied * weights_.of(trail[place]);
      for (const auto &[first, second] : residual_.ternary[trail[place] ^ 1])
        weight += (values_[first] | values_[second]) ? 0 : weights_.of_pair(first, second);
    }
    for (int number : shortened_) {
      if (open_[number] > 1) weight += weight_of_clause(number);
      open_[number] = static_cast<std::int8_t>(open_[number] | weighed);
    }
    return weight;
  }

  Weight weight_of_clause(int number) const {
    Weight sum = 0;
    for (int literal : residual_.clause(number)) {
      if (values_[literal] > 0) return 0;
      sum += values_[literal] ? 0 : weights_.of(literal);
    }
    return weights_.of_clause(open_[number], sum);
  }
};

}  // namespace smallunsat::cnf
