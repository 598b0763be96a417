// A short vector of counts, eight to a word, that is added and compared all at once.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>

#include "bits.hpp"

namespace smallunsat {

template <int Words>
struct Lanes {
  static constexpr int per_word = 8, size = per_word * Words;
  // The compiler maps this to the baseline vector instructions of each architecture.
  typedef std::int16_t Word __attribute__((vector_size(16)));
  Word words[Words];

  int operator[](int lane) const { return words[lane / per_word][lane % per_word]; }
  void set(int lane, int value) { words[lane / per_word][lane % per_word] = static_cast<std::int16_t>(value); }

  int sum() const {
    int total = 0;
    for (int lane = 0; lane < size; ++lane) total += (*this)[lane];
    return total;
  }

  Lanes operator+(Lanes other) const {
    for (int word = 0; word < Words; ++word) other.words[word] += words[word];
    return other;
  }

  // Is no count above the other's?
  bool is_within(const Lanes &other) const {
    Word above{};
    for (int word = 0; word < Words; ++word) above |= words[word] > other.words[word];
    const auto [low, high] = as_masks(above);
    return !(low | high);
  }

  bool operator==(const Lanes &other) const { return !std::memcmp(words, other.words, sizeof words); }

  bool operator<(const Lanes &other) const {
    for (int lane = 0; lane < size; ++lane)
      if ((*this)[lane] != other[lane]) return (*this)[lane] < other[lane];
    return false;
  }

  struct Hash {
    std::size_t operator()(const Lanes &lanes) const noexcept {
      Mask hash = 0;
      for (const Word &word : lanes.words)
        for (Mask part : as_masks(word)) hash = scramble(hash + part);
      return hash;
    }
  };

 private:
  static std::array<Mask, 2> as_masks(Word word) {
    std::array<Mask, 2> masks;
    std::memcpy(masks.data(), &word, sizeof word);
    return masks;
  }
};

}  // namespace smallunsat
