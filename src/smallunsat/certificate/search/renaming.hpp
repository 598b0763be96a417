// Finds the renaming between two formulas that are known to be isomorphic.
#pragma once

#include <numeric>
#include <stdexcept>

#include "../../engines/core/bits.hpp"

namespace smallunsat::certificate {

class Matcher {
 public:
  // Both formulas use the first `variables` variables, and may use one more, which keeps its name.
  Matcher(const Clauses &from, const Clauses &to, int variables)
      : from_(from), to_(to), variables_(variables), from_colours_(colours(from)), to_colours_(colours(to)) {
    const Mask fixed = ~first_bits(2 * variables);
    Images parts{};
    for (std::size_t index = 0; index < from.size(); ++index) parts[index] = from[index] & fixed;
    if (!match(0, parts, fixed)) throw std::runtime_error("two formulas with one canonical copy do not match");
  }

  // The renaming as the checker takes it: variable i is exchanged with the i-th literal, in turn.
  std::vector<int> swaps() const {
    std::array<int, max_literals> current;  // the name that each literal of `from` has by now
    std::iota(current.begin(), current.end(), 0);
    std::vector<int> swaps;
    for (int wanted = 0; wanted < 2 * variables_; wanted += 2) {
      const int other = current[source_[wanted]];
      swaps.push_back(other);
      for (int &name : current)
        if (name / 2 == other / 2)
          name ^= other ^ wanted;
        else if (name / 2 == wanted / 2)
          name ^= wanted ^ other;
    }
    return swaps;
  }

 private:
  using Images = std::array<Mask, max_literals>;

  const Clauses &from_, &to_;
  const int variables_;
  const Images from_colours_, to_colours_;
  std::array<int, max_literals> source_{};

  // Equal for literals that a renaming can match.
  static Images colours(const Clauses &formula) {
    Images colours{};
    for (int round = 0; round < 3; ++round) {
      Images refined{};
      for (Mask clause : formula) {
        Mask mix = 0;
        for (int literal : Bits{clause}) mix += scramble(colours[literal] + 5 * colours[literal ^ 1]);
        for (int literal : Bits{clause}) refined[literal] += scramble(mix);
      }
      colours = refined;
    }
    return colours;
  }

  // `parts` are the clauses of `from`, as far as they are renamed to the literals in `taken`.
  bool match(int literal, const Images &parts, Mask taken) {
    if (literal == 2 * variables_) return true;
    for (int image : Bits{~taken}) {
      if (from_colours_[literal] != to_colours_[image] || from_colours_[literal + 1] != to_colours_[image ^ 1])
        continue;
      Images more = parts;
      const Mask scope = taken | both_signs(bit(image));
      bool fits = true;
      for (std::size_t index = 0; fits && index < from_.size(); ++index) {
        const Mask signs = from_[index] >> literal & 3;
        if (!signs) continue;
        more[index] |= bit(image ^ (signs == 2));
        fits = std::any_of(to_.begin(), to_.end(), [&](Mask clause) {
          return (clause & scope) == more[index] && count(clause) == count(from_[index]);
        });
      }
      source_[image & ~1] = literal ^ (image & 1);
      if (fits && match(literal + 2, more, scope)) return true;
    }
    return false;
  }
};

}  // namespace smallunsat::certificate
