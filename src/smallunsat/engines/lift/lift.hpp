// The lift engine: grows every minimally unsatisfiable formula from its parent (docs/lift.md).
#pragma once

#include "blind.hpp"
#include "completion.hpp"
#include "scribe.hpp"

namespace smallunsat {

// One walk over the tree of formulas.
class Lift {
 public:
  // Is given each formula of the target. Returns whether to go on.
  using Found = std::function<bool(const Clauses &)>;

  Lift(Workshop &shop, const Target &target, Prospector &prospector, Found found, Scribe *scribe)
      : shop_(shop),
        draft_(shop.draft),
        target_(target),
        prospector_(prospector),
        found_(std::move(found)),
        scribe_(scribe) {}

  void run() { visit(nullptr, Node::Origin::genuine); }

 private:
  Workshop &shop_;
  Draft &draft_;
  const Target target_;
  Prospector &prospector_;
  Found found_;
  Scribe *const scribe_;  // if the walk writes a certificate

  void visit(Node *parent, Node::Origin origin) {
    Node node(shop_, parent, origin);
    shop_.guided(Guide::Stage::formula, {}, [&] {
      if (target_.has(draft_.shape())) report(node);
      if (draft_.size() == target_.shape.size()) return;
      const Scribe::Arrival arrival = scribe_ ? scribe_->arrive(shop_) : Scribe::Arrival{};
      prospector_.region().is_tabulated() ? grow(node) : grow_blindly(node);
      if (scribe_) scribe_->leave(shop_, node, arrival);
    });
  }

  void report(Node &node) {
    if (draft_.variables < target_.min_variables) return;
    if (node.is_genuine() && !found_(node.canonical())) shop_.walk.stop();
  }

  void grow(Node &node) {
    shop_.work += 8;
    const auto prospects = prospector_(draft_.shape(), draft_.variables, draft_.floor());
    Completion completion(shop_, node, [&](const Growth &growth) { adopt(node, growth); });
    shop_.walk.children(static_cast<int>(prospects->size()), [&](int index) {
      const Lifting &lifting = (*prospects)[index];
      walk_lifts(node, lifting.clauses, 0, [&](Mask lifted) {
        completion.begin(lifted);
        shop_.walk.children(static_cast<int>(lifting.growths.size()),
                            [&](int choice) { completion.run(lifting.growths[choice]); });
      });
    });
  }

  void grow_blindly(Node &node) {
    if (draft_.variables >= target_.max_variables || !node.is_genuine()) return;
    Completion completion(shop_, node, [&](const Growth &growth) { adopt(node, growth); });
    walk_parts(shop_.walk, draft_.shape().short_clauses(), shop_.family.frequent, [&](Shape shape) {
      if (!shape) return;
      walk_lifts(node, shape, 0, [&](Mask lifted) {
        completion.begin(lifted);
        walk_any_growth(shop_, target_, shape, [&](const Growth &growth) { completion.run(growth); });
      });
    });
  }

  // Puts the negated pivot into the `chosen` clauses and further ones of the shape `left`, in all ways.
  template <class Visit>
  void walk_lifts(Node &node, Shape left, Mask chosen, const Visit &visit) {
    if (left) {
      const int holes = left.fewest_holes();
      const auto watch = [&](Mask more) { walk_lifts(node, left - Shape::of(holes, left[holes]), more, visit); };
      shop_.walk.subsets(draft_.with_holes(holes), left[holes], watch, chosen);
    } else if (!node.is_known_wrong()) {
      shop_.work += 3;
      with_lifted(node, chosen, [&] {
        if (shop_.admits_draft()) shop_.guided(Guide::Stage::lifted, {}, [&] { visit(chosen); });
      });
    }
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
    parent.has_child = true;
    const Mask pivot = bit(parent.next_pivot()), best = best_pivots(draft_, pivot);
    if (!best || !parent.is_genuine()) return;
    if (best != pivot || growth.allowance.others) return visit(&parent, Node::Origin::unknown);
    visit(&parent, growth.is_by_unit() ? Node::Origin::genuine : Node::Origin::own_parent);
  }
};

}  // namespace smallunsat
