// Ends a branch of a completion if more assignments are left than the clauses to come can exclude.
//
// A clause of width w excludes at most a share 2^-w of all assignments. This file counts the exact share that is
// left, among those with the pivot false. That costs a search for all models. So it is used only where the clauses
// can barely exclude them all, and there it is a sharper bound than the coverage.
#pragma once

#include "dpll.hpp"
#include "growth.hpp"

namespace smallunsat {

class OpenShare {
 public:
  static bool is_tight(const Draft &draft, int pivot, int k, const Allowance &left) {
    int share = capacity(left);
    for (int holes = 0; holes < k; ++holes)
      share += count(draft.with_holes(holes) & ~draft.holders(pivot + 1)) << holes;
    return 2 * share < 3 << k;
  }

  // One that is not measured asks for nothing.
  explicit OpenShare(int k) : k_(k) {}

  // Counting just some of the models gives a weaker bound, which still holds. Returns how many it listed.
  int measure(const Draft &draft, int pivot, int most_solutions) {
    solutions_.reserve(32);
    for_solutions(draft, draft.all() & ~draft.holders(pivot + 1), bit(pivot), [&](Mask falsified) {
      solutions_.push_back(falsified & ~bit(pivot));
      total_ += whole >> count(solutions_.back());
      return static_cast<int>(solutions_.size()) < most_solutions;
    });
    return static_cast<int>(solutions_.size());
  }

  // How much a further clause has to exclude, if only `rest` follows it.
  std::int64_t needed_before(const Allowance &rest) const { return total_ - capacity(rest) * (whole >> k_); }

  std::int64_t of(Mask known, int fresh) const {
    std::int64_t excluded = 0;
    for (Mask solution : solutions_) excluded += solution & negated(known) ? 0 : whole >> count(solution | known);
    return excluded >> fresh;
  }

 private:
  static constexpr std::int64_t whole = std::int64_t{1} << (max_variables + max_width);

  const int k_;
  std::vector<Mask> solutions_;
  std::int64_t total_ = 0;

  static int capacity(const Allowance &left) { return 2 * left.with_pivot.share() + left.others.share(); }
};

}  // namespace smallunsat
