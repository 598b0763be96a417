// All ways to add clauses to a lifted formula until it is unsatisfiable, with a proof that there
// are no others. The rules are those of proof/Completion.v and proof/Coverage.v.
#pragma once

#include "region.hpp"
#include "sample.hpp"
#include "transcript.hpp"

namespace smallunsat::certificate {

class Brancher {
 public:
  // Is given each unsatisfiable formula, and has to record a leaf for it.
  using Finish = std::function<void(const Clauses &, const Tally &)>;

  Brancher(const Claim &claim, int pivot, Rivals rivals, Transcript &transcript, Finish finish)
      : k_(claim.k),
        is_tight_(claim.spare_mass() == 0),
        pivot_(bit(pivot)),
        rivals_(std::move(rivals)),
        transcript_(transcript),
        finish_(std::move(finish)) {}

  // The `models` are those of `lifted`, whose last variable is the pivot's. A proof needs the full `depth`.
  void run(const Clauses &lifted, Assignments models, const Budget &budget, std::size_t depth) {
    formula_ = lifted;
    largest_ = lifted.size() + depth;
    const Tally tally(lifted, k_);
    const Mask room = rivals_.room(tally, pivot_ - 1);
    drop_dominated(models, room, (pivot_ - 1) & ~room);
    branch({tally, budget, lowest(pivot_) / 2 + 1, budget.clauses - 1, room}, models);
  }

 private:
  struct Partial {
    Tally tally;
    Budget left;
    int variables;
    int fresh_limit;  // any further clauses bring fewer variables than they are many
    Mask room;        // the literals that may occur again, but for the pivot
  };

  // The clauses of this width that have just the `known` ones among the literals in `scope`.
  struct Pattern {
    Mask known, scope;
    int width;
  };

  struct Split {
    Sample sample;
    std::vector<Pattern> patterns;
  };

  const int k_;
  const bool is_tight_;
  const Mask pivot_;
  const Rivals rivals_;
  Transcript &transcript_;
  const Finish finish_;
  Clauses formula_;
  std::size_t largest_ = 0;
  std::vector<Pattern> ruled_out_;

  void branch(const Partial &partial, const Assignments &models) {
    if (models.empty()) return finish_(formula_, partial.tally);
    if (formula_.size() == largest_) return;
    const Split split = best_split(partial, models);
    const std::size_t inherited = ruled_out_.size();
    transcript_.node(rule_of(split, partial.variables), split.patterns.size(), [&](std::size_t index) {
      while (ruled_out_.size() < inherited + index) ruled_out_.push_back(split.patterns[ruled_out_.size() - inherited]);
      take(partial, models, split.patterns[index]);
    });
    ruled_out_.resize(inherited);
  }

  Split best_split(const Partial &partial, const Assignments &models) const {
    if (partial.left.clauses < 2) return split_by(partial, pinning_models(models, partial.room));
    const Assignments hardest = hardest_models(models, partial.room);
    // Every model of a sample costs bytes and checking time, so a larger sample has to save cases.
    Split best = split_by(partial, {hardest[0]});
    const std::size_t case_cost = std::size_t{8} << 2 * std::min(partial.left.clauses - 2, 8);
    const auto cost = [&](const Split &split) {
      return split.sample.models().size() + case_cost * split.patterns.size();
    };
    for (std::size_t size = 4; size / 2 < hardest.size() && size / 2 < cost(best); size *= 2) {
      Assignments sample = hardest;
      sample.resize(std::min(size, sample.size()));
      Split split = split_by(partial, std::move(sample));
      if (cost(split) < cost(best)) best = std::move(split);
    }
    return best;
  }

  // The patterns of the clauses that can exclude the first model. Those with few fresh literals come first.
  Split split_by(const Partial &partial, Assignments models) const {
    const Mask usable = models[0] & partial.room, scope = first_bits(2 * partial.variables);
    Split split{Sample(std::move(models), partial.room, k_, partial.left), {}};
    for (int fresh = 0; fresh < k_ && fresh <= partial.fresh_limit; ++fresh)
      for (int width = std::max(2, fresh + 1); width <= k_; ++width)
        for (const bool has_pivot : {true, false}) {
          const Budget left = partial.left.after(has_pivot, k_ - width);
          if (!left.is_attainable(k_)) continue;
          const int needed = (split.sample.shortfall(left) + (1 << (k_ - fresh)) - 1) >> (k_ - fresh);
          const Pattern stem{has_pivot ? pivot_ : 0, scope, width};
          add_patterns(split, stem, usable, width - fresh - has_pivot, split.sample.all(), needed);
        }
    return split;
  }

  // Adds the stem with each choice of `missing` more literals that excludes `needed` models.
  void add_patterns(Split &split, Pattern stem, Mask literals, int missing, Mask excluded, int needed) const {
    if (count(excluded) < needed) return;
    if (!missing) {
      if (is_tight_ && overlaps(formula_, stem.known)) return;
      const auto covers = [&](const Pattern &old) {
        return old.width == stem.width && old.known == (stem.known & old.scope);
      };
      if (std::none_of(ruled_out_.begin(), ruled_out_.end(), covers)) split.patterns.push_back(stem);
      return;
    }
    for (int literal : Bits{literals}) {
      literals ^= bit(literal);
      add_patterns(split, {stem.known | bit(literal), stem.scope, stem.width}, literals, missing - 1,
                   excluded & split.sample.falsifiers(literal), needed);
    }
  }

  Bytes rule_of(const Split &split, int variables) const {
    Bytes rule(Tag::exclude);
    rule.number(split.patterns.size());
    for (const Pattern &pattern : split.patterns)
      rule.number(2 * pattern.width + ((pattern.known & pivot_) != 0)).members(pattern.known & ~pivot_);
    rule.number(split.sample.models().size());
    for (Mask model : split.sample.models()) {
      Mask values = 0;
      for (int variable = 0; variable < variables; ++variable) values |= (model >> (2 * variable + 1) & 1) << variable;
      rule.number(values);
    }
    return rule.numbers(split.sample.most());
  }

  void take(Partial partial, const Assignments &models, const Pattern &pattern) {
    const int known_variables = partial.variables;
    partial.variables += pattern.width - count(pattern.known);
    require_variables(partial.variables);
    const Mask fresh = first_bits(2 * partial.variables) & ~first_bits(2 * known_variables) & positive_literals;
    const Mask clause = pattern.known | fresh, touched = both_signs(clause & ~pivot_);
    const Mask had_room = partial.room | both_signs(fresh);
    partial.tally.enter(clause, k_);
    partial.left = partial.left.after(clause & pivot_, k_ - pattern.width);
    partial.fresh_limit = std::min(partial.fresh_limit - count(fresh), partial.left.clauses - 1);
    partial.room = (had_room & ~touched) | rivals_.room(partial.tally, had_room & touched);

    formula_.push_back(clause);
    if (const auto reason = dead_end(partial, clause, had_room & ~partial.room)) {
      transcript_.leaf(*reason);
    } else {
      Assignments remaining;
      extend(models, clause, fresh, remaining);
      if (partial.left.clauses > 1) drop_dominated(remaining, partial.room, had_room & ~partial.room);
      branch(partial, remaining);
    }
    formula_.pop_back();
  }

  std::optional<Bytes> dead_end(const Partial &partial, Mask clause, Mask lost) const {
    const Budget &left = partial.left;
    const Mask absent = negated(partial.tally.used) & ~partial.tally.used & ~pivot_;
    if (count(absent) > left.clauses * k_ - left.pivot_clauses - left.pivot_holes - left.other_holes)
      return Bytes(Tag::absent).members(absent);
    if (const Mask misfits = rivals_.misfits(partial.tally, clause)) return Bytes(Tag::misfit).number(lowest(misfits));
    const Mask closed = left.clauses ? lost | (negated(clause) & ~partial.room) : partial.tally.used;
    for (int literal : Bits{negated(closed & ~pivot_)})
      for (std::size_t index = 0; index < formula_.size(); ++index)
        if (is_blocked(formula_[index], literal)) return Bytes(Tag::blocked).number(index).number(literal);
    return std::nullopt;
  }

  bool is_blocked(Mask clause, int literal) const {
    const auto clashes_once = [=](Mask other) { return (negated(other) & clause) == bit(literal); };
    return (clause & bit(literal)) && std::none_of(formula_.begin(), formula_.end(), clashes_once);
  }
};

}  // namespace smallunsat::certificate
