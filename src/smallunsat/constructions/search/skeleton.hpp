// A weighted skeleton, and the small solver that keeps it minimally unsatisfiable.
#pragma once

#include <optional>

#include "random.hpp"

namespace smallunsat::skeletons {

constexpr int most_clauses = 64, most_variables = 32, most_width = 8, most_weight = 255;
// A clause has a weight in the column of each of its variables. The outer columns share out the holes
// that the whole formula may keep.
constexpr int columns = most_variables + most_width;

constexpr Mask literals_of(int variable) { return Mask{3} << 2 * variable; }

struct Clause {
  Mask literals = 0;
  Mask witness = positive_literals;  // the true literals of an assignment that last satisfied all the others
  std::array<std::uint8_t, columns> weights{};
  Mask signature = 0;  // of the weights, in whatever order
  float cost = 0;

  void add(int literal, int weight) {
    literals |= bit(literal);
    weights[literal / 2] = static_cast<std::uint8_t>(std::min(weight, most_weight));
  }
  void drop(int variable) {
    literals &= ~literals_of(variable);
    weights[variable] = 0;
  }
  int sign(int variable) const { return literals >> (2 * variable + 1) & 1; }
};

class Skeleton {
 public:
  std::vector<Clause> clauses;

  int size() const { return static_cast<int>(clauses.size()); }
  int deficiency() const { return size() - count(literals_) / 2; }
  // These two hold as of the last call of `index`.
  Mask literals() const { return literals_; }
  Mask holders(int literal) const { return holders_[literal]; }

  void index() {
    holders_.fill(0);
    literals_ = 0;
    for (int clause = 0; clause < size(); ++clause) {
      literals_ |= both_signs(clauses[clause].literals);
      for (int literal : Bits{clauses[clause].literals}) holders_[literal] |= bit(clause);
    }
  }

  // An assignment that makes the assumed literals true and satisfies the chosen clauses.
  std::optional<Mask> model(Mask chosen, Mask assumed) const {
    for (int literal : Bits{assumed}) chosen &= ~holders_[literal];
    return search(chosen, assumed);
  }

  // Drops needless clauses, at random, until the skeleton is minimal.
  void minimise(Random &random) {
    index();
    Mask kept = first_bits(size()), doubted = 0;
    for (int clause = 0; clause < size(); ++clause)
      if (falsified(clauses[clause].witness) != bit(clause)) doubted |= bit(clause);
    while (doubted) {
      const int clause = random.member(doubted);
      doubted &= ~bit(clause);
      if (const auto witness = model(kept & ~bit(clause), negated(clauses[clause].literals)))
        clauses[clause].witness = *witness;
      else
        kept &= ~bit(clause);
    }
    if (kept != first_bits(size())) keep(kept);
  }

  void keep(Mask chosen) {
    int next = 0;
    for (int clause : Bits{chosen}) clauses[next++] = clauses[clause];
    clauses.resize(next);
    index();
  }

 private:
  Mask falsified(Mask assignment) const {
    Mask satisfied = 0;
    for (int literal : Bits{assignment & literals_}) satisfied |= holders_[literal];
    return first_bits(size()) & ~satisfied;
  }

  std::optional<Mask> search(Mask open, Mask trues) const {
    while (open) {
      Mask free = literals_ & ~both_signs(trues), one = 0, two = 0, three = 0;
      for (int positive : Bits{free & positive_literals}) {
        const Mask held = holders_[positive] | holders_[positive + 1];
        three |= two & held;
        two |= one & held;
        one |= held;
      }
      if (open & ~one) return std::nullopt;
      const auto assign = [&](int literal) {
        trues |= bit(literal);
        free &= ~literals_of(literal / 2);
        open &= ~holders_[literal];
      };
      if (const Mask units = open & ~two) {
        while (const Mask unit = units & open) {
          const Mask left = clauses[lowest(unit)].literals & free;
          if (!left) return std::nullopt;
          assign(lowest(left));
        }
      } else {
        const int literal = lowest(clauses[lowest(open & ~three ? open & ~three : open)].literals & free);
        if (const auto found = search(open & ~holders_[literal], trues | bit(literal))) return found;
        assign(literal ^ 1);
      }
    }
    return trues | (positive_literals & ~both_signs(trues));
  }

  std::array<Mask, max_literals> holders_{};
  Mask literals_ = 0;
};

}  // namespace smallunsat::skeletons
