// All ways to make a lifted formula unsatisfiable again, without unit clauses (docs/lift.md).
//
// The lifted clauses exclude every assignment in which the pivot is false. The search takes a
// model that is left, and branches over the clauses that could exclude it.
#pragma once

#include <deque>

#include "coverage.hpp"
#include "models.hpp"
#include "pivot.hpp"
#include "walk.hpp"

namespace smallunsat {

// What is still to be added. All figures but `clauses` are exact.
struct Allowance {
  int clauses;
  int pivot_clauses, pivot_holes;
  int other_holes;
};

struct Goal {
  int pivot;
  int pivot_score;  // no candidate may end up above it
  int highest_degree;
  int max_variables, max_deficiency;
};

template <class Complete>
class Completion {
 public:
  Completion(const Family &family, const Goal &goal, Walk &walk, Complete complete)
      : family_(family), goal_(goal), walk_(walk), complete_(complete) {}

  // `models` are those of `lifted` with the pivot true.
  void run(const Clauses &lifted, const Models &models, const Allowance &left) {
    clauses_ = lifted;
    State state{Occurrences(lifted, family_.k), left, goal_.pivot / 2 + 1, 0};
    if (!update_room(state, first_bits(goal_.pivot))) return;
    Frame &frame = frames_.emplace_back();
    frame.models = models;
    narrow(frame.models, state.room);
    branch(state, 0);
  }

 private:
  struct State {
    Occurrences occurrences;
    Allowance left;
    int variables;
    Mask room;  // the literals that may occur once more
  };

  // The clauses of this width whose literals over the variables `seen` are exactly `known`.
  struct Pattern {
    Mask known, seen;
    int width;
  };

  struct Frame {
    Models models;
    std::vector<Pattern> options;
  };

  const Family &family_;
  const Goal goal_;
  Walk &walk_;
  Complete complete_;
  Clauses clauses_;
  std::vector<Pattern> forbidden_;
  std::deque<Frame> frames_;

  // Finds which `literals` have room. Fails if a variable is left with no type to grow into.
  bool update_room(State &state, Mask literals) const {
    const Occurrences &seen = state.occurrences;
    const auto stays_below = [&](int literal, int degree, int opposite) {
      return score(degree, opposite, seen.holes[literal]) <= goal_.pivot_score;
    };
    for (int literal : Bits{both_signs(literals) & positive_literals & ~bit(goal_.pivot)}) {
      const int degree = seen.degree[literal], opposite = seen.degree[literal + 1];
      bool viable = false;
      state.room &= ~both_signs(bit(literal));
      for (int a = std::max(degree, 1); a <= goal_.highest_degree; ++a)
        for (int b = std::max(opposite, 1); b <= goal_.highest_degree && family_.allows(a, b); ++b) {
          if (!stays_below(literal, a, b) || !stays_below(literal + 1, b, a)) continue;
          viable = true;
          if (a > degree) state.room |= bit(literal);
          if (b > opposite) state.room |= bit(literal + 1);
        }
      if (!viable) return false;
    }
    return true;
  }

  // Is a clause blocked on a literal whose negation can no longer occur?
  bool has_blocked_clause(Mask closed) const {
    for (int literal : Bits{closed})
      for (Mask clause : clauses_) {
        if (!(clause & bit(literal ^ 1))) continue;
        const Mask clashing = negated(clause);
        const auto resolves = [&](Mask other) { return (other & clashing) == bit(literal); };
        if (std::none_of(clauses_.begin(), clauses_.end(), resolves)) return true;
      }
    return false;
  }

  Allowance after(Allowance left, Mask known, int width) const {
    --left.clauses;
    if (known & bit(goal_.pivot))
      --left.pivot_clauses, left.pivot_holes -= family_.k - width;
    else
      left.other_holes -= family_.k - width;
    return left;
  }

  bool attainable(const Allowance &left) const {
    const int most = family_.k - 2;
    return left.pivot_clauses >= 0 && left.pivot_holes >= 0 && left.other_holes >= 0 &&
           left.pivot_holes <= left.pivot_clauses * most && left.clauses >= left.pivot_clauses &&
           left.other_holes <= (left.clauses - left.pivot_clauses) * most;
  }

  bool is_forbidden(Mask clause, int width) const {
    return std::any_of(forbidden_.begin(), forbidden_.end(), [&](const Pattern &pattern) {
      return (clause & pattern.seen) == pattern.known && width == pattern.width;
    });
  }

  template <class Visit>
  static void for_subsets(Mask from, int size, Mask chosen, Visit &visit) {
    if (!size) return visit(chosen);
    for (Mask rest = from; rest;) {
      const Mask literal = rest & -rest;
      rest ^= literal;
      for_subsets(rest, size - 1, chosen | literal, visit);
    }
  }

  // Those with fewer fresh variables come first, so that the sparse branches exclude them.
  void list_options(const State &state, Mask model, const Coverage &coverage, std::vector<Pattern> &options) const {
    const Mask seen = first_bits(2 * state.variables);
    const int fresh_limit = std::min(family_.k - 1, goal_.max_variables - state.variables);
    for (int fresh = 0; fresh <= fresh_limit; ++fresh)
      for (int width = std::max(2, fresh + 1); width <= family_.k; ++width)
        for (Mask pivot : {bit(goal_.pivot), Mask{0}}) {
          const Allowance left = after(state.left, pivot, width);
          if (!attainable(left)) continue;
          const Weight needed = coverage.total() - capacity(coverage, left);
          const auto consider = [&](Mask literals) {
            const Mask known = literals | pivot;
            if ((coverage.of(literals) >> fresh) < needed || is_forbidden(known, width)) return;
            options.push_back({known, seen, width});
          };
          for_subsets(model, width - fresh - (pivot != 0), 0, consider);
        }
  }

  Weight capacity(const Coverage &coverage, const Allowance &left) const {
    return coverage.most(left.pivot_clauses, family_.k - 1, left.pivot_holes) +
           coverage.most(left.clauses - left.pivot_clauses, family_.k, left.other_holes);
  }

  void branch(const State &state, std::size_t depth) {
    if (frames_.size() == depth + 1) frames_.emplace_back();
    Frame &frame = frames_[depth];
    const Allowance &left = state.left;
    if (frame.models.empty()) {
      if (!left.pivot_clauses && !left.other_holes) complete_(clauses_, state.occurrences);
      return;
    }
    if (!left.clauses) return;

    const Coverage coverage(frame.models, family_.k, left.clauses);
    if (capacity(coverage, left) < coverage.total()) return;
    frame.options.clear();
    list_options(state, coverage.hardest(), coverage, frame.options);

    const std::size_t inherited = forbidden_.size();
    walk_.children(static_cast<int>(frame.options.size()), [&](int index) {
      // Earlier siblings are covered by their own subtrees, whichever cube those lie in.
      forbidden_.resize(inherited);
      forbidden_.insert(forbidden_.end(), frame.options.begin(), frame.options.begin() + index);
      take(state, frame.options[static_cast<std::size_t>(index)], depth);
    });
    forbidden_.resize(inherited);
  }

  void take(State state, const Pattern &option, std::size_t depth) {
    Mask fresh = 0;
    for (int missing = option.width - count(option.known); missing; --missing) fresh |= bit(2 * state.variables++);
    const Mask clause = option.known | fresh, had_room = state.room;
    state.occurrences.add(clause, family_.k);
    state.left = after(state.left, option.known, option.width);
    clauses_.push_back(clause);
    if (update_room(state, clause) && can_be_minimal(state, had_room & ~state.room)) {
      Models &models = frames_[depth + 1].models;
      add_clause(frames_[depth].models, clause & ~bit(goal_.pivot), fresh, models);
      // The last clause depends only on what all models share, so none has to be dropped.
      if (state.left.clauses > 1)
        narrow(models, state.room);
      else
        for (Mask &model : models) model &= state.room;
      branch(state, depth + 1);
    }
    clauses_.pop_back();
  }

  bool can_be_minimal(const State &state, Mask closed) const {
    const int size = static_cast<int>(clauses_.size());
    const Allowance &left = state.left;
    if (size - state.variables > goal_.max_deficiency || state.variables >= size + left.clauses) return false;
    const Mask absent = first_bits(2 * state.variables) & ~state.occurrences.used & ~bit(goal_.pivot);
    const int places = left.clauses * family_.k - left.pivot_clauses - left.pivot_holes - left.other_holes;
    return count(absent) <= places && !has_blocked_clause(closed);
  }
};

}  // namespace smallunsat
