// The formula that the search is working on, with the figures that the pruning rules ask for.
//
// The walk changes one draft in place, and changes it back as it returns. Each change updates which clauses hold each
// literal, and the shape, price and rise of those clauses. So degrees and scores are only looked up.
#pragma once

#include "score.hpp"

namespace smallunsat {

class Draft {
 public:
  struct Literal {
    Shape shape;  // of its clauses, as are the price and the rise
    int price, rise;

    int degree() const { return shape.size(); }
    Literal operator-(const Literal &other) const {
      return {shape - other.shape, price - other.price, rise - other.rise};
    }
    void operator+=(const Literal &other) { shape = shape + other.shape, price += other.price, rise += other.rise; }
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
  int k() const { return family_.k; }
  Mask with_width(int width) const { return with_width_[width]; }
  Mask with_holes(int holes) const { return with_width_[family_.k - holes]; }
  const Literal &operator[](int literal) const { return literals_[literal]; }
  int score(int literal) const { return literals_[literal].price - literals_[literal ^ 1].rise; }

  // The formula as it was when it had this many clauses and variables.
  Clauses earlier(int size, int variables_then) const {
    Clauses clauses(size);
    for (int index = 0; index < size; ++index) clauses[index] = clauses_[index] & first_bits(2 * variables_then);
    return clauses;
  }
  Clauses clauses() const { return earlier(size_, variables); }

  // The literals that the family lets occur once more.
  Mask within_family() const {
    Mask room = 0;
    for (int literal = 0; literal < 2 * variables; ++literal)
      room |= Mask{literals_[literal].degree() < family_.most_beside(literals_[literal ^ 1].degree())} << literal;
    return room;
  }

  // The literals that compete to be the pivot.
  Mask candidates() const {
    Mask units = 0;
    for (int index : Bits{with_width_[1]}) units |= clauses_[index];
    return units ? units : literals();
  }

  // A score that some literal reaches in each formula that this one descends from, and in this one.
  int floor() const {
    int floor = no_score;
    for (int literal = 0; literal < 2 * variables; ++literal) {
      const Literal &own = literals_[literal], &opposite = literals_[literal ^ 1];
      floor = std::max(floor, prices_.floor(own.degree(), opposite.degree(), opposite.rise));
    }
    return floor;
  }

  void push(Mask clause) {
    clauses_[size_] = clause;
    tally(size_++, in_clause(count(clause)));
  }

  void pop() {
    --size_;
    tally(size_, Literal{} - in_clause(count(clauses_[size_])));
  }

  // Puts the literal into the clause, or takes it out again.
  void toggle(int index, int literal) {
    const Mask before = clauses_[index], after = clauses_[index] ^= bit(literal);
    const Literal was = in_clause(count(before)), is = in_clause(count(after)), change = is - was;
    for (int other : Bits{before & after}) literals_[other] += change;
    literals_[literal] += after > before ? is : Literal{} - was;
    holders_[literal] ^= bit(index);
    with_width_[count(before)] ^= bit(index), with_width_[count(after)] ^= bit(index);
    shape_ = shape_ + change.shape;
  }

 private:
  const Family family_;
  const Prices prices_;
  int size_ = 0;
  Shape shape_;
  std::array<Mask, max_clauses> clauses_{};
  std::array<Mask, max_literals> holders_{};
  std::array<Mask, max_width + 1> with_width_{};
  std::array<Literal, max_literals> literals_{};

  Literal in_clause(int width) const {
    const int holes = family_.k - width;
    return {Shape::of(holes), prices_.price(holes), prices_.rise(holes)};
  }

  void tally(int index, Literal change) {
    for (int literal : Bits{clauses_[index]}) holders_[literal] ^= bit(index), literals_[literal] += change;
    with_width_[count(clauses_[index])] ^= bit(index);
    shape_ = shape_ + change.shape;
  }
};

}  // namespace smallunsat
