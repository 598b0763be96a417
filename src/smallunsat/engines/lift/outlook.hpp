// Looks ahead: follows one variable through all growths that are still to come (docs/lift.md).
//
// The region knows only the shapes of whole formulas. But a variable of a formula stays in all formulas that grow from
// it. Its clauses are lifted and it gets new ones, and at each step it may not outscore the pivot. This file asks
// whether it can get to a target that way, knowing only the shapes of the clauses of its two literals. If one variable
// cannot, the formula leads nowhere. Every answer depends on the question alone, so all walks see the same tree.
#pragma once

#include "growth.hpp"
#include "place_sums.hpp"

namespace smallunsat {

// The shapes of the clauses that hold a variable's two literals.
struct Occurrences {
  Shape plus, minus;
};

class Outlook {
 public:
  // Is thrown when the work passes the limit that `follow` has set.
  struct TooLong {};

  Outlook(const Family &family, const Prices &prices, const Target &target, GrowthTable &growth_table)
      : family_(family), prices_(prices), target_(target), growth_table_(growth_table) {}

  // Works for this walk from now on, and for at most so many further steps.
  void follow(Walk &walk, double most_work) { walk_ = &walk, work_limit_ = static_cast<double>(work_) + most_work; }

  long work() const { return work_; }

  // As the growth table, without the growths whose pivot cannot get to a target.
  std::shared_ptr<const Liftings> liftings(Shape shape, int variables, int floor) {
    if (kept_ > most_kept) liftings_ = {}, viable_ = {}, sums_ = {}, kept_ = 0;
    return open_liftings(shape, variables, floor);
  }

  // Visits the shares of the clauses `left` with which a variable can end this growth, and go on to a target.
  // A share is tried only if it is `wanted`.
  template <class Wanted, class Visit>
  void for_ends(const Growth &growth, Shape left, Occurrences now, const Wanted &wanted, const Visit &visit) {
    const int spare = family_.most_beside(std::max(now.minus.size(), 1)) - now.plus.size();
    left.for_parts(std::max(0, spare), [&](Shape more) {
      const int most_against = family_.most_beside((now.plus + more).size()) - now.minus.size();
      if (!(now.plus + more) || most_against < 0) return;
      (left - more).for_parts(most_against, [&](Shape against) {
        const Occurrences end{now.plus + more, now.minus + against};
        spend(1);
        if (end.minus && wanted(more, against) && can_go_on(growth, end)) visit(more, against);
      });
    });
  }

 private:
  static constexpr long most_kept = 2'000'000;

  const Family family_;
  const Prices prices_;
  const Target target_;
  GrowthTable &growth_table_;
  Walk *walk_ = nullptr;
  long work_ = 0, kept_ = 0;
  double work_limit_ = 0;
  Memo<2, std::shared_ptr<const Liftings>> liftings_;
  Memo<4, bool> viable_;
  Memo<2, std::shared_ptr<const PlaceSums>> sums_;

  const Region &region() const { return growth_table_.region(); }

  void spend(long work) {
    if (static_cast<double>(work_ += work) > work_limit_) throw TooLong{};
    walk_->tick();
  }

  std::shared_ptr<const Liftings> open_liftings(Shape shape, int variables, int floor) {
    return liftings_({shape.bytes, static_cast<Mask>(floor) << 8 | static_cast<Mask>(variables)}, [&] {
      const long before = growth_table_.work();
      const auto all = growth_table_(shape, variables, floor);
      // The table counts its own steps, but they are part of the limit.
      work_limit_ -= static_cast<double>(growth_table_.work() - before);
      spend(1);
      const auto open = std::make_shared<Liftings>();
      for (const Lifting &lifting : *all) {
        std::vector<Growth> growths;
        for (const Growth &growth : lifting.growths)
          if (can_pivot_go_on(growth)) growths.push_back(growth);
        kept_ += 1 + growths.size();
        if (!growths.empty()) open->push_back({lifting.clauses, std::move(growths)});
      }
      return open;
    });
  }

  // In the child, the pivot has to be viable, and the other variables have to fill the places that it leaves.
  bool can_pivot_go_on(const Growth &growth) {
    const Occurrences pivot{growth.allowance.with_pivot, growth.shortened};
    for (int n = growth.min_variables; n <= growth.max_variables; ++n)
      if (is_viable(growth.child, n, pivot) && sums(growth, n).fill_beside_one(growth.pivot_places())) return true;
    return false;
  }

  // The same for another variable of the child, which ends the growth with these occurrences.
  bool can_go_on(const Growth &growth, Occurrences end) {
    if (!may_occur(growth, end) || region().floor(end.plus, end.minus) > growth.ceiling) return false;
    const Shape taken = growth.pivot_places() + end.plus + end.minus;
    for (int n = growth.min_variables; n <= growth.max_variables; ++n)
      if (is_viable(growth.child, n, end) && sums(growth, n).fill_beside_two(taken)) return true;
    return false;
  }

  // Neither literal outscores the pivot, and both values of the variable leave an unsatisfiable formula.
  bool may_occur(const Growth &growth, Occurrences end) const {
    const int score = std::max(prices_.score(end.plus, end.minus), prices_.score(end.minus, end.plus));
    return score <= growth.score && region().is_balanced(growth.child, end.plus, end.minus);
  }

  // Can a variable get to a target, from a formula of this shape and number of variables?
  bool is_viable(Shape shape, int variables, Occurrences own) {
    if (shape == target_.shape) return true;
    if (own.plus.bytes < own.minus.bytes) std::swap(own.plus, own.minus);
    return viable_({shape.bytes, own.plus.bytes, own.minus.bytes, static_cast<Mask>(variables)}, [&] {
      ++kept_;
      const auto open = open_liftings(shape, variables, no_score);
      for (const Lifting &lifting : *open)
        if (survives(shape, lifting, own)) return true;
      return false;
    });
  }

  // Tries each way in which the lifted clauses can be among the variable's, with each growth.
  bool survives(Shape shape, const Lifting &lifting, Occurrences own) {
    const Shape lifted = lifting.clauses, others = shape - own.plus - own.minus;
    bool has_end = false;
    const auto is_open = [&](Shape, Shape) { return !has_end; };
    const auto note_end = [&](Shape, Shape) { has_end = true; };
    lifted.shared_with(own.plus).for_parts(max_clauses, [&](Shape of_plus) {
      (lifted - of_plus).shared_with(own.minus).for_parts(max_clauses, [&](Shape of_minus) {
        if (!others.includes(lifted - of_plus - of_minus)) return;
        const Occurrences now{own.plus - of_plus + of_plus.lengthened(), own.minus - of_minus + of_minus.lengthened()};
        for (const Growth &growth : lifting.growths)
          if (!has_end) for_ends(growth, growth.open_clauses().all(), now, is_open, note_end);
      });
    });
    return has_end;
  }

  // How the viable variables of a child with n variables can fill its places.
  const PlaceSums &sums(const Growth &growth, int n) {
    const Shape child = growth.child;
    return *sums_({child.bytes, static_cast<Mask>(growth.score) << 8 | static_cast<Mask>(n)}, [&] {
      const auto sums = std::make_shared<PlaceSums>(child, family_.k);
      if (sums->is_tabulated()) spend(sums->add_up(viable_kinds(growth, n), n));
      kept_ += sums->size();
      return sums;
    });
  }

  // The shapes of all clauses of a variable, for those variables that the child can have.
  std::set<Mask> viable_kinds(const Growth &growth, int n) {
    std::set<Mask> kinds;
    growth.child.for_parts(family_.frequent, [&](Shape plus) {
      (growth.child - plus).for_parts(family_.most_beside(plus.size()), [&](Shape minus) {
        spend(1);
        if (!minus || plus.bytes < minus.bytes || !may_occur(growth, {plus, minus})) return;
        const Mask kind = (plus + minus).bytes;
        if (!kinds.count(kind) && is_viable(growth.child, n, {plus, minus})) kinds.insert(kind);
      });
    });
    return kinds;
  }
};

}  // namespace smallunsat
