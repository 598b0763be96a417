// The symmetry check of SAT Modulo Symmetries on a partly known literal-by-clause matrix.
//
// Row r is literal r, and column j is clause j. Of all copies of a formula, the one that is kept
// is the greatest when read row by row. The first `pinned` rows move only by one of the `symmetries`; the other
// variables may be reordered, and flipped if `may_flip`; columns may be reordered inside their `cells`.
#pragma once

#include <numeric>
#include <utility>

#include "../core/bits.hpp"

namespace smallunsat {

struct Matrix {
  std::array<Mask, max_literals> ones{}, zeros{};
};

// The source of each pinned row, and of each of the first cells.
using Symmetry = std::pair<std::vector<int>, std::vector<int>>;

class MinimalityCheck {
 public:
  MinimalityCheck(int rows, int columns, int pinned, const std::vector<int> &cell_sizes, bool may_flip,
                  const std::vector<Symmetry> &symmetries)
      : rows_(rows), columns_(columns), pinned_(pinned), first_of_variable_(may_flip ? ~Mask{0} : positive_literals) {
    Start identity{std::vector<int>(pinned), {}};
    std::iota(identity.rows.begin(), identity.rows.end(), 0);
    int start = 0;
    for (int size : cell_sizes) {
      identity.cells.push_back({first_bits(size) << start, start});
      start += size;
    }
    starts_.push_back(identity);
    for (const auto &[sources, cells] : symmetries) {
      starts_.push_back({sources, identity.cells});
      for (std::size_t cell = 0; cell < cells.size(); ++cell)
        starts_.back().cells[cell].columns = identity.cells[cells[cell]].columns;
    }
  }

  int entry(int row, int column) const { return row * columns_ + column + 1; }

  // A clause that every kept matrix satisfies and `matrix` does not; empty if none is found.
  // Giving up after `effort` steps is sound: it only keeps some more copies.
  std::vector<int> violation(const Matrix &matrix, int effort) {
    matrix_ = &matrix;
    clause_.clear();
    for (const Start &start : starts_) {
      effort_ = effort;
      start_ = &start;
      levels_[0] = start.cells;
      if (search(0, first_bits(rows_))) break;
    }
    return clause_;
  }

 private:
  // Columns that are still interchangeable, and the first place they are moved to.
  struct Cell {
    Mask columns;
    int start;
  };

  struct Start {
    std::vector<int> rows;
    std::vector<Cell> cells;
  };

  std::vector<Start> starts_;
  const Start *start_ = nullptr;
  int rows_, columns_, pinned_, effort_ = 0;
  Mask first_of_variable_;  // the rows that can become a variable's first
  const Matrix *matrix_ = nullptr;
  std::array<std::vector<Cell>, max_literals + 1> levels_;
  std::array<int, max_literals> source_{};
  std::vector<int> clause_;

  // Compares the least that the permuted matrix can become with the most that the matrix can.
  bool search(int row, Mask unplaced) {
    if (row == rows_ || --effort_ < 0) return false;
    Mask candidates = unplaced & first_of_variable_;
    if (row < pinned_) candidates = bit(start_->rows[row]);
    else if (row & 1) candidates = bit(source_[row - 1] ^ 1);
    const Mask most = ~matrix_->zeros[row] & first_bits(columns_);

    Mask equal = 0;
    for (int source : Bits{candidates}) {
      Mask least = 0;
      for (const Cell &cell : levels_[row])
        least |= first_bits(count(cell.columns & matrix_->ones[source])) << cell.start;
      if (least == most) {
        equal |= bit(source);
      } else if (const int column = lowest(least ^ most); least & bit(column)) {
        place(row, source);
        explain(row, column);
        return true;
      }
    }
    for (int source : Bits{equal}) {
      place(row, source);
      if (search(row + 1, unplaced & ~bit(source))) return true;
    }
    return false;
  }

  void place(int row, int source) {
    source_[row] = source;
    std::vector<Cell> &refined = levels_[row + 1];
    refined.clear();
    for (const Cell &cell : levels_[row]) {
      const Mask ones = cell.columns & matrix_->ones[source], others = cell.columns & ~ones;
      if (ones) refined.push_back({ones, cell.start});
      if (others) refined.push_back({others, cell.start + count(ones)});
    }
  }

  // Up to the deciding entry, each entry is 0 in the matrix, 1 in the copy, or not moved at all.
  void explain(int last_row, int last_column) {
    std::array<int, max_literals> source_column{};
    for (const Cell &cell : levels_[last_row + 1]) {
      int column = cell.start;
      for (int source : Bits{cell.columns}) source_column[column++] = source;
    }
    for (int row = 0; row <= last_row; ++row)
      for (int column = 0; column < columns_; ++column) {
        const int here = entry(row, column), there = entry(source_[row], source_column[column]);
        if (row == last_row && column == last_column) {
          clause_.insert(clause_.end(), {here, -there});
          return;
        }
        if (here != there) clause_.push_back(matrix_->zeros[row] & bit(column) ? here : -there);
      }
  }
};

}  // namespace smallunsat
