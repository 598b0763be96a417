// Random choices that depend on the seed alone, and not on the C++ library.
#pragma once

#include <cmath>

#include "../../engines/core/bits.hpp"

namespace smallunsat::skeletons {

class Random {
 public:
  explicit Random(Mask seed) : state_(scramble(scramble(seed) + 1)) {}

  Mask bits() { return scramble(scramble(state_ += 0x9e3779b97f4a7c15)); }
  int below(int bound) { return static_cast<int>((bits() >> 32) * static_cast<Mask>(bound) >> 32); }
  float fraction() { return static_cast<float>(bits() >> 40) / (1 << 24); }

  int member(Mask set) {
    for (int skipped = below(count(set)); skipped; --skipped) set &= set - 1;
    return lowest(set);
  }

  // The Metropolis rule.
  bool accepts(float loss, float temperature) {
    constexpr float hopeless = 12;
    return loss <= 0 || (loss < hopeless * temperature && fraction() < std::exp(-loss / temperature));
  }

 private:
  Mask state_;
};

}  // namespace smallunsat::skeletons
