// All ways to make a lifted formula unsatisfiable again (docs/lift.md).
//
// The lifted clauses exclude every assignment in which the pivot is true. The search adds one
// clause at a time, until no model with the pivot false is left either.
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
  Completion(Workshop &shop, Node &parent, Complete complete)
      : shop_(shop),
        draft_(shop.draft),
        parent_(parent),
        own_(shop.shelves[shop.draft.size()]),
        k_(shop.family.k),
        pivot_(parent.next_pivot()),
        complete_(complete) {}

  // The draft is now the parent, with these clauses lifted.
  void begin(Mask lifted) { lifted_ = lifted, is_wanted_.reset(); }

  void run(const Growth &growth) {
    if (is_wanted_ == false) return;
    growth_ = &growth;
    Remainder open{growth.is_by_unit() ? Allowance{} : growth.allowance};
    if (!find_room(open, first_bits(pivot_)) || !obey_bans(open)) return;
    if (!growth.is_by_unit()) return shop_.guided(Guide::Stage::partial, open.left.all(), [&] { start(open); });
    if (is_wanted()) finish(bit(pivot_), true);
  }

 private:
  // A shorter completion costs less than asking whether it is needed.
  static constexpr int ask_from = 4;

  Workshop &shop_;
  Draft &draft_;
  Node &parent_;
  Shelf &own_;
  const int k_, pivot_;
  Complete complete_;
  const Growth *growth_ = nullptr;
  Mask lifted_ = 0;
  bool has_started_ = false, is_tight_ = false;
  std::optional<bool> is_wanted_;

  Models &models() { return shop_.shelves[draft_.size()].models; }

  bool is_wanted() {
    if (!is_wanted_) is_wanted_ = parent_.is_genuine() && parent_.is_first_lift(lifted_);
    return *is_wanted_;
  }

  bool find_room(Remainder &open, Mask literals) {
    shop_.work += 2;
    return shop_.room_finder.fill(open, *growth_, draft_, literals);
  }

  bool obey_bans(Remainder &open) {
    if (!shop_.restrictions.any()) return true;
    const Bans &bans = shop_.bans();
    open.room &= ~bans.literals & (open.left.others ? ~Mask{0} : ~bans.beside[pivot_]);
    return subset(open.owed, open.room);
  }

  void start(const Remainder &open) {
    is_tight_ = open.left.all().size() > 2 && OpenShare::is_tight(draft_, pivot_, k_, open.left);
    if (!std::exchange(has_started_, true)) own_.critical.reset(draft_.within_family() & first_bits(pivot_));
    own_.critical.list(draft_, lifted_, pivot_, models(), shop_.work);
    extend(open);
  }

  void extend(const Remainder &open) {
    if (!models().size() && !models().is_whole()) models().find(draft_, pivot_, open.room);
    const int left = open.left.all().size();
    // Every proper part of the formula has a lower deficiency than the whole.
    const Fresh fresh{std::max(0, growth_->min_variables - draft_.variables),
                      std::min(left - 1, growth_->max_variables - draft_.variables)};
    if (!models().size() || fresh.least > fresh.most) return;
    shop_.work += models().size();
    if (left == 1) return add_last_clause(open);
    const Site site{shop_, own_.forks, open, fresh, models(), shop_.bans(), pivot_};
    if (left == 2) return fork(Pairing(site), open);

    models().narrow(open.room);
    Branching branching(site);
    if (is_tight_ && !branching.is_hopeless()) branching.measure_share();
    if (!branching.is_hopeless() && (left < ask_from || is_wanted())) fork(branching, open);
  }

  template <class Lister>
  void fork(const Lister &lister, const Remainder &open) {
    Forks &forks = own_.forks;
    const std::size_t first = forks.options.size();
    const Fork chosen = lister.choose();
    if (forks.options.size() == first) return;
    forks.path.push_back(chosen);
    shop_.walk.children(static_cast<int>(forks.options.size() - first), [&](int index) {
      const Pattern option = forks.path.back().taken = forks.options[first + index];
      // The option beyond the limit stands for itself and all later ones.
      if (index == shop_.limits.options) return fork(lister, open);
      add_clause(option, open);
    });
    forks.path.pop_back();
    forks.options.resize(first);
  }

  void add_clause(const Pattern &option, const Remainder &before) {
    const Models &earlier = models();
    const Mask seen = draft_.literals();
    draft_.variables += option.fresh();
    const Mask fresh = draft_.literals() & ~seen & positive_literals;
    draft_.push(option.known | fresh | (option.kind.has_pivot ? bit(pivot_) : 0));
    Remainder open{after(before.left, option.kind, k_)};
    shop_.guided(Guide::Stage::partial, open.left.all(), [&] {
      if (!find_room(open, before.room | fresh) || !shop_.admits_draft() || !obey_bans(open)) return;
      models().follow(earlier, option.known, fresh);
      extend(open);
    });
    draft_.pop();
    draft_.variables -= option.fresh();
  }

  void add_last_clause(const Remainder &open) {
    const Kind kind{open.left.all().literals(k_), static_cast<bool>(open.left.with_pivot)};
    const int free = kind.width - kind.has_pivot - count(open.owed);
    const bool is_certain = models().is_whole();
    Mask shared = open.room;
    for (Mask model : models()) shared &= model;
    if (!subset(open.owed, shared) || free < 0) return;
    const auto offer = [&](Mask known) {
      if (!own_.forks.forbid({known, kind})) finish(known | (kind.has_pivot ? bit(pivot_) : 0), is_certain);
    };
    shop_.walk.subsets(shared & ~open.owed, free, offer, open.owed);
  }

  void finish(Mask clause, bool is_certain) {
    shop_.work += 8;
    draft_.push(clause);
    if (shop_.admits_draft() && (is_certain || !is_satisfiable(draft_, draft_.all(), 0))) complete_(*growth_);
    draft_.pop();
  }
};

}  // namespace smallunsat
