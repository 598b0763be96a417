// The verifier's quick way to accept a small formula. It shares no code with any engine.
//
// It only ever says yes. Whatever it cannot accept, or not at once, is left to the SAT solver.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <vector>

namespace verifier {

using Formula = std::vector<std::vector<long>>;

struct Family {
  int k, total, rare, frequent;
  std::vector<int> stairway;
};

class Proof {
 public:
  // The number of variables, if the formula is minimally unsatisfiable and of the family. Otherwise 0.
  int accept(const Formula &formula, const Family &family) {
    if (formula.size() > bits || !read(formula, family)) return 0;
    const Set all = formula.size() == bits ? ~Set{0} : (Set{1} << formula.size()) - 1;
    explore(all, 0, 0, 0);
    return is_undecided_ || needed_ != all ? 0 : __builtin_popcountll(variables_);
  }

 private:
  using Set = std::uint64_t;
  static constexpr std::size_t bits = 64;

  // Of each clause its variables, and of each variable its clauses, by sign.
  std::array<Set, bits> variables_of_{}, positive_{}, negative_{};
  Set variables_ = 0, needed_ = 0;
  int steps_left_ = 20'000;
  bool is_undecided_ = false;

  bool read(const Formula &formula, const Family &family) {
    std::vector<int> stairway;
    for (std::size_t index = 0; index < formula.size(); ++index) {
      const int holes = family.k - static_cast<int>(formula[index].size());
      if (holes < 0 || formula[index].empty()) return false;
      if (holes) stairway.push_back(holes);
      for (long literal : formula[index]) {
        if (!literal || literal > static_cast<long>(bits) || literal < -static_cast<long>(bits)) return false;
        const long variable = std::labs(literal) - 1;
        if (variables_of_[index] >> variable & 1) return false;
        variables_of_[index] |= Set{1} << variable;
        (literal > 0 ? positive_ : negative_)[variable] |= Set{1} << index;
      }
      variables_ |= variables_of_[index];
    }
    std::sort(stairway.begin(), stairway.end(), std::greater<>());
    for (Set rest = variables_; rest; rest &= rest - 1) {
      const int one = __builtin_popcountll(positive_[__builtin_ctzll(rest)]);
      const int other = __builtin_popcountll(negative_[__builtin_ctzll(rest)]);
      if (one + other > family.total || std::min(one, other) > family.rare || std::max(one, other) > family.frequent)
        return false;
    }
    return stairway == family.stairway;
  }

  // Goes through the assignments that falsify no clause, or just one that is not yet known to be needed.
  // `open` are the clauses that are neither satisfied nor `broken`, and the `touched` ones have a false literal.
  void explore(Set open, Set assigned, Set broken, Set touched) {
    if (is_undecided_ |= !steps_left_--) return;
    int variable = -1, fewest = bits + 1;
    for (Set rest = touched & open ? touched & open : open & -open; rest; rest &= rest - 1) {
      const Set free = variables_of_[__builtin_ctzll(rest)] & ~assigned;
      const int size = !free ? 0 : free & (free - 1) ? 2 : 1;
      if (!size) broken |= rest & -rest;
      if (size && size < fewest) fewest = size, variable = __builtin_ctzll(free);
    }
    if (broken & (broken - 1) || broken & needed_) return;
    if (!(open &= ~broken)) {
      needed_ |= broken, is_undecided_ |= !broken;
      return;
    }
    if (variable < 0) variable = __builtin_ctzll(variables_of_[__builtin_ctzll(open)] & ~assigned);
    assigned |= Set{1} << variable;
    explore(open & ~positive_[variable], assigned, broken, touched | negative_[variable]);
    explore(open & ~negative_[variable], assigned, broken, touched | positive_[variable]);
  }
};

}  // namespace verifier
