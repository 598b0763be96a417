// The saturation of stairways under disjunctive splitting. saturation.py says what it yields.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <map>
#include <numeric>
#include <queue>
#include <stdexcept>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "../../engines/core/lanes.hpp"

namespace smallunsat::closure {

// Entry j counts the clauses that lack more than j literals. Those of formulas side by side add up.
using Heights = std::vector<int>;
using Size = std::int64_t;

struct Rules {
  int k;
  std::vector<std::pair<int, int>> degrees;  // each degree of a new literal, and that of its negation
  bool by_size, any_target;
};

// (axiom, no halves), or (-1, two halves). A half is (source, filled).
// `filled` counts, at entry j, the chosen clauses that lack j + 1 literals.
using Step = std::pair<int, std::vector<std::pair<int, std::vector<int>>>>;

template <int Words>
class Saturation {
 public:
  // The first axiom is the empty clause.
  Saturation(Rules rules, std::vector<std::pair<Heights, Size>> axioms)
      : rules_(std::move(rules)), axioms_(std::move(axioms)) {
    for (int index = 0; index < static_cast<int>(axioms_.size()); ++index) {
      const Key key = key_of(axioms_[index].first);
      offer(key, priority_of(key, axioms_[index].second), index, no_half);
    }
  }

  // Goes on until the work reaches `until`, and returns the new steps. Halves name steps by their number.
  std::vector<Step> advance(std::int64_t until) {
    std::vector<Step> steps;
    while (work_ < until && !is_finished()) {
      if (waiting_.empty()) {
        take_next(steps);
      } else {
        shelve(std::move(waiting_.front()));
        waiting_.pop_front();
      }
    }
    return steps;
  }

  bool is_finished() const { return has_goal_ || (queue_.empty() && waiting_.empty()); }
  std::int64_t work() const { return work_; }

 private:
  using Key = Lanes<Words>;
  static constexpr int no_half = -1;
  // Work counts comparisons of stairways. What takes memory costs more, so the work bounds that too.
  static constexpr int lookup_work = 30, storing_work = 300;
  static constexpr int most_holes = 16000;
  static constexpr Size most_size = Size{1} << 61;

  struct Half {
    int source, degree, opposite;
    Size size;
    std::vector<int> filled;
    Heights heights;
  };
  struct Shelved {
    Key key;
    Size size;
    int half;
  };
  // With no right half, `left` is an axiom.
  struct Offer {
    Size priority;
    Key key;
    int left, right;
    bool operator>(const Offer &other) const {
      return std::tie(priority, key) > std::tie(other.priority, other.key);
    }
  };

  Key key_of(const Heights &heights) const {
    Key key{};
    for (int level = rules_.k - 1, tail = 0; level >= 0; --level) {
      if ((tail += heights[level]) > most_holes) throw std::overflow_error("a stairway is too long");
      key.set(level, rules_.any_target ? heights[level] : tail);
    }
    return key;
  }

  // Without sizes, stairways with few holes go first: they make the most others needless.
  Size priority_of(const Key &key, Size size) const { return rules_.by_size ? size : key.sum(); }

  void offer(const Key &key, Size priority, int left, int right) {
    work_ += storing_work;
    const auto [best, is_new] = best_.try_emplace(key, priority);
    if (!is_new && best->second <= priority) return;
    best->second = priority;
    queue_.push({priority, key, left, right});
    if (key == Key{}) goal_priority_ = priority;
  }

  void take_next(std::vector<Step> &steps) {
    const Offer next = queue_.top();
    queue_.pop();
    if (is_needless(next.key)) return;
    if (next.priority > most_size) throw std::overflow_error("a formula is too large");
    drop_from(front_, [&](const Key &other) { return next.key.is_within(other); });
    front_.push_back(next.key);
    has_goal_ = next.key == Key{};
    if (next.right == no_half) {
      steps.push_back({next.left, {}});
      add_halves(axioms_[next.left].first, next.priority);
    } else {
      const Half &left = halves_[next.left], &right = halves_[next.right];
      steps.push_back({-1, {{left.source, left.filled}, {right.source, right.filled}}});
      Heights heights = left.heights;
      for (int level = 0; level < rules_.k; ++level) heights[level] += right.heights[level];
      add_halves(heights, next.priority);
    }
    ++steps_;
  }

  // A stairway that rules one out is likely to rule out the next, so it moves to where the scan starts.
  bool is_needless(const Key &key, std::size_t most_tries = SIZE_MAX) {
    const std::size_t size = front_.size(), tries = std::min(size, most_tries);
    for (std::size_t tried = 1; tried <= tries; ++tried) {
      if (!front_[size - tried].is_within(key)) continue;
      std::swap(front_[size - tried], front_[size - 1 - (tried - 1) / 8]);
      work_ += tried + 4;
      return true;
    }
    work_ += tries;
    return false;
  }

  template <class Entry, class Test>
  void drop_from(std::vector<Entry> &entries, Test test) {
    work_ += entries.size();
    entries.erase(std::remove_if(entries.begin(), entries.end(), test), entries.end());
  }

  void add_halves(const Heights &heights, Size size) {
    for (const auto &[degree, opposite] : rules_.degrees) {
      Half half{steps_, degree, opposite, size, std::vector<int>(rules_.k), heights};
      choose(half, rules_.k - 1, std::min(degree, heights[0]), heights);
    }
  }

  // Gives the new literal to `left` more clauses, among those that lack at most level + 1 literals.
  void choose(Half &half, int level, int left, const Heights &heights) {
    if (level < 0) {
      work_ += storing_work;
      return waiting_.push_back(half);
    }
    const int shorter = level + 1 < rules_.k ? heights[level + 1] : 0;
    const int most = std::min(left, heights[level] - shorter), longer = heights[0] - heights[level];
    for (int chosen = rules_.any_target ? std::max(0, left - longer) : most; chosen <= most; ++chosen) {
      half.filled[level] = chosen;
      half.heights[level] = heights[level] - chosen;
      choose(half, level - 1, left - chosen, heights);
    }
  }

  void shelve(Half half) {
    const Key key = key_of(half.heights);
    std::vector<Shelved> &shelf = shelves_[half.degree];
    const auto better = std::find_if(shelf.rbegin(), shelf.rend(),
                                     [&](const Shelved &other) { return other.key.is_within(key); });
    work_ += better - shelf.rbegin();
    if (better != shelf.rend()) return;
    if (!rules_.by_size) drop_from(shelf, [&](const Shelved &other) { return key.is_within(other.key); });
    const Shelved added{key, half.size, static_cast<int>(halves_.size())};
    shelf.push_back(added);
    halves_.push_back(std::move(half));
    join(added, shelves_[halves_.back().opposite]);
  }

  void join(const Shelved &half, const std::vector<Shelved> &partners) {
    for (const Shelved &partner : partners) {
      // By size, the shelves are in ascending order.
      if (rules_.by_size && half.size + partner.size > goal_priority_) return;
      const Key key = half.key + partner.key;
      if (is_needless(key, 32)) continue;
      const Size priority = priority_of(key, half.size + partner.size);
      work_ += lookup_work;
      const auto best = best_.find(key);
      if ((best == best_.end() || priority < best->second) && !is_needless(key))
        offer(key, priority, partner.half, half.half);
    }
  }

  Rules rules_;
  std::vector<std::pair<Heights, Size>> axioms_;
  std::priority_queue<Offer, std::vector<Offer>, std::greater<>> queue_;
  std::unordered_map<Key, Size, typename Key::Hash> best_;
  std::vector<Key> front_;
  std::deque<Half> waiting_, halves_;
  std::map<int, std::vector<Shelved>> shelves_;
  std::int64_t work_ = 0;
  Size goal_priority_ = INT64_MAX;
  int steps_ = 0;
  bool has_goal_ = false;
};

}  // namespace smallunsat::closure
