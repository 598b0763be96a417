// The ways in which a formula can be the parent of one in the region (docs/lift.md).
#pragma once

#include <memory>
#include <unordered_map>

#include "region.hpp"

namespace smallunsat {

// The clauses to add to a lifted formula.
struct Allowance {
  Shape with_pivot, others;

  Shape all() const { return with_pivot + others; }
};

struct Growth {
  Allowance allowance;
  int score;    // of the pivot; any_score if it is a unit clause
  int ceiling;  // for the floor of the child
  int min_variables, max_variables;

  bool is_by_unit() const { return score == any_score; }
};

// The growths that put the negated pivot into clauses of this shape.
struct Lifting {
  Shape clauses;
  std::vector<Growth> growths;
};

struct Prospects {
  std::vector<Lifting> liftings;
  // Is a child likely, or is the search for one long?
  bool is_weighty = false;
};

class Prospector {
 public:
  explicit Prospector(Region region) : region_(std::move(region)) {}

  const Region &region() const { return region_; }

  std::shared_ptr<const Prospects> operator()(Shape shape, int variables, int floor) {
    if (kept_ > most_kept) known_.clear(), kept_ = 0;
    auto &prospects = known_[{shape.bytes, floor * 2L * max_variables + variables}];
    if (!prospects) prospects = work_out(shape, variables, floor);
    return prospects;
  }

 private:
  using Key = std::pair<Mask, long>;
  struct Hash {
    std::size_t operator()(const Key &key) const { return scramble(key.first) + static_cast<Mask>(key.second); }
  };
  static constexpr std::size_t most_kept = 2'000'000;

  const Region region_;
  std::unordered_map<Key, std::shared_ptr<const Prospects>, Hash> known_;
  std::size_t kept_ = 0;

  // The smallest children come first.
  std::shared_ptr<const Prospects> work_out(Shape shape, int variables, int floor) {
    std::map<Mask, std::vector<Growth>> growths;
    const auto prospects = std::make_shared<Prospects>();
    for (std::size_t size = shape.size() + 1; size < region_.layers().size(); ++size)
      for (const auto &[child, entry] : region_.layers()[size])
        for (const Move &move : entry.moves) {
          const Shape lifted = move.shortened.shortened(), untouched = Shape{child} - move.satisfied - move.shortened;
          if (move.score < floor || !shape.includes(lifted) || !untouched.includes(shape - lifted)) continue;
          Growth growth{{move.satisfied, untouched - (shape - lifted)}, move.score, no_score, 0, 0};
          if (!fit(growth, entry, variables, std::max(floor, move.floor))) continue;
          growths[lifted.bytes].push_back(growth);
          prospects->is_weighty |= growth.is_by_unit() || growth.allowance.all().size() > 3;
          ++kept_;
        }
    for (auto &[lifted, list] : growths) prospects->liftings.push_back({{lifted}, std::move(list)});
    ++kept_;
    return prospects;
  }

  // Finds the child's ceiling and numbers of variables. Fails if there are none.
  static bool fit(Growth &growth, const Region::Entry &child, int variables, int floor) {
    if (growth.is_by_unit() && growth.allowance.others) return false;
    const int most = std::min(max_variables, variables + growth.allowance.all().size());
    for (int n = variables + 1; n <= most; ++n) {
      if (child.ceiling[n] < floor || growth.score < child.least_score[n]) continue;
      growth.ceiling = std::max(growth.ceiling, child.ceiling[n]);
      growth.min_variables = growth.min_variables ? growth.min_variables : n;
      growth.max_variables = n;
    }
    return growth.max_variables;
  }
};

}  // namespace smallunsat
