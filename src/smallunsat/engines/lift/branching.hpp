// Lists the clauses to branch over, at a node of a completion with three clauses or more to come.
//
// There are two ways to branch. Some clause has to exclude the first model that is left, so the node can try each
// clause that does. Or it can try each clause of the narrowest kind that is still to come. It takes the second way
// unless that has more than twice as many options. Two bounds drop options that leave too much for the clauses after
// them: one on a sample of the models (coverage.hpp), and one on the exact share of assignments (share.hpp).
#pragma once

#include "coverage.hpp"
#include "share.hpp"

namespace smallunsat {

class Branching : CompletionNode {
 public:
  explicit Branching(const CompletionNode &node)
      : CompletionNode(node), k_(context_.family.k), coverage_(node), share_(k_) {}

  void measure_share() { context_.work += 10 + share_.measure(context_.draft, pivot_, context_.limits.models); }

  bool is_hopeless() const { return coverage_.needed_before(open_.left) > 0 || share_.needed_before(open_.left) > 0; }

  // Appends the options of the better fork, in order. If there are more than the limit, it appends just one more.
  Fork choose() const {
    std::vector<Pattern> &options = forks_.options;
    const std::size_t first = options.size(), limit = context_.limits.options;
    const Fork by_model{*models_.begin(), context_.draft.literals(), std::nullopt};
    list(by_model, first + limit);
    const std::size_t second = options.size(), listed = second - first;
    const std::optional<Kind> kind = narrowest_kind();
    if (!kind || listed < 2) return by_model;

    // A narrow clause that is still to come blunts the bounds, so it is worth some more branches.
    const Fork by_kind{open_.room, by_model.seen, kind};
    const bool is_better = list(by_kind, second + std::min(limit, listed * 2));
    options.erase(options.begin() + (is_better ? first : second), is_better ? options.begin() + second : options.end());
    return is_better ? by_kind : by_model;
  }

 private:
  const int k_;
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

  // Stops, and fails, once the options have grown beyond `end`.
  bool list(const Fork &fork, std::size_t end) const {
    for (int fresh = std::max(0, fresh_.least - (open_.left.all().size() - 2)); fresh <= fresh_.most; ++fresh) {
      const auto list_kind = [&](Kind kind) {
        const bool is_wanted = fork.only ? kind == *fork.only : fresh < kind.width;
        return !is_wanted || fresh > kind.width - kind.has_pivot || list_patterns(fork, kind, fresh, end);
      };
      if (!for_kinds(open_.left, k_, list_kind)) return false;
    }
    return true;
  }

  bool list_patterns(const Fork &fork, Kind kind, int fresh, std::size_t end) const {
    const Allowance rest = after(open_.left, kind, k_);
    const int fewest = coverage_.fewest_before(rest, fresh);
    if (fewest > count(coverage_.all())) return true;
    const std::int64_t needed_share = share_.needed_before(rest);
    const auto offer = [&](Mask known) {
      context_.work += 2;
      if (fork.only && !models_.may_have(known)) return;
      if (needed_share > 0 && share_.of(known, fresh) < needed_share) return;
      if (!forks_.forbid({known, kind})) forks_.options.push_back({known, kind});
    };
    // In ascending order. `excluded` are the models of the sample that hold the literals `known`.
    const auto add_literals = [&](const auto &self, Mask from, int more, Mask known, Mask excluded) -> bool {
      if (!more) return offer(known), forks_.options.size() <= end;
      if (more > 2) context_.walk.tick();
      ++context_.work;
      from = coverage_.held_by_over(fewest - 1, excluded, from);
      Mask tops = from;
      for (int below = 1; below < more; ++below) tops &= tops - 1;
      for (int literal : Bits{tops}) {
        const Mask narrowed = excluded & coverage_.holders(literal);
        const Mask below = from & (bit(literal & ~1) - 1) & ~bans_.beside[literal];
        if (!self(self, below, more - 1, known | bit(literal), narrowed)) return false;
      }
      return true;
    };
    const int known_size = kind.width - kind.has_pivot - fresh;
    return add_literals(add_literals, pool_for(kind, fork.pool), known_size, 0, coverage_.all());
  }
};

}  // namespace smallunsat
