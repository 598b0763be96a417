// Says in which ways a formula can be the parent of one in the region (docs/lift.md).
//
// The region lists moves, which lead from a child to its parent. A growth is a move read backwards: it gives the
// shape of the clauses to lift, and that of the clauses to add. The growths of a formula depend only on its shape,
// number of variables and floor, so a table keeps them under that key.
#pragma once

#include <memory>

#include "../core/memo.hpp"
#include "region.hpp"

namespace smallunsat {

// The clauses to add to a lifted formula.
struct Allowance {
  Shape with_pivot, others;

  Shape all() const { return with_pivot + others; }
};

// One way to complete a lifted formula: the clauses to add, and the bounds that the child has to keep.
struct Growth {
  Allowance allowance;
  int score;    // of the pivot; any_score if it is a unit clause
  int ceiling;  // for the floor of the child
  int min_variables, max_variables;
  // The shapes of the child, and of its clauses with the negated pivot. A walk without a region leaves them empty.
  Shape child = {}, shortened = {};

  bool is_by_unit() const { return score == any_score; }
  // The shape of all clauses with the pivot's variable.
  Shape pivot_places() const { return allowance.with_pivot + shortened; }
  // The clauses to add that have a place for other variables than the pivot.
  Allowance open_clauses() const { return is_by_unit() ? Allowance{} : allowance; }
};

// The growths that put the negated pivot into clauses of this shape.
struct Lifting {
  Shape clauses;
  std::vector<Growth> growths;
};

using Liftings = std::vector<Lifting>;

// Gives the liftings of a formula by its shape, number of variables and floor, and keeps its answers.
class GrowthTable {
 public:
  explicit GrowthTable(Region region) : region_(std::move(region)) {}

  const Region &region() const { return region_; }
  // The steps that the table and its region have taken so far.
  long work() const { return region_.work() * 3 / 4 + moves_seen_ / 4; }

  std::shared_ptr<const Liftings> operator()(Shape shape, int variables, int floor) {
    if (kept_ > most_kept) known_ = {}, kept_ = 0;
    const Mask rest = static_cast<Mask>(floor) << 8 | static_cast<Mask>(variables);
    return known_({shape.bytes, rest}, [&] { return work_out(shape, variables, floor); });
  }

 private:
  static constexpr std::size_t most_kept = 2'000'000;

  const Region region_;
  Memo<2, std::shared_ptr<const Liftings>> known_;
  std::size_t kept_ = 0;
  long moves_seen_ = 0;

  // The smallest children come first.
  std::shared_ptr<const Liftings> work_out(Shape shape, int variables, int floor) {
    std::map<Mask, std::vector<Growth>> growths;
    const auto liftings = std::make_shared<Liftings>();
    for (std::size_t size = shape.size() + 1; size < region_.layers().size(); ++size)
      for (const auto &[child, entry] : region_.layers()[size])
        for (const Move &move : entry.moves) {
          ++moves_seen_;
          const Shape lifted = move.shortened.shortened(), untouched = Shape{child} - move.satisfied - move.shortened;
          if (move.score < floor || !shape.includes(lifted) || !untouched.includes(shape - lifted)) continue;
          const Allowance added{move.satisfied, untouched - (shape - lifted)};
          Growth growth{added, move.score, no_score, 0, 0, {child}, move.shortened};
          if (!fit(growth, entry, variables, std::max(floor, move.floor))) continue;
          growths[lifted.bytes].push_back(growth);
          ++kept_;
        }
    for (auto &[lifted, list] : growths) liftings->push_back({{lifted}, std::move(list)});
    kept_ += 8;
    return liftings;
  }

  // Finds the child's ceiling and numbers of variables. Fails if there are none.
  static bool fit(Growth &growth, const Region::Entry &child, int variables, int floor) {
    if (growth.is_by_unit() && growth.allowance.others) return false;
    const int most = std::min(max_variables, variables + growth.allowance.all().size());
    for (int n = variables + 1; n <= most; ++n) {
      if (child.ceiling[n] < floor || growth.score < child.least_score[n]) continue;
      growth.ceiling = std::max(growth.ceiling, child.ceiling[n]);
      growth.min_variables = growth.min_variables ? growth.min_variables : n;
      growth.max_variables = n;
    }
    return growth.max_variables;
  }
};

}  // namespace smallunsat
