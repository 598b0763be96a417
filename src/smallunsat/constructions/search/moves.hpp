// Random changes to a skeleton's clauses. Each keeps it unsatisfiable, and none minds the weights' bounds.
#pragma once

#include "skeleton.hpp"

namespace smallunsat::skeletons {

class Moves {
 public:
  Moves(Skeleton &skeleton, Random &random, int variables)
      : skeleton_(skeleton), clauses_(skeleton.clauses), random_(random), variables_(variables) {}

  // Returns whether the skeleton changed. If so it is minimal and indexed.
  bool make_one() {
    switch (random_.below(24)) {
      case 0: case 1: case 2: case 3: return then_minimised(drop_literal(any_clause()));
      case 4: return then_indexed(add_literal(any_clause()));
      case 5: case 6: return then_minimised(swap_literal(any_clause()));
      case 7: return then_indexed(factor_out());
      case 8: return then_minimised(eliminate());
      case 9: return then_minimised(merge_variables());
      case 10: return then_indexed(part_variable());
      case 11: return then_minimised(resolve());
      case 12: return forget_weights();
      default: return then_minimised(split_clause());
    }
  }

 private:
  bool then_minimised(bool changed) {
    if (changed) skeleton_.minimise(random_);
    return changed;
  }
  bool then_indexed(bool changed) {
    if (changed) skeleton_.index();
    return changed;
  }

  int any_clause() { return random_.below(skeleton_.size()); }
  int any_literal() { return random_.member(skeleton_.literals()); }
  bool is_full() const { return skeleton_.size() == most_clauses; }
  // A mask with one positive literal, or none.
  Mask new_literal() const {
    const Mask unused = first_bits(2 * variables_) & ~skeleton_.literals();
    return unused & -unused;
  }

  bool drop_literal(int clause, Mask spared = 0) {
    const Mask choices = clauses_[clause].literals & ~spared;
    if (choices) clauses_[clause].drop(random_.member(choices) / 2);
    return choices;
  }

  // A literal may join if it is false in every assignment that only this clause excludes.
  bool add_literal(int index) {
    Clause &clause = clauses_[index];
    const Mask others = first_bits(skeleton_.size()) & ~bit(index);
    Mask choices = skeleton_.literals() & ~both_signs(clause.literals) & ~clause.witness;
    while (choices) {
      const int literal = random_.member(choices);
      const auto model = skeleton_.model(others, negated(clause.literals) | bit(literal));
      if (!model) {
        clause.add(literal, 1);
        return true;
      }
      choices &= ~*model;
    }
    return false;
  }

  bool swap_literal(int clause) {
    const Mask old = clauses_[clause].literals;
    return add_literal(clause) && drop_literal(clause, ~old);
  }

  // C becomes C + x and C + ¬x, each of which may then lose a literal.
  bool split_clause() {
    const int index = any_clause();
    const Mask choices = (skeleton_.literals() & ~both_signs(clauses_[index].literals)) | new_literal();
    if (is_full() || !choices) return false;
    const int literal = random_.member(new_literal() && !random_.below(5) ? new_literal() : choices);
    for (std::uint8_t &weight : clauses_[index].weights) weight -= weight / 2;
    clauses_.push_back(clauses_[index]);
    for (const auto &[half, added] : {std::pair{index, literal}, {skeleton_.size() - 1, literal ^ 1}}) {
      if (!random_.below(5)) drop_literal(half);
      clauses_[half].add(added, 1);
    }
    return true;
  }

  // Some clauses that share the literals L get ¬y in their place, and the clause L + y is added.
  bool factor_out() {
    if (is_full() || !new_literal()) return false;
    const int first = any_clause(), literal = lowest(new_literal());
    const Mask shared = clauses_[first].literals & random_.bits();
    Mask sharers = random_.below(2) ? first_bits(skeleton_.size()) : random_.bits() & first_bits(skeleton_.size());
    if (!shared) sharers &= random_.bits();
    Clause factor;
    for (int each : Bits{shared}) sharers &= skeleton_.holders(each);
    for (int each : Bits{shared}) factor.add(each, 1);
    factor.add(literal, 1);
    for (int index : Bits{sharers | bit(first)}) {
      for (int each : Bits{shared}) clauses_[index].drop(each / 2);
      clauses_[index].add(literal ^ 1, 1);
    }
    clauses_.push_back(factor);
    return true;
  }

  static bool are_resolvable(const Clause &left, const Clause &right) {
    return count(left.literals & negated(right.literals)) == 1;
  }

  static Clause resolvent(Clause left, const Clause &right, int variable) {
    for (int column = 0; column < columns; ++column)
      left.weights[column] = std::min(most_weight, left.weights[column] + right.weights[column]);
    left.literals |= right.literals;
    left.drop(variable);
    return left;
  }

  bool eliminate() {
    if (!skeleton_.literals()) return false;
    const int literal = any_literal();
    const Mask positive = skeleton_.holders(literal), negative = skeleton_.holders(literal ^ 1);
    for (int left : Bits{positive})
      for (int right : Bits{negative}) {
        if (!are_resolvable(clauses_[left], clauses_[right])) continue;
        if (is_full()) return false;
        clauses_.push_back(resolvent(clauses_[left], clauses_[right], literal / 2));
      }
    skeleton_.keep(first_bits(skeleton_.size()) & ~positive & ~negative);
    return true;
  }

  // Adds a resolvent, which may make its parents needless.
  bool resolve() {
    if (is_full() || !skeleton_.literals()) return false;
    const int literal = any_literal();
    const Clause &left = clauses_[random_.member(skeleton_.holders(literal))];
    const Clause &right = clauses_[random_.member(skeleton_.holders(literal ^ 1))];
    if (!are_resolvable(left, right)) return false;
    clauses_.push_back(resolvent(left, right, literal / 2));
    return true;
  }

  void rename(int from, int to, Mask chosen) {
    for (int index : Bits{chosen}) {
      Clause &clause = clauses_[index];
      const int weight = clause.weights[from / 2] + clause.weights[to / 2];
      const int literal = clause.literals & bit(from) ? to : to ^ 1;
      clause.drop(from / 2);
      clause.add(literal, weight);
    }
  }

  bool merge_variables() {
    if (!skeleton_.literals()) return false;
    const int gone = any_literal(), kept = any_literal();
    if (gone / 2 == kept / 2) return false;
    const Mask tautologies = (skeleton_.holders(gone) & skeleton_.holders(kept ^ 1)) |
                             (skeleton_.holders(gone ^ 1) & skeleton_.holders(kept));
    rename(gone, kept, skeleton_.holders(gone) | skeleton_.holders(gone ^ 1));
    if (tautologies) skeleton_.keep(first_bits(skeleton_.size()) & ~tautologies);
    return true;
  }

  // Clauses that resolve on a variable only among themselves can have a variable of their own.
  bool part_variable() {
    if (!skeleton_.literals() || !new_literal()) return false;
    const int literal = any_literal();
    const Mask all = skeleton_.holders(literal) | skeleton_.holders(literal ^ 1);
    Mask group = bit(random_.member(all));
    for (Mask seen = 0; seen != group;) {
      const int index = lowest(group & ~seen);
      seen |= bit(index);
      for (int other : Bits{skeleton_.holders(literal ^ (clauses_[index].literals >> literal & 1))})
        if (are_resolvable(clauses_[index], clauses_[other])) group |= bit(other);
    }
    if (group != all) rename(literal, lowest(new_literal()), group);
    return group != all;
  }

  // The weights of a variable are then dealt anew, which may give the larger share to its other literal.
  bool forget_weights() {
    if (!skeleton_.literals()) return false;
    const int variable = any_literal() / 2;
    for (Clause &clause : clauses_) clause.weights[variable] = clause.weights[variable] > 0;
    return true;
  }

  Skeleton &skeleton_;
  std::vector<Clause> &clauses_;
  Random &random_;
  int variables_;
};

}  // namespace smallunsat::skeletons
