// The skeletons of a round whose formulas no block, and no other find, makes needless.
#pragma once

#include "prices.hpp"

namespace smallunsat::skeletons {

struct Find {
  // A block, the weights of DIMACS literals, and the holes that are kept.
  using Part = std::tuple<int, std::vector<std::pair<int, int>>, Stairway>;
  double size;
  Tails holes;  // beyond those that an exact target allows
  std::vector<Part> parts;

  bool beats(const Find &other) const { return size <= other.size && holes.is_within(other.holes); }
};

class Finds {
 public:
  // Only a formula with fewer clauses than `size_to_beat` can be of use.
  Finds(const std::vector<Block> &blocks, const Target &target, Prices &prices, double size_to_beat)
      : blocks_(blocks), target_(target), prices_(prices), size_to_beat_(size_to_beat) {}

  std::vector<Find> all;

  void offer(const Skeleton &skeleton) {
    Find find{0, {}, {}};
    for (const Clause &clause : skeleton.clauses) find.size += block_of(clause).size;
    if (find.size >= size_to_beat_) return;
    int hole_count = 0;
    for (const Clause &clause : skeleton.clauses) {
      const Tails holes = prices_.holes(block_of(clause), target_.kept_by(clause));
      const Tails left = left_over(holes, room_of(clause, most_variables));
      if ((hole_count += left[0]) > (target_.is_exact ? 0 : most_holes)) return;
      find.holes = find.holes + left;
    }
    if (is_needless(find)) return;
    for (const Clause &clause : skeleton.clauses) find.parts.push_back(part_of(clause));
    const auto is_beaten = [&](const Find &other) { return find.beats(other); };
    all.erase(std::remove_if(all.begin(), all.end(), is_beaten), all.end());
    all.push_back(std::move(find));
  }

 private:
  static constexpr int most_holes = 1000;

  const Block &block_of(const Clause &clause) { return blocks_[prices_.of(clause).block]; }

  bool is_needless(const Find &find) const {
    const auto is_smaller = [](double size, const Block &block) { return size < block.size; };
    const auto larger = std::upper_bound(blocks_.begin(), blocks_.end(), find.size, is_smaller);
    const auto block_beats = [&](const Block &block) { return block.tails.is_within(find.holes); };
    const auto find_beats = [&](const Find &other) { return other.beats(find); };
    return (!target_.is_exact && std::any_of(std::make_reverse_iterator(larger), blocks_.rend(), block_beats)) ||
           std::any_of(all.begin(), all.end(), find_beats);
  }

  Find::Part part_of(const Clause &clause) {
    std::vector<std::pair<int, int>> weights;
    for (int literal : Bits{clause.literals})
      weights.emplace_back((literal / 2 + 1) * (literal % 2 ? -1 : 1), clause.weights[literal / 2]);
    return {prices_.of(clause).block, weights, target_.kept_by(clause)};
  }

  const std::vector<Block> &blocks_;
  const Target &target_;
  Prices &prices_;
  double size_to_beat_;
};

}  // namespace smallunsat::skeletons
