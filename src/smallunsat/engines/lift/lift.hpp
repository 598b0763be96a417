// The lift engine: grows every minimally unsatisfiable formula from its parent (docs/lift.md).
#pragma once

#include "blind.hpp"
#include "completion.hpp"
#include "node.hpp"

namespace smallunsat {

// One walk over the tree of formulas.
class Lift {
 public:
  // Is given each formula of the target. Returns whether to go on.
  using Found = std::function<bool(const Clauses &)>;

  Lift(Workshop &shop, const Target &target, Prospector &prospector, Found found)
      : shop_(shop), draft_(shop.draft), target_(target), prospector_(prospector), found_(std::move(found)) {}

  void run() { visit(nullptr, Node::Origin::genuine); }

 private:
  static constexpr int most_recalled = 1000;

  Workshop &shop_;
  Draft &draft_;
  const Target target_;
  Prospector &prospector_;
  Found found_;

  void visit(Node *parent, Node::Origin origin) {
    Node node(shop_, parent, origin);
    shop_.guided(Guide::Stage::formula, {}, [&] {
      if (draft_.size() == target_.shape.size()) return report(node);
      prospector_.region().is_tabulated() ? grow(node) : grow_blindly(node);
    });
  }

  void report(Node &node) {
    if (!(draft_.shape() == target_.shape) || draft_.variables < target_.min_variables) return;
    if (node.is_genuine() && !found_(node.canonical())) shop_.walk.stop();
  }

  void grow(Node &node) {
    const auto prospects = prospector_(draft_.shape(), draft_.variables, draft_.floor());
    if (prospects->is_weighty && !node.is_genuine()) return;
    Completion completion(shop_, node.next_pivot(), [&](const Growth &growth) { adopt(node, growth); });
    const int liftings = static_cast<int>(prospects->liftings.size());
    // A root with a single child would look like more of the tree's stalk.
    shop_.walk.children(node.is_root() && liftings == 1 ? 2 : liftings, [&](int index) {
      if (index == liftings) return;
      const Lifting &lifting = prospects->liftings[index];
      walk_lifts(node, lifting.clauses, [&] {
        completion.forget_models();
        shop_.walk.children(static_cast<int>(lifting.growths.size()),
                            [&](int choice) { completion.run(lifting.growths[choice]); });
      });
    });
  }

  void grow_blindly(Node &node) {
    if (draft_.variables >= target_.max_variables || !node.is_genuine()) return;
    Completion completion(shop_, node.next_pivot(), [&](const Growth &growth) { adopt(node, growth); });
    walk_parts(shop_.walk, draft_.shape().short_clauses(), shop_.family.frequent, [&](Shape lifted) {
      if (!lifted) return;
      walk_lifts(node, lifted, [&] {
        completion.forget_models();
        walk_any_growth(shop_, target_, lifted, [&](const Growth &growth) { completion.run(growth); });
      });
    });
  }

  // Puts the negated pivot into clauses of this shape, in all ways up to symmetry.
  template <class Visit>
  void walk_lifts(Node &node, Shape shape, const Visit &visit) {
    bool is_resumed = shop_.walk.is_replaying();
    choose_clauses(shop_.walk, shape, 0, [&](Mask chosen) {
      if (std::exchange(is_resumed, false) && node.is_genuine()) recall_lifts_before(node, shape, chosen);
      with_lifted(node, chosen, [&] {
        shop_.guided(Guide::Stage::lifted, {}, [&] {
          if (node.is_new_lift()) visit();
        });
      });
    });
  }

  // A cube that starts among the lifts has to know the earlier ones, or it would search their twins again.
  void recall_lifts_before(Node &node, Shape shape, Mask first) {
    Walk earlier({}, [](const Position &) { return true; }, 1);
    int left = most_recalled;
    try {
      choose_clauses(earlier, shape, 0, [&](Mask chosen) {
        if (chosen == first || !left--) earlier.stop();
        with_lifted(node, chosen, [&] { node.is_new_lift(); });
      });
    } catch (const Walk::Stopped &) {
    }
  }

  // Visits the `chosen` clauses together with further ones of the shape `left`, in all ways.
  template <class Visit>
  void choose_clauses(Walk &walk, Shape left, Mask chosen, const Visit &visit) const {
    if (!left) return visit(chosen);
    const int holes = left.fewest_holes();
    const auto go_on = [&](Mask more) { choose_clauses(walk, left - Shape::of(holes, left[holes]), more, visit); };
    walk.subsets(draft_.with_holes(holes), left[holes], go_on, chosen);
  }

  template <class Visit>
  void with_lifted(const Node &node, Mask clauses, const Visit &visit) {
    ++draft_.variables;
    for (int index : Bits{clauses}) draft_.toggle(index, node.next_pivot() + 1);
    visit();
    for (int index : Bits{clauses}) draft_.toggle(index, node.next_pivot() + 1);
    --draft_.variables;
  }

  // Visits the completed draft if the pivot that made it may be its own.
  void adopt(Node &parent, const Growth &growth) {
    const Mask pivot = bit(parent.next_pivot()), best = best_pivots(draft_, pivot);
    if (!best || !parent.is_genuine()) return;
    if (best != pivot || growth.allowance.others) return visit(&parent, Node::Origin::unknown);
    visit(&parent, growth.is_by_unit() ? Node::Origin::genuine : Node::Origin::own_parent);
  }
};

}  // namespace smallunsat
