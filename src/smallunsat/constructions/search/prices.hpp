// What a skeleton's clause costs: the size of a block, and a price for the holes that its weights leave.
#pragma once

#include <functional>
#include <limits>

#include "../../engines/core/lanes.hpp"
#include "skeleton.hpp"

namespace smallunsat::skeletons {

using Stairway = std::vector<int>;
// Lane j counts the holes that remain when every clause has been given j more literals.
using Tails = Lanes<1>;

inline Tails tails_of(const Stairway &stairway) {
  Tails tails{};
  for (int lacking : stairway)
    for (int level = 0; level < lacking; ++level) tails.set(level, tails[level] + lacking - level);
  return tails;
}

// Lane j is the sum of the weights in the first columns, without the j largest.
inline Tails room_of(const Clause &clause, int used_columns) {
  std::array<int, columns> weights;
  int size = 0, total = 0;
  for (int column = 0; column < used_columns; ++column)
    if (clause.weights[column]) total += weights[size++] = clause.weights[column];
  std::sort(weights.begin(), weights.begin() + size, std::greater<>());
  Tails room{};
  for (int level = 0; level < std::min(size, most_width); total -= weights[level++]) room.set(level, total);
  return room;
}

// The holes that are left when each literal goes to the shortest clauses (Gale and Ryser).
inline Tails left_over(const Tails &holes, const Tails &room) {
  Tails left{};
  for (int level = 0; level < most_width; ++level) {
    int most = 0;
    for (int skipped = 0; level + skipped < most_width && holes[level + skipped]; ++skipped)
      most = std::max(most, holes[level + skipped] - room[skipped]);
    if (!most) break;
    left.set(level, most);
  }
  return left;
}

struct Block {
  Stairway stairway;
  double size;
  Tails tails;
};

// The holes that a formula may keep. Unless `is_exact`, any that could be filled in their place will do.
struct Target {
  Stairway stairway;
  bool is_exact;

  // If exact, outer column j deals out the short clauses that lack j + 1 literals. If not, it is a literal
  // that could be given to every clause that lacks more than j.
  int total(int level) const {
    const auto is_counted = [&](int lacking) { return is_exact ? lacking == level + 1 : lacking > level; };
    return std::min<int>(most_weight, std::count_if(stairway.begin(), stairway.end(), is_counted));
  }

  // What the clause's share of an exact target lets the short clauses of its block keep.
  Stairway kept_by(const Clause &clause) const {
    Stairway kept;
    for (int level = most_width - 1; is_exact && level >= 0; --level)
      kept.insert(kept.end(), clause.weights[most_variables + level], level + 1);
    return kept;
  }
};

class Prices {
 public:
  struct Price {
    Mask signature;
    float cost;
    int block;
  };

  // The blocks ascend in size. A hole of lane j costs hole_prices[j].
  Prices(const std::vector<Block> &blocks, double largest_block, const Target &target, std::vector<float> hole_prices)
      : blocks_(blocks), largest_block_(largest_block), target_(target), hole_prices_(std::move(hole_prices)) {
    Random random(0);
    for (int column = 0; column < columns; ++column) {
      if (column == 0 || (target.is_exact && column >= most_variables))
        for (int weight = 1; weight <= most_weight; ++weight) keys_[column][weight] = random.bits();
      rows_[column] = keys_[target.is_exact && column >= most_variables ? column : 0].data();
    }
  }

  // Signatures add up over the columns. A clash would only mislead the search: every find is recomputed.
  Mask key(int column, int weight) const { return rows_[column][weight]; }

  // Of the outer columns, only the given ones can have a weight.
  void appraise(Clause &clause, Mask outer_columns) {
    clause.signature = 1;
    for (int literal : Bits{clause.literals}) clause.signature += key(literal / 2, clause.weights[literal / 2]);
    for (int column : Bits{outer_columns}) clause.signature += key(column, clause.weights[column]);
    clause.cost = of(clause).cost;
  }

  void change(Clause &clause, int column, int step) {
    clause.signature += key(column, clause.weights[column] + step) - key(column, clause.weights[column]);
    clause.weights[column] += step;
    clause.cost = of(clause).cost;
  }

  // What `change` would add to the cost.
  float loss(const Clause &clause, int column, int step) {
    const int weight = clause.weights[column];
    const Mask signature = clause.signature + key(column, weight + step) - key(column, weight);
    if (const Price &known = slot(signature); known.signature == signature) return known.cost - clause.cost;
    Clause changed = clause;
    change(changed, column, step);
    return changed.cost - clause.cost;
  }

  const Price &of(const Clause &clause) {
    Price &known = slot(clause.signature);
    if (known.signature != clause.signature) known = cheapest(clause);
    return known;
  }

  // The holes that the clause's own literals must fill.
  Tails holes(const Block &block, const Stairway &kept) const {
    if (kept.empty()) return block.tails;
    Stairway rest = block.stairway;
    for (std::size_t step = 0; step < std::min(rest.size(), kept.size()); ++step) rest[step] -= kept[step];
    return tails_of(rest);
  }

 private:
  static constexpr int slots = 1 << 14;
  Price &slot(Mask signature) { return known_[signature % slots]; }

  Price cheapest(const Clause &clause) const {
    const Tails room = room_of(clause, target_.is_exact ? most_variables : columns);
    const Stairway kept = target_.kept_by(clause);
    Price best{clause.signature, std::numeric_limits<float>::infinity(), 0};
    for (int index = 0; index < static_cast<int>(blocks_.size()); ++index) {
      const Block &block = blocks_[index];
      if (block.size >= best.cost || block.size > largest_block_) break;
      const Tails wanted = holes(block, kept);
      float cost = static_cast<float>(block.size);
      if (cost + hole_prices_[0] * (wanted[0] - room[0]) >= best.cost) continue;
      const Tails left = left_over(wanted, room);
      for (int level = 0; level < most_width && left[level]; ++level) cost += hole_prices_[level] * left[level];
      if (cost < best.cost) best = {clause.signature, cost, index};
    }
    return best;
  }

  const std::vector<Block> &blocks_;
  double largest_block_;
  const Target &target_;
  std::vector<float> hole_prices_;
  std::vector<std::array<Mask, most_weight + 1>> keys_{columns};
  std::array<const Mask *, columns> rows_;
  std::vector<Price> known_{slots};
};

}  // namespace smallunsat::skeletons
