// A fixed loop whose CPU time tells how fast a host is.
#include <pybind11/pybind11.h>

#include <cstdint>
#include <vector>

namespace {

using Word = std::uint64_t;

Word count_bits(Word word) {
#if defined(__POPCNT__) || defined(__aarch64__)
  return static_cast<Word>(__builtin_popcountll(word));
#else
  word -= (word >> 1) & 0x5555555555555555;
  word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333);
  return (((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101) >> 56;
#endif
}

// Never change this: stored calibrations are compared with each other. So it shares no code with the engines.
Word calibration_loop() {
  std::vector<Word> table(1 << 15);
  Word state = 1;
  for (int step = 0; step < 1000000; ++step) {
    Word &entry = table[state % table.size()];
    state += entry;
    state = (state ^ state >> 31) * 0x9e3779b97f4a7c15 + 0x2545f4914f6cdd1d;
    state ^= state >> 29;
    entry += state & 1 ? state : count_bits(state);
  }
  return state;
}

}  // namespace

PYBIND11_MODULE(_calibration, module) { module.def("calibration_loop", calibration_loop); }
