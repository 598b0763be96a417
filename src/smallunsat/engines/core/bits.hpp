// Formulas as bit masks. Literal 2v is variable v, and literal 2v+1 is its negation.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace smallunsat {

using Mask = std::uint64_t;
using Clauses = std::vector<Mask>;

constexpr int max_literals = 64, max_variables = max_literals / 2;
constexpr Mask positive_literals = 0x5555555555555555;

constexpr Mask bit(int index) { return Mask{1} << index; }
constexpr Mask first_bits(int count) { return count >= 64 ? ~Mask{0} : bit(count) - 1; }
constexpr bool subset(Mask part, Mask whole) { return !(part & ~whole); }
inline int lowest(Mask mask) { return __builtin_ctzll(mask); }
inline int highest(Mask mask) { return 63 - __builtin_clzll(mask); }

constexpr int count(Mask mask) {
#if defined(__POPCNT__) || defined(__aarch64__)
  return __builtin_popcountll(mask);
#else
  // The builtin would be a library call.
  mask -= (mask >> 1) & positive_literals;
  mask = (mask & 0x3333333333333333) + ((mask >> 2) & 0x3333333333333333);
  return static_cast<int>((((mask + (mask >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101) >> 56);
#endif
}

constexpr Mask negated(Mask literals) {
  return (literals & positive_literals) << 1 | (literals >> 1 & positive_literals);
}
constexpr Mask both_signs(Mask literals) { return literals | negated(literals); }

// Iterates over the indexes of the set bits: for (int literal : Bits{clause}).
struct Bits {
  Mask mask;
  int operator*() const { return lowest(mask); }
  void operator++() { mask &= mask - 1; }
  bool operator!=(const Bits &other) const { return mask != other.mask; }
  Bits begin() const { return *this; }
  Bits end() const { return {0}; }
};

inline int variable_count(const Clauses &clauses) {
  Mask used = 0;
  for (Mask clause : clauses) used |= clause;
  return count(both_signs(used)) / 2;
}

// The same in every build, so orders that depend on it are reproducible.
constexpr Mask scramble(Mask value) {
  value = (value ^ value >> 31) * 0x9e3779b97f4a7c15 + 0x2545f4914f6cdd1d;
  return value ^ value >> 29;
}

}  // namespace smallunsat
