// What a clause of a skeleton costs. That depends only on the signs and weights of its literals.
#pragma once

#include <functional>
#include <unordered_map>

#include "limits.hpp"

namespace smallunsat::skeletons {

constexpr int most_shape_weight = 7, most_shape_width = 15;

// The size of a formula and the counts of its holes. Those of formulas side by side add up.
struct Measure {
  std::array<int, 2 * most_width + 1> entries{};

  void add(const Measure &other) {
    for (std::size_t at = 0; at < entries.size(); ++at) entries[at] += other.entries[at];
  }
  bool is_within(const Measure &other) const {
    return std::equal(entries.begin(), entries.end(), other.entries.begin(), std::less_equal<>());
  }
};

struct Price {
  float cost;
  Measure measure;
  std::vector<int> used;  // of each weight, in the clause's order
};

// (literal, weight) pairs. The heaviest come first, and among equals the positive.
class Weighted {
 public:
  void add(int literal, int weight) {
    int at = size_++;
    const auto rank = [](const std::pair<int, int> &pair) { return 2 * pair.second - (pair.first & 1); };
    for (; at && rank(pairs_[at - 1]) < rank({literal, weight}); --at) pairs_[at] = pairs_[at - 1];
    pairs_[at] = {literal, weight};
    shape_ += bit(4 * rank({literal, weight}));
  }
  Mask shape() const { return shape_; }
  const std::pair<int, int> *begin() const { return pairs_.data(); }
  const std::pair<int, int> *end() const { return pairs_.data() + size_; }

 private:
  std::array<std::pair<int, int>, most_shape_width> pairs_;
  int size_ = 0;
  Mask shape_ = 0;
};

class Shapes {
 public:
  // Gets the signed weights, and says nothing if no block takes them.
  using Pricing = std::function<std::optional<Price>(const std::vector<int> &)>;

  explicit Shapes(Pricing pricing) : pricing_(std::move(pricing)) {}

  const Price *price_of(const Weighted &clause) {
    const auto [entry, is_new] = prices_.try_emplace(clause.shape());
    if (is_new) {
      std::vector<int> weights;
      for (const auto &[literal, weight] : clause) weights.push_back(literal & 1 ? -weight : weight);
      entry->second = pricing_(weights);
    }
    return entry->second ? &*entry->second : nullptr;
  }

 private:
  Pricing pricing_;
  std::unordered_map<Mask, std::optional<Price>> prices_;
};

}  // namespace smallunsat::skeletons
