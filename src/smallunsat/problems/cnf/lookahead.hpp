// Chooses the variable on which a node is split, by a look-ahead.
//
// It tries both values of the most promising variables, and takes the one for which the product of the two effects
// is largest, as in Heule, Kullmann, Wieringa and Biere, "Cube and conquer" (2011). A value that ends in a conflict
// fixes the other one, for this node and all below it.
//
// No verdict rests on this file: the solver hears only of the choices. But stored cubes refer to them. So they
// depend on the formula and the path alone, and any change to them needs a new name for the tree.
#pragma once

#include "probing.hpp"

namespace smallunsat::cnf {

// The `literal` is 0 if the node is refuted or has no variable left. Each child has so many assigned variables.
struct Split {
  int literal = 0;
  std::array<int, 2> assigned{};
};

class Lookahead {
 public:
  // The variables up to `preferred` are split on before all others.
  Lookahead(const Formula &formula, int preferred)
      : variables_(formula.variables), preferred_(preferred), assignment_(variables_), residual_(formula) {}

  // Goes down to the node that assumes these literals as well.
  Split descend(const Literals &assumed) {
    const bool is_refuted = !levels_.empty() && levels_.back().is_refuted;
    levels_.push_back({trail_.size(), true});
    if (is_refuted) return {};
    for (int literal : assumed) {
      if (assignment_.of(literal) < 0) return {};
      if (!assignment_.of(literal)) assign(literal);
    }
    const std::optional<Split> split = look();
    levels_.back().is_refuted = !split;
    return split.value_or(Split{});
  }

  // Takes back the last `descend`.
  void ascend() {
    for (; trail_.size() > levels_.at(levels_.size() - 1).start; trail_.pop_back()) assignment_.clear(trail_.back());
    levels_.pop_back();
  }

 private:
  struct Level {
    std::size_t start;
    bool is_refuted;
  };

  // A variable, by its positive literal, with the effects of its two values.
  struct Tried {
    int literal;
    Effect positive;
    Effect negative;

    static Weight factor(const Effect &effect) { return std::min<Weight>(effect.weight / 64 + 1, INT32_MAX); }
    Weight score() const { return factor(positive) * factor(negative); }
  };

  static constexpr std::size_t least_candidates = 20;
  static constexpr std::size_t candidate_percent = 10;
  // After a value has failed, the candidates are tried again: so often as a rule, and so often if none is left.
  static constexpr int usual_passes = 2;
  static constexpr int most_passes = 20;
  // No further variable is tried after this much work, which takes about a tenth of a second.
  static constexpr long most_work = 10'000'000;

  const int variables_;
  const int preferred_;
  Assignment assignment_;
  Literals trail_;
  std::vector<Level> levels_;
  Residual residual_;
  Weights weights_;

  void assign(int literal) {
    assignment_.make_true(literal);
    trail_.push_back(literal);
  }

  // Empty if the node is refuted.
  std::optional<Split> look() {
    residual_.rebuild(assignment_);
    if (residual_.has_empty_clause) return std::nullopt;
    weights_.compute(residual_);
    Prober prober(residual_, weights_);
    for (int literal : residual_.units)
      if (!prober.fix(literal)) return std::nullopt;
    const std::optional<Split> split = best_split(prober);
    if (!split) return std::nullopt;
    for (int literal : prober.trail) assign(residual_.name_of(literal));
    const bool is_premature = std::abs(split->literal) > preferred_ && first_unassigned(preferred_);
    return split->literal && !is_premature ? *split : split_in_order();
  }

  // The variables that are worth trying, each as its positive literal, the most promising first.
  Literals candidates(const Prober &prober) const {
    const int last = first_unassigned(preferred_) ? preferred_ : variables_;
    std::vector<std::pair<Weight, int>> ranked;
    for (int literal = 0; literal < residual_.literals(); literal += 2)
      if (!prober.has_value(literal) && residual_.name_of(literal) <= last)
        ranked.emplace_back(-weights_.of_pair(literal, literal + 1), literal);
    const std::size_t wanted = std::max(least_candidates, ranked.size() * candidate_percent / 100);
    std::sort(ranked.begin(), ranked.end());
    ranked.resize(std::min(ranked.size(), wanted));
    Literals literals;
    for (const auto &pair : ranked) literals.push_back(pair.second);
    return literals;
  }

  // Empty if both values of a variable fail. Its literal is 0 if no candidate is left.
  std::optional<Split> best_split(Prober &prober) const {
    for (int pass = 1;; ++pass) {
      const std::size_t fixed = prober.trail.size();
      std::optional<Tried> best;
      for (int literal : candidates(prober)) {
        if (prober.has_value(literal)) continue;
        if (prober.work >= most_work) return split_on(best.value_or(Tried{literal, {}, {}}));
        const std::optional<Effect> positive = prober.probe(literal);
        const std::optional<Effect> negative = positive ? prober.probe(literal + 1) : std::nullopt;
        if (!negative) {
          if (!prober.fix(positive ? literal : literal + 1)) return std::nullopt;
          if (best && prober.has_value(best->literal)) best.reset();
        } else if (const Tried tried{literal, *positive, *negative}; !best || tried.score() > best->score()) {
          best = tried;
        }
      }
      const bool is_stable = prober.trail.size() == fixed;
      if (best && (is_stable || pass >= usual_passes)) return split_on(*best);
      if (is_stable || pass >= most_passes) return Split{};
    }
  }

  // The child that is more constrained comes first.
  Split split_on(const Tried &tried) const {
    const int name = residual_.name_of(tried.literal);
    const int positive = static_cast<int>(trail_.size()) + tried.positive.assigned;
    const int negative = static_cast<int>(trail_.size()) + tried.negative.assigned;
    if (tried.positive.weight >= tried.negative.weight) return {name, {positive, negative}};
    return {-name, {negative, positive}};
  }

  // Variables that are in no open clause still tell solutions apart.
  Split split_in_order() const {
    const int assigned = static_cast<int>(trail_.size()) + 1;
    return {first_unassigned(variables_), {assigned, assigned}};
  }

  int first_unassigned(int last) const {
    for (int variable = 1; variable <= last; ++variable)
      if (!assignment_.of(variable)) return variable;
    return 0;
  }
};

}  // namespace smallunsat::cnf
