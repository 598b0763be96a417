// The clauses that a completion branches over, and those that earlier branches have dealt with.
#pragma once

#include <optional>

#include "coverage.hpp"
#include "room.hpp"
#include "share.hpp"
#include "workshop.hpp"

namespace smallunsat {

struct Kind {
  int width;
  bool has_pivot;

  bool operator==(Kind other) const { return width == other.width && has_pivot == other.has_pivot; }
};

inline Allowance after(Allowance left, Kind kind, int k) {
  Shape &shape = kind.has_pivot ? left.with_pivot : left.others;
  shape = shape - Shape::of(k - kind.width);
  return left;
}

// The clauses of a kind whose literals over the variables seen so far are, but for the pivot, just `known`.
struct Pattern {
  Mask known;
  Kind kind;

  int fresh() const { return kind.width - kind.has_pivot - count(known); }

  // Those with fewer fresh variables come first, so that the sparse branches forbid them.
  bool operator<(const Pattern &other) const { return std::pair(rank(), known) < std::pair(other.rank(), other.known); }

 private:
  int rank() const { return (fresh() * (max_width + 1) + kind.width) * 2 + !kind.has_pivot; }
};

// Branches over a clause of one kind, or else over a clause that excludes the model `pool`.
struct Fork {
  Mask pool;  // the known literals to choose from
  Mask seen;
  std::optional<Kind> only;
  bool fresh_are_minor;
  Pattern taken{};

  // Does a clause lie in an earlier branch than the one taken? `minor` are those of its literals that are.
  bool forbids(const Pattern &clause, Mask minor, bool with_minor_fresh) const {
    const Pattern then{clause.known & seen, clause.kind};
    if (!subset(then.known, pool) || !(then < taken)) return false;
    if (only) return then.kind == *only;
    if (fresh_are_minor) return subset(clause.known & ~seen, minor) && (with_minor_fresh || !clause.fresh());
    return then.known || then.kind.has_pivot;
  }
};

// The forks on the way to a node of a completion.
using Forks = std::vector<Fork>;

inline bool forbid(const Forks &forks, const Pattern &clause, Mask minor, bool with_minor_fresh = false) {
  return std::any_of(forks.begin(), forks.end(),
                     [&](const Fork &fork) { return fork.forbids(clause, minor, with_minor_fresh); });
}

// Lists the options at one node of a completion.
class Branching {
 public:
  Branching(Workshop &shop, const Growth &growth, const Forks &forks, const Remainder &open, const Models &models)
      : shop_(shop),
        growth_(growth),
        forks_(forks),
        open_(open),
        models_(models),
        k_(shop.family.k),
        // Every proper part of the formula has a lower deficiency than the whole.
        most_fresh_(std::min(open.left.all().size() - 1, growth.max_variables - shop.draft.variables)),
        coverage_(models, k_, open.left, most_fresh_ > 0, shop.walk),
        share_(k_) {}

  void measure_share(int pivot) { share_.measure(shop_.draft, pivot, shop_.limits.models); }

  bool is_hopeless() const { return coverage_.needed_before(open_.left) > 0 || share_.needed_before(open_.left) > 0; }

  // Appends the options of the better fork, in order. If there are more than the limit, it appends just one more.
  Fork choose(std::vector<Pattern> &options) const {
    const std::size_t first = options.size(), limit = shop_.limits.options;
    const Fork by_model{coverage_.hardest(), shop_.draft.literals(), std::nullopt, shop_.family.rare == 1};
    list(by_model, options, first + limit);
    const std::size_t second = options.size(), listed = second - first;
    const std::optional<Kind> kind = narrowest_kind();
    if (!kind || listed < 2 || open_.left.all().size() < 3) return by_model;

    // A narrow clause that is still to come blunts the bounds, so it is worth some more branches.
    const Fork by_kind{open_.room, by_model.seen, kind, false};
    const bool is_better = list(by_kind, options, second + std::min(limit, listed * 3 / 2));
    options.erase(options.begin() + (is_better ? first : second), is_better ? options.begin() + second : options.end());
    return is_better ? by_kind : by_model;
  }

 private:
  Workshop &shop_;
  const Growth &growth_;
  const Forks &forks_;
  const Remainder &open_;
  const Models &models_;
  const int k_, most_fresh_;
  const Coverage coverage_;
  OpenShare share_;

  // Narrowest with the pivot false. None if all are of full width.
  std::optional<Kind> narrowest_kind() const {
    const Allowance &left = open_.left;
    const int holes = left.others ? left.others.most_holes() : 0;
    if (left.with_pivot && left.with_pivot.most_holes() + 1 >= holes)
      return Kind{k_ - left.with_pivot.most_holes(), true};
    return holes ? std::optional(Kind{k_ - holes, false}) : std::nullopt;
  }

  // Stops, and fails, once `options` has grown beyond `end`.
  bool list(const Fork &fork, std::vector<Pattern> &options, std::size_t end) const {
    const int variables_short = growth_.min_variables - shop_.draft.variables;
    for (int fresh = std::max(0, variables_short - (open_.left.all().size() - 2)); fresh <= most_fresh_; ++fresh)
      for (int width = std::max(2, fresh); width <= k_; ++width)
        for (bool has_pivot : {true, false}) {
          const Kind kind{width, has_pivot};
          const int known = width - has_pivot - fresh;
          if (!(has_pivot ? open_.left.with_pivot : open_.left.others)[k_ - width] || known < 0) continue;
          if (fork.only ? !(kind == *fork.only) : fresh == width && !fork.fresh_are_minor) continue;
          if (!list_kind(fork, kind, known, options, end)) return false;
        }
    return true;
  }

  bool list_kind(const Fork &fork, Kind kind, int size, std::vector<Pattern> &options, std::size_t end) const {
    const Allowance rest = after(open_.left, kind, k_);
    const int fresh = kind.width - kind.has_pivot - size, needed = coverage_.needed_before(rest);
    const std::int64_t needed_share = share_.needed_before(rest);
    const bool precedes_last = !fresh && rest.all().size() == 1;
    const auto covers_enough = [&](Mask known) {
      return !(known & negated(known)) && (needed <= 0 || coverage_.of(known, fresh) >= needed);
    };
    return for_subsets(fork.pool, size, 0, covers_enough, [&](Mask known) {
      if (precedes_last && !leaves_a_last_clause(known, rest)) return true;
      if (fork.only && !models_.may_have(known)) return true;
      if (needed_share > 0 && share_.of(known, fresh) < needed_share) return true;
      if (!forbid(forks_, {known, kind}, open_.minor, fork.fresh_are_minor)) options.push_back({known, kind});
      return options.size() <= end;
    });
  }

  bool leaves_a_last_clause(Mask known, const Allowance &rest) const {
    const Mask shared = coverage_.shared_after(known);
    return count(shared) >= rest.all().literals(k_) - rest.with_pivot.size() && subset(open_.owed, known | shared);
  }

  // In ascending order, and only those whose parts all pass `may_extend`. Stops, and fails, when a visit fails.
  template <class Test, class Visit>
  bool for_subsets(Mask from, int size, Mask chosen, const Test &may_extend, const Visit &visit) const {
    if (!may_extend(chosen)) return true;
    if (!size) return visit(chosen);
    if (size > 1) shop_.walk.tick();
    for (int literal : Bits{from})
      if (!for_subsets(from & (bit(literal) - 1), size - 1, chosen | bit(literal), may_extend, visit)) return false;
    return true;
  }
};

}  // namespace smallunsat
