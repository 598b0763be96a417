// Works out which formulas can lie on the way from the root to a target, so that the walk can skip all others.
//
// It looks only at shapes and numbers of variables. It starts from those of the target, and goes from larger to
// smaller ones. To each it applies every move that a pivot can make, and then drops any clauses. The pivot has the
// best score, which rules out most moves. docs/lift.md defines the least score, the floor and the ceiling, and says
// why they lose nothing.
#pragma once

#include <bitset>
#include <map>

#include "restrictions/all.hpp"
#include "walk.hpp"

namespace smallunsat {

// The formulas that answer the case.
struct Target {
  Shape shape;
  int min_variables, max_variables;
  bool has_smaller = false;  // so are the formulas with fewer full clauses, and any number of variables

  bool has(Shape other) const {
    return has_smaller ? other.short_clauses() == shape.short_clauses() : other == shape;
  }
};

// Making a literal true, told by the clauses that hold it and those that hold its negation.
struct Move {
  Shape satisfied, shortened;
  int score;
  int floor;  // of the formula, as far as this variable tells
};

class Region {
 public:
  using ByVariables = std::array<int, max_variables + 2>;

  struct Entry {
    // The highest floor with which a formula can still be a target or descend from one.
    ByVariables ceiling;
    // The same for what a move leaves, before or after dropping clauses.
    ByVariables remainder;
    // The pivot scores at least this much.
    ByVariables least_score;
    std::vector<Move> moves;

    Entry() { ceiling.fill(no_score), remainder.fill(no_score), least_score.fill(any_score); }
  };
  using Layer = std::map<Mask, Entry>;

  Region(const Family &family, const Restrictions &restrictions, const Prices &prices, const Target &target,
         long work_limit, Walk &walk)
      : family_(family),
        restrictions_(restrictions),
        prices_(prices),
        walk_(&walk),
        work_limit_(work_limit),
        layers_(target.shape.size() + 1) {
    if (!may_be_unsatisfiable(target.shape)) return;
    try {
      // Every step makes the formula smaller, so a shape's ceilings are final when its turn comes.
      for (int size = target.shape.size(); size >= 2; --size) {
        for (auto &[bytes, from] : layers_[size]) drop_a_clause({bytes}, from), from.remainder = from.ceiling;
        add_target(target, size);
        for (auto &[bytes, from] : layers_[size])
          if (size > 2) take_moves({bytes}, from);
      }
    } catch (const TooLarge &) {
      layers_.clear();
    }
  }

  // If not, every shape has to be searched.
  bool is_tabulated() const { return !layers_.empty(); }
  long work() const { return work_; }
  // The shapes, by their number of clauses.
  const std::vector<Layer> &layers() const { return layers_; }

  // For a certificate: a shape's counts, its (n, ceiling, least score) for formulas, and (n, ceiling) for remainders.
  using Listed = std::tuple<std::vector<int>, std::vector<std::array<int, 3>>, std::vector<std::array<int, 2>>>;

  std::vector<Listed> listed() const {
    std::vector<Listed> all;
    for (const Layer &layer : layers_)
      for (const auto &[bytes, entry] : layer) {
        const Shape shape{bytes};
        auto &[counts, cells, remainders] = all.emplace_back();
        for (int holes = 0; holes < family_.k; ++holes) counts.push_back(shape[holes]);
        for (int n = 1; n <= max_variables; ++n) {
          // Without a move that the restrictions allow, there is no least score to confirm.
          const int least = n < restrictions_.fewest_variables(shape, {}) ? no_score : entry.least_score[n];
          if (entry.ceiling[n] > no_score && n < shape.size()) cells.push_back({n, entry.ceiling[n], least});
          if (entry.remainder[n] > no_score) remainders.push_back({n, entry.remainder[n]});
        }
      }
    return all;
  }

  bool may_be_unsatisfiable(Shape shape) const { return shape.share() >= 1 << family_.k; }

  // The floor of a formula, as far as one variable tells.
  int floor(Shape one_side, Shape other_side) const {
    return std::max(prices_.floor(one_side.size(), other_side.size(), prices_.rise(other_side)),
                    prices_.floor(other_side.size(), one_side.size(), prices_.rise(one_side)));
  }

  // Both values of a variable leave an unsatisfiable formula.
  bool is_balanced(Shape shape, Shape one_side, Shape other_side) const {
    return shape.share() - std::abs(one_side.share() - other_side.share()) >= 1 << family_.k;
  }

 private:
  struct TooLarge {};
  static constexpr long work_of_a_move = 10, work_of_a_shape = 150;

  const Family family_;
  const Restrictions restrictions_;
  const Prices prices_;
  Walk *walk_;  // only while the region is worked out
  const long work_limit_;
  long work_ = 0;
  std::vector<Layer> layers_;

  void spend(long work) {
    if ((work_ += work) > work_limit_) throw TooLarge{};
    walk_->tick();
  }

  Entry &entry(Shape shape) {
    const auto [place, is_new] = layers_[shape.size()].try_emplace(shape.bytes);
    if (is_new) spend(work_of_a_shape);
    return place->second;
  }

  static void raise(int &value, int to) { value = std::max(value, to); }

  void add_target(const Target &target, int size) {
    const int fewer = target.shape.size() - size;
    if (fewer > (target.has_smaller ? target.shape[0] : 0)) return;
    const Shape shape = target.shape - Shape::of(0, fewer);
    if (!may_be_unsatisfiable(shape)) return;
    for (int n = target.min_variables; n <= target.max_variables; ++n) entry(shape).ceiling[n] = any_score;
  }

  // The parent is any part of what a move leaves. Its deficiency has the same bound as before.
  void drop_a_clause(Shape shape, const Entry &from) {
    for (int holes = 0; holes < family_.k; ++holes) {
      const Shape rest = shape - Shape::of(holes);
      if (!shape[holes] || !rest.short_clauses() || !may_be_unsatisfiable(rest)) continue;
      Entry &to = entry(rest);
      for (int n = 1; n <= max_variables; ++n) raise(to.ceiling[n], std::max(from.ceiling[n], from.ceiling[n + 1]));
    }
  }

  void take_moves(Shape shape, Entry &from) {
    const bool by_unit = shape[family_.k - 1];
    const std::vector<Move> moves = by_unit ? unit_moves(shape) : better_sides(shape);
    if (by_unit)
      from.least_score.fill(no_score);
    else
      find_least_scores(shape, moves, from.least_score);

    const int fewest = std::max(family_.k - shape.fewest_holes(), (shape.literals(family_.k) - 1) / family_.total + 1);
    for (int n = 0; n <= max_variables; ++n)
      if (n < fewest || n >= shape.size()) from.ceiling[n] = no_score;
    for (const Move &move : moves) {
      Entry *to = nullptr;
      const int least = std::max(fewest, restrictions_.fewest_variables(shape, move.satisfied + move.shortened));
      for (int n = least; n <= std::min(max_variables, shape.size() - 1); ++n) {
        if (from.ceiling[n] < move.floor || move.score < from.least_score[n]) continue;
        if (!to) to = &entry(shape - move.satisfied - move.shortened + move.shortened.shortened());
        for (int left = std::max(1, n - move.satisfied.size()); left < n; ++left)
          raise(to->ceiling[left], std::min(from.ceiling[n], move.score));
      }
      if (to) from.moves.push_back(move), spend(work_of_a_move);
    }
  }

  // A unit clause is the pivot whatever it scores, and its literal is in no other clause.
  std::vector<Move> unit_moves(Shape shape) {
    const int unit_holes = family_.k - 1;
    const Shape unit = Shape::of(unit_holes);
    std::vector<Move> moves;
    (shape - Shape::of(unit_holes, shape[unit_holes])).for_parts(family_.most_beside(1), [&](Shape shortened) {
      spend(1);
      if (shortened && is_balanced(shape, unit, shortened))
        moves.push_back({unit, shortened, any_score, floor(unit, shortened)});
    });
    return moves;
  }

  // For each way in which a variable can occur, the move of its better literal. Lowest score first.
  std::vector<Move> better_sides(Shape shape) {
    std::vector<Move> moves;
    shape.for_parts(family_.frequent, [&](Shape satisfied) {
      if (!satisfied) return;
      (shape - satisfied).for_parts(family_.most_beside(satisfied.size()), [&](Shape shortened) {
        spend(1);
        if (!shortened || !is_balanced(shape, satisfied, shortened)) return;
        if (restrictions_.fewest_variables(shape, satisfied + shortened) >= shape.size()) return;
        const int score = prices_.score(satisfied, shortened);
        if (score < prices_.score(shortened, satisfied)) return;
        moves.push_back({satisfied, shortened, score, floor(satisfied, shortened)});
        spend(work_of_a_move);
      });
    });
    std::stable_sort(moves.begin(), moves.end(), [](const Move &a, const Move &b) { return a.score < b.score; });
    return moves;
  }

  // What the variables up to some score can be like.
  struct VariableKinds {
    Mask degrees = 0, plain_degrees = 0;  // bit d - 1 for d occurrences; plain is in no short clause
    std::array<int, max_width> most_with_holes{};

    bool add(Shape clauses) {
      const VariableKinds before = *this;
      degrees |= bit(clauses.size() - 1);
      if (!clauses.short_clauses()) plain_degrees |= bit(clauses.size() - 1);
      for (int holes = 0; holes < max_width; ++holes) raise(most_with_holes[holes], clauses[holes]);
      return degrees != before.degrees || plain_degrees != before.plain_degrees ||
             most_with_holes != before.most_with_holes;
    }
  };

  // The least score is the first at which n variables can fill all places of the clauses.
  void find_least_scores(Shape shape, const std::vector<Move> &moves, ByVariables &least) {
    const int k = family_.k, places = shape.literals(k), short_places = shape.short_clauses().literals(k);
    VariableKinds kinds;
    for (const Move &move : moves) {
      if (!kinds.add(move.satisfied + move.shortened)) continue;
      spend(shape.size());
      std::bitset<max_width * max_clauses + 1> sums = 1, next;
      for (int n = 1; n <= std::min(max_variables, shape.size() - 1); ++n) {
        next.reset();
        for (int less : Bits{n <= short_places ? kinds.degrees : kinds.plain_degrees}) next |= sums << (less + 1);
        sums = next;
        bool fills = sums[places];
        for (int holes = 0; holes < k; ++holes) fills &= n * kinds.most_with_holes[holes] >= shape[holes] * (k - holes);
        if (fills) least[n] = std::min(least[n], move.score);
      }
    }
  }
};

}  // namespace smallunsat
