// Finds all ways to make a lifted formula unsatisfiable again (docs/lift.md). Lift spends most of its time here.
//
// The lifted clauses exclude every assignment in which the pivot is true. The search adds one clause at a time, until
// no model with the pivot false is left either. At each node it works out which literals may still occur (room.hpp),
// and which models are left (models.hpp). The options for the next clause come from branching.hpp, or from
// pairing.hpp if two clauses are left. The last clause has to exclude all models, so it is made of the literals that
// they share.
#pragma once

#include "branching.hpp"
#include "node.hpp"
#include "pairing.hpp"

namespace smallunsat {

// Serves all lifts and growths of one parent, one after the other.
template <class Complete>
class Completion {
 public:
  // `complete` is called with the growth, whenever the draft is unsatisfiable and has all its clauses.
  Completion(Context &context, Node &parent, Complete complete)
      : context_(context),
        draft_(context.draft),
        parent_(parent),
        buffers_(context.buffers[context.draft.size()]),
        k_(context.family.k),
        pivot_(parent.next_pivot()),
        complete_(complete) {}

  // The draft is now the parent, with these clauses lifted.
  void begin(Mask lifted) { lifted_ = lifted, is_wanted_.reset(); }

  // Lists the completions that add the clauses of this growth.
  void run(const Growth &growth) {
    if (is_wanted_ == false) return;
    growth_ = &growth;
    OpenPart open{growth.open_clauses()};
    if (!find_room(open, first_bits(pivot_)) || !obey_bans(open)) return;
    if (!growth.is_by_unit()) return context_.guided(Guide::Stage::partial, open.left.all(), [&] { start(open); });
    if (is_wanted()) finish(bit(pivot_), true);
  }

 private:
  // A shorter completion costs less than asking whether it is needed.
  static constexpr int ask_from = 4;

  Context &context_;
  Draft &draft_;
  Node &parent_;
  Buffers &buffers_;
  const int k_, pivot_;
  Complete complete_;
  const Growth *growth_ = nullptr;
  Mask lifted_ = 0;
  bool has_started_ = false, is_tight_ = false;
  std::optional<bool> is_wanted_;

  Models &models() { return context_.buffers[draft_.size()].models; }

  // Is the parent genuine, and this lift the first of its symmetric ones?
  bool is_wanted() {
    if (!is_wanted_) is_wanted_ = parent_.is_genuine() && parent_.is_first_lift(lifted_);
    return *is_wanted_;
  }

  bool find_room(OpenPart &open, Mask literals) {
    context_.work += 2;
    return context_.room_finder.fill(open, *growth_, draft_, literals);
  }

  bool obey_bans(OpenPart &open) {
    if (!context_.restrictions.any()) return true;
    const Bans &bans = context_.bans();
    open.room &= ~bans.literals & (open.left.others ? ~Mask{0} : ~bans.beside[pivot_]);
    return subset(open.owed, open.room);
  }

  void start(const OpenPart &open) {
    is_tight_ = open.left.all().size() > 2 && OpenShare::is_tight(draft_, pivot_, k_, open.left);
    if (!std::exchange(has_started_, true)) buffers_.critical.reset(draft_.within_family() & first_bits(pivot_));
    buffers_.critical.list(draft_, lifted_, pivot_, models(), context_.work);
    extend(open);
  }

  // One node of the search: ends the branch, or branches over the next clause.
  void extend(const OpenPart &open) {
    if (!models().size() && !models().is_whole()) models().find(draft_, pivot_, open.room);
    const int left = open.left.all().size();
    // Every proper part of the formula has a lower deficiency than the whole.
    const Fresh fresh{std::max(0, growth_->min_variables - draft_.variables),
                      std::min(left - 1, growth_->max_variables - draft_.variables)};
    if (!models().size() || fresh.least > fresh.most) return;
    context_.work += models().size();
    if (left == 1) return add_last_clause(open);
    const CompletionNode node{context_, buffers_.forks, open, fresh, models(), context_.bans(), pivot_};
    if (left == 2) return fork(Pairing(node), open);

    models().narrow(open.room);
    Branching branching(node);
    if (is_tight_ && !branching.is_hopeless()) branching.measure_share();
    if (!branching.is_hopeless() && (left < ask_from || is_wanted())) fork(branching, open);
  }

  template <class Lister>
  void fork(const Lister &lister, const OpenPart &open) {
    Forks &forks = buffers_.forks;
    const std::size_t first = forks.options.size();
    const Fork chosen = lister.choose();
    if (forks.options.size() == first) return;
    forks.path.push_back(chosen);
    context_.walk.children(static_cast<int>(forks.options.size() - first), [&](int index) {
      const Pattern option = forks.path.back().taken = forks.options[first + index];
      // The option beyond the limit stands for itself and all later ones.
      if (index == context_.limits.options) return fork(lister, open);
      add_clause(option, open);
    });
    forks.path.pop_back();
    forks.options.resize(first);
  }

  void add_clause(const Pattern &option, const OpenPart &before) {
    const Models &earlier = models();
    const Mask seen = draft_.literals();
    draft_.variables += option.fresh();
    const Mask fresh = draft_.literals() & ~seen & positive_literals;
    draft_.push(option.known | fresh | (option.kind.has_pivot ? bit(pivot_) : 0));
    OpenPart open{after(before.left, option.kind, k_)};
    context_.guided(Guide::Stage::partial, open.left.all(), [&] {
      if (!find_room(open, before.room | fresh) || !context_.admits_draft() || !obey_bans(open)) return;
      models().follow(earlier, option.known, fresh);
      extend(open);
    });
    draft_.pop();
    draft_.variables -= option.fresh();
  }

  void add_last_clause(const OpenPart &open) {
    const Kind kind{open.left.all().literals(k_), static_cast<bool>(open.left.with_pivot)};
    const int free = kind.width - kind.has_pivot - count(open.owed);
    const bool is_certain = models().is_whole();
    Mask shared = open.room;
    for (Mask model : models()) shared &= model;
    if (!subset(open.owed, shared) || free < 0) return;
    const auto offer = [&](Mask known) {
      if (!buffers_.forks.forbid({known, kind})) finish(known | (kind.has_pivot ? bit(pivot_) : 0), is_certain);
    };
    context_.walk.subsets(shared & ~open.owed, free, offer, open.owed);
  }

  void finish(Mask clause, bool is_certain) {
    context_.work += 8;
    draft_.push(clause);
    if (context_.admits_draft() && (is_certain || !is_satisfiable(draft_, draft_.all(), 0))) complete_(*growth_);
    draft_.pop();
  }
};

}  // namespace smallunsat
