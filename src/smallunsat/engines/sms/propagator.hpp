// Follows CaDiCaL's assignment of the matrix and hands it the clauses of both checks.
//
// Every clause is valid whatever assignment it was found under, so no verdict rests on this
// bookkeeping being exact.
#pragma once

#include <cstdlib>
#include <utility>

#include "counting.hpp"

namespace smallunsat {

class Propagator {
 public:
  Propagator(int rows, int columns, int pinned, const std::vector<int> &cell_sizes, int k,
             const std::vector<int> &stairway, bool placed, bool may_flip, const std::vector<Symmetry> &symmetries)
      : check_(rows, columns, pinned, cell_sizes, may_flip, symmetries),
        counting_(columns, k, stairway, placed),
        entries_(rows * columns),
        columns_(columns) {}

  void on_assignment(int literal, bool fixed) {
    set(current_, literal);
    if (fixed) set(fixed_, literal);
    else trail_.push_back(literal);
    changed_ = true;
  }

  void on_new_level() { levels_.push_back(trail_.size()); }

  void on_backtrack(std::size_t level) {
    if (level >= levels_.size()) return;
    for (; trail_.size() > levels_[level]; trail_.pop_back()) {
      const auto [row, column] = locate(trail_.back());
      current_.ones[row] &= ~bit(column) | fixed_.ones[row];
      current_.zeros[row] &= ~bit(column) | fixed_.zeros[row];
    }
    levels_.resize(level);
  }

  bool check_model(const std::vector<int> &model) {
    Matrix matrix;
    for (int literal : model)
      if (std::abs(literal) <= entries_) set(matrix, literal);
    pending_ = check_.violation(matrix, model_effort);
    return pending_.empty();
  }

  std::vector<int> add_clause() {
    if (pending_.empty() && std::exchange(changed_, false)) {
      pending_ = check_.violation(current_, partial_effort);
      if (pending_.empty()) pending_ = counting_.violation(current_, known_literals());
    }
    return std::exchange(pending_, {});
  }

  // Both checks need whole rows, so the matrix is filled in reading order.
  int decide() const {
    for (int row = 0; row < entries_ / columns_; ++row)
      if (const Mask open = unknown(row)) return check_.entry(row, lowest(open));
    return 0;
  }

 private:
  static constexpr int partial_effort = 2000, model_effort = 200000;

  MinimalityCheck check_;
  CountingCheck counting_;
  int entries_, columns_;
  Matrix current_, fixed_;
  std::vector<int> trail_, pending_;
  std::vector<std::size_t> levels_;
  bool changed_ = false;

  Mask unknown(int row) const { return first_bits(columns_) & ~current_.ones[row] & ~current_.zeros[row]; }

  Mask known_literals() const {
    Mask known = 0;
    for (int row = 0; row < entries_ / columns_; ++row)
      if (!unknown(row)) known |= bit(row);
    return known & negated(known);
  }

  std::pair<int, int> locate(int literal) const {
    const int index = std::abs(literal) - 1;
    return {index / columns_, index % columns_};
  }

  void set(Matrix &matrix, int literal) const {
    const auto [row, column] = locate(literal);
    (literal > 0 ? matrix.ones : matrix.zeros)[row] |= bit(column);
    (literal > 0 ? matrix.zeros : matrix.ones)[row] &= ~bit(column);
  }
};

}  // namespace smallunsat
