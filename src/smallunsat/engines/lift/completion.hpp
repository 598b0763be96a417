// All ways to make a lifted formula unsatisfiable again (docs/lift.md).
//
// The lifted clauses exclude every assignment in which the pivot is true. The search adds one
// clause at a time, until no model with the pivot false is left either.
#pragma once

#include "branching.hpp"
#include "classes.hpp"

namespace smallunsat {

// Serves all growths of one parent, one after the other.
template <class Complete>
class Completion {
 public:
  // `complete` is called with the growth, whenever the draft is unsatisfiable and has all its clauses.
  Completion(Workshop &shop, int pivot, Complete complete)
      : shop_(shop), draft_(shop.draft), k_(shop.family.k), pivot_(pivot), complete_(complete) {}

  // Call it when the draft is another lifted formula.
  void forget_models() { has_models_ = false; }

  void run(const Growth &growth) {
    growth_ = &growth;
    if (!growth.is_by_unit()) return shop_.guided(Guide::Stage::partial, growth.allowance.all(), [&] { start(); });
    draft_.push(bit(pivot_));
    complete_(growth);
    draft_.pop();
  }

 private:
  // With fewer clauses left, a canonical form costs more than it saves.
  static constexpr int compare_from = 4;

  Workshop &shop_;
  Draft &draft_;
  const int k_, pivot_;
  Complete complete_;
  const Growth *growth_ = nullptr;
  bool has_models_ = false, is_tight_ = false;
  Forks forks_;
  std::vector<Pattern> options_;  // of all forks
  Classes partials_;

  Models &models() { return shop_.partial_models[draft_.size()]; }

  void start() {
    Remainder open{growth_->allowance};
    if (!find_room(open, first_bits(pivot_))) return;
    is_tight_ = OpenShare::is_tight(draft_, pivot_, k_, open.left);
    partials_.clear();
    Models &lifted = shop_.lifted_models[draft_.size()];
    if (!has_models_) lifted.find(draft_, pivot_, draft_.within_family() & first_bits(pivot_));
    has_models_ = true;
    models().copy(lifted, open.room);
    extend(open);
  }

  bool find_room(Remainder &open, Mask literals) const {
    return RoomFinder(shop_.family, shop_.prices, *growth_, draft_, open).update(literals);
  }

  void extend(const Remainder &open) {
    if (!models().size() && !models().is_whole()) models().find(draft_, pivot_, open.room);
    if (!models().size()) return;
    if (shop_.guide) shop_.guide->count_models(models().size());
    const int left = open.left.all().size();
    if (left == 1) return add_last_clause(open);

    Branching branching(shop_, *growth_, forks_, open, models());
    if (is_tight_ && !branching.is_hopeless()) branching.measure_share(pivot_);
    if (branching.is_hopeless()) return;
    const bool is_compared = left >= compare_from && left < growth_->allowance.all().size();
    if (is_compared && !partials_.add(shop_.canonical(draft_.clauses(), bit(pivot_) | open.minor))) return;
    fork(branching, open);
  }

  void fork(const Branching &branching, const Remainder &open) {
    const std::size_t first = options_.size();
    const Fork chosen = branching.choose(options_);
    forks_.push_back(chosen);
    shop_.walk.children(static_cast<int>(options_.size() - first), [&](int index) {
      const Pattern option = options_[first + index];
      forks_.back().taken = option;
      // The option beyond the limit stands for itself and all later ones.
      if (index == shop_.limits.options) return fork(branching, open);
      add_clause(option, chosen.fresh_are_minor, open);
    });
    forks_.pop_back();
    options_.resize(first);
  }

  void add_clause(const Pattern &option, bool fresh_are_minor, Remainder open) {
    const Models &before = models();
    const Mask seen = draft_.literals();
    draft_.variables += option.fresh();
    const Mask fresh = draft_.literals() & ~seen & positive_literals;
    draft_.push(option.known | fresh | (option.kind.has_pivot ? bit(pivot_) : 0));
    open.left = after(open.left, option.kind, k_);
    if (fresh_are_minor) open.minor |= fresh;
    shop_.guided(Guide::Stage::partial, open.left.all(), [&] {
      if (!find_room(open, option.known | fresh) || !can_pay(open)) return;
      models().follow(before, option.known, fresh);
      // The last clause depends only on what all models share, so none has to be dropped.
      if (open.left.all().size() > 1) models().narrow(open.room);
      extend(open);
    });
    draft_.pop();
    draft_.variables -= option.fresh();
  }

  // Are there places enough for the literals that are owed, and for both of each variable that is missing?
  bool can_pay(const Remainder &open) const {
    const int missing = std::max(0, growth_->min_variables - draft_.variables);
    return count(open.owed) + 2 * missing <= open.left.all().literals(k_) - open.left.with_pivot.size();
  }

  void add_last_clause(const Remainder &open) {
    const Kind kind{open.left.all().literals(k_), static_cast<bool>(open.left.with_pivot)};
    const int free = kind.width - kind.has_pivot - count(open.owed);
    const bool is_certain = models().is_whole();
    Mask shared = open.room;
    for (Mask model : models()) shared &= model;
    if (!subset(open.owed, shared) || free < 0 || draft_.variables < growth_->min_variables) return;
    const auto finish = [&](Mask known) {
      if (forbid(forks_, {known, kind}, open.minor)) return;
      draft_.push(known | (kind.has_pivot ? bit(pivot_) : 0));
      if (is_certain || !is_satisfiable(draft_, draft_.all(), 0)) complete_(*growth_);
      draft_.pop();
    };
    shop_.walk.subsets(shared & ~open.owed, free, finish, open.owed);
  }
};

}  // namespace smallunsat
