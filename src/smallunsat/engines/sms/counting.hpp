// Recognises partly known matrices that stay satisfiable however they are completed.
//
// Give values to the variables whose rows are known. A clause that is left with w literals excludes
// a share 2^-w of the remaining assignments, so shares that add up to less than 1 leave a model.
#pragma once

#include "minimality.hpp"

namespace smallunsat {

class CountingCheck {
 public:
  // If the stairway is `placed`, its clauses are the first columns. Otherwise they can be anywhere.
  CountingCheck(int columns, int k, const std::vector<int> &stairway, bool placed) : columns_(columns), k_(k) {
    start_[0] = first_bits(columns);
    if (!placed) stairway_ = stairway;
    for (std::size_t column = 0; placed && column < stairway.size(); ++column)
      for (int lost = 1; lost <= stairway[column]; ++lost) start_[lost] |= bit(static_cast<int>(column));
  }

  // A clause that every unsatisfiable formula's matrix satisfies and `matrix` does not, or none.
  // Both rows of each literal in `known` must be complete.
  std::vector<int> violation(const Matrix &matrix, Mask known) {
    matrix_ = &matrix;
    clause_.clear();
    effort_ = most_effort;
    search(known & positive_literals, 0, start_);
    return clause_;
  }

 private:
  static constexpr int most_effort = 1024, most_losses = 8;
  // Entry i holds the unsatisfied clauses with at least i false or lacking literals.
  using Losses = std::array<Mask, most_losses + 2>;

  int columns_, k_, effort_ = 0;
  Losses start_{};
  std::vector<int> stairway_;
  const Matrix *matrix_ = nullptr;
  std::vector<int> clause_;

  // In units of 2^-k. Of clauses that may be short, the worst ones are taken to be.
  std::int64_t share(const Losses &losses) const {
    std::int64_t sum = 0;
    std::size_t step = 0;
    for (int lost = k_; lost >= 0; --lost) {
      int clauses = count(losses[lost] & ~losses[lost + 1]);
      for (; clauses && step < stairway_.size(); --clauses) sum += std::int64_t{1} << (lost + stairway_[step++]);
      sum += std::int64_t{clauses} << lost;
    }
    return sum;
  }

  bool search(Mask unset, Mask chosen, const Losses &losses) {
    if (share(losses) < std::int64_t{1} << k_) {
      explain(chosen, losses[0]);
      return true;
    }
    if (!unset || losses[k_] || --effort_ < 0) return false;
    const int first = lowest(unset);
    for (int literal : {first, first + 1}) {
      Losses next{};
      next[0] = losses[0] & ~matrix_->ones[literal];
      for (int lost = 1; lost <= k_; ++lost)
        next[lost] = next[0] & (losses[lost] | (losses[lost - 1] & matrix_->ones[literal ^ 1]));
      if (search(unset & ~bit(first), chosen | bit(literal), next)) return true;
    }
    return false;
  }

  // Either a satisfied clause loses its true literal, or another one gains a false literal.
  void explain(Mask chosen, Mask unsatisfied) {
    Mask explained = unsatisfied;
    for (int literal : Bits{chosen}) {
      for (int column : Bits{matrix_->ones[literal] & ~explained})
        clause_.push_back(-(literal * columns_ + column + 1));
      for (int column : Bits{matrix_->zeros[literal ^ 1] & unsatisfied})
        clause_.push_back((literal ^ 1) * columns_ + column + 1);
      explained |= matrix_->ones[literal];
    }
  }
};

}  // namespace smallunsat
