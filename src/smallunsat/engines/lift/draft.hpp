// The formula that the search is working on. It is changed in place, and changed back.
#pragma once

#include "score.hpp"

namespace smallunsat {

class Draft {
 public:
  struct Literal {
    int degree;
    int price, rise;  // of its clauses
  };

  Draft(const Family &family, const Prices &prices, const Clauses &clauses)
      : variables(variable_count(clauses)), family_(family), prices_(prices) {
    for (Mask clause : clauses) push(clause);
  }

  // The variables are numbered without a gap.
  int variables;

  int size() const { return size_; }
  Shape shape() const { return shape_; }
  Mask all() const { return first_bits(size_); }
  Mask literals() const { return first_bits(2 * variables); }
  Mask clause(int index) const { return clauses_[index]; }
  Mask holders(int literal) const { return holders_[literal]; }
  Mask with_holes(int holes) const { return with_holes_[holes]; }
  const Literal &operator[](int literal) const { return literals_[literal]; }
  int score(int literal) const { return literals_[literal].price - literals_[literal ^ 1].rise; }

  // The formula as it was when it had this many clauses and variables.
  Clauses earlier(int size, int variables_then) const {
    Clauses clauses(clauses_.begin(), clauses_.begin() + size);
    for (Mask &clause : clauses) clause &= first_bits(2 * variables_then);
    return clauses;
  }
  Clauses clauses() const { return earlier(size_, variables); }

  // The literals that the family lets occur once more.
  Mask within_family() const {
    Mask room = 0;
    for (int literal = 0; literal < 2 * variables; ++literal)
      room |= Mask{literals_[literal].degree < family_.most_beside(literals_[literal ^ 1].degree)} << literal;
    return room;
  }

  // The literals that compete to be the pivot.
  Mask candidates() const {
    Mask units = 0;
    for (int index : Bits{with_holes_[family_.k - 1]}) units |= clauses_[index];
    return units ? units : literals();
  }

  // A score that some literal reaches in each formula that this one descends from, and in this one.
  int floor() const {
    int floor = no_score;
    for (int literal = 0; literal < 2 * variables; ++literal) {
      const Literal &own = literals_[literal], &opposite = literals_[literal ^ 1];
      floor = std::max(floor, prices_.floor(own.degree, opposite.degree, opposite.rise));
    }
    return floor;
  }

  void push(Mask clause) {
    clauses_[size_] = clause;
    tally<1>(size_++);
  }

  void pop() { tally<-1>(--size_); }

  // Puts the literal into the clause, or takes it out again.
  void toggle(int index, int literal) {
    tally<-1>(index);
    clauses_[index] ^= bit(literal);
    tally<1>(index);
  }

 private:
  const Family family_;
  const Prices prices_;
  int size_ = 0;
  Shape shape_;
  std::array<Mask, max_clauses> clauses_{};
  std::array<Mask, max_literals> holders_{};
  std::array<Mask, max_width> with_holes_{};
  std::array<Literal, max_literals> literals_{};

  template <int sign>
  void tally(int index) {
    const int holes = family_.k - count(clauses_[index]), price = prices_.price(holes), rise = prices_.rise(holes);
    for (int literal : Bits{clauses_[index]}) {
      holders_[literal] ^= bit(index);
      literals_[literal].degree += sign;
      literals_[literal].price += sign * price;
      literals_[literal].rise += sign * rise;
    }
    with_holes_[holes] ^= bit(index);
    shape_ = sign > 0 ? shape_ + Shape::of(holes) : shape_ - Shape::of(holes);
  }
};

}  // namespace smallunsat
