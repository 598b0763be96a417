// How far some clauses are from a family's bounds and literal rules. A search pays for each fault.
#pragma once

#include <algorithm>
#include <array>

#include "../search/skeleton.hpp"

namespace smallunsat::skeletons {

struct Limits {
  int k, total, rare, frequent, most_negative;
  bool bounds_each_sign, one_sign, no_shared_pairs;

  int excess(int positive, int negative) const {
    const int beyond = std::max(0, std::min(positive, negative) - rare) +
                       std::max(0, std::max(positive, negative) - frequent);
    const int signed_beyond = std::max(0, negative - most_negative) + std::max(0, positive - frequent);
    return std::max({positive + negative - total, most_negative < frequent ? signed_beyond : beyond});
  }
};

// Counts degrees and pairs of variables, clause by clause. The signs within a clause are left to the caller.
class Tally {
 public:
  explicit Tally(const Limits &limits) : limits_(limits) {}

  int faults_of(Mask clause) const {
    int faults = 0;
    for (int literal : Bits{clause}) {
      const int positive = degrees_[literal & ~1], negative = degrees_[literal | 1], sign = literal & 1;
      faults += limits_.excess(positive + !sign, negative + sign) - limits_.excess(positive, negative);
      if (const Mask met = partners_[literal / 2] & clause) faults += count(met);
    }
    return faults;
  }

  void add(Mask clause) {
    for (int literal : Bits{clause}) {
      ++degrees_[literal];
      if (!limits_.no_shared_pairs) continue;
      if (const Mask met = partners_[literal / 2] & clause) shared_ += count(met);
      partners_[literal / 2] |= both_signs(clause & (bit(literal) - 1));
    }
  }

  // How much more often the literal may occur, up to `most`.
  int spare(int literal, int most) const {
    const int positive = degrees_[literal & ~1], negative = degrees_[literal | 1], sign = literal & 1;
    int more = 1;
    while (more <= most && !limits_.excess(positive + more * !sign, negative + more * sign)) ++more;
    return more - 1;
  }

  void charge(int literal, int times) { degrees_[literal] += times; }

  int faults() const {
    int faults = shared_;
    for (int literal = 0; literal < 2 * most_variables; literal += 2)
      faults += limits_.excess(degrees_[literal], degrees_[literal + 1]);
    return faults;
  }

 private:
  const Limits &limits_;
  std::array<int, 2 * most_variables> degrees_{};
  std::array<Mask, most_variables> partners_{};  // the earlier variables that share a clause with each
  int shared_ = 0;
};

}  // namespace smallunsat::skeletons
