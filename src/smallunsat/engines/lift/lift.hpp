// Lists all minimally unsatisfiable formulas of a case, by growing each from its parent (docs/lift.md).
//
// Making one literal of such a formula true, its pivot, and dropping needless clauses leaves a smaller one, its
// parent. So all these formulas form a tree whose root is (x)(-x). This file walks that tree depth first. At each
// formula it
//
// 1. asks which growths can still lead to a target (growth.hpp, outlook.hpp),
// 2. lifts some clauses, that is, puts the negation of a new pivot into them,
// 3. adds clauses until the formula is unsatisfiable again (completion.hpp), and
// 4. goes on from the result if that is minimal, new, and a child of this very formula (node.hpp).
//
// The last test needs no memory of other subtrees, so the tree can be cut into cubes anywhere (walk.hpp).
#pragma once

#include "blind.hpp"
#include "certificate_writer.hpp"
#include "completion.hpp"

namespace smallunsat {

// One walk over the tree of formulas.
class Lift {
 public:
  // Is given each formula of the target. Returns whether to go on.
  using Found = std::function<bool(const Clauses &)>;

  Lift(Context &context, const Target &target, GrowthTable &growth_table, Outlook *outlook, Found found,
       CertificateWriter *writer)
      : context_(context),
        draft_(context.draft),
        target_(target),
        growth_table_(growth_table),
        outlook_(outlook),
        found_(std::move(found)),
        writer_(writer) {}

  void run() { visit(nullptr, Node::Origin::genuine); }

 private:
  Context &context_;
  Draft &draft_;
  const Target target_;
  GrowthTable &growth_table_;
  Outlook *const outlook_;  // if the tree looks ahead
  Found found_;
  CertificateWriter *const writer_;  // if the walk writes a certificate

  void visit(Node *parent, Node::Origin origin) {
    Node node(context_, parent, origin);
    context_.guided(Guide::Stage::formula, {}, [&] {
      if (target_.has(draft_.shape())) report(node);
      if (draft_.size() == target_.shape.size()) return;
      const CertificateWriter::Arrival arrival = writer_ ? writer_->arrive(context_) : CertificateWriter::Arrival{};
      growth_table_.region().is_tabulated() ? grow(node) : grow_blindly(node);
      if (writer_) writer_->leave(context_, node, arrival);
    });
  }

  void report(Node &node) {
    if (draft_.variables < target_.min_variables || !node.is_genuine()) return;
    context_.own.count_target();
    if (!found_(node.canonical())) context_.walk.stop();
  }

  // Tries every lift of the formula, with every growth that the region allows for it.
  void grow(Node &node) {
    context_.work += 8;
    const auto liftings = outlook_ ? outlook_->liftings(draft_.shape(), draft_.variables, draft_.floor())
                                   : growth_table_(draft_.shape(), draft_.variables, draft_.floor());
    Completion completion(context_, node, [&](const Growth &growth) { visit_child(node, growth); });
    context_.walk.children(static_cast<int>(liftings->size()), [&](int index) {
      const Lifting &lifting = (*liftings)[index];
      walk_lifts(node, lifting.clauses, 0, [&](Mask lifted) {
        completion.begin(lifted);
        context_.walk.children(static_cast<int>(lifting.growths.size()),
                            [&](int choice) { completion.run(lifting.growths[choice]); });
      });
    });
  }

  // As `grow`, for a case without a region.
  void grow_blindly(Node &node) {
    if (draft_.variables >= target_.max_variables || !node.is_genuine()) return;
    Completion completion(context_, node, [&](const Growth &growth) { visit_child(node, growth); });
    walk_parts(context_.walk, draft_.shape().short_clauses(), context_.family.frequent, [&](Shape shape) {
      if (!shape) return;
      walk_lifts(node, shape, 0, [&](Mask lifted) {
        completion.begin(lifted);
        walk_any_growth(context_, target_, shape, [&](const Growth &growth) { completion.run(growth); });
      });
    });
  }

  // Puts the negated pivot into the `chosen` clauses and further ones of the shape `left`, in all ways.
  template <class Visit>
  void walk_lifts(Node &node, Shape left, Mask chosen, const Visit &visit) {
    if (left) {
      const int holes = left.fewest_holes();
      const auto lift_rest = [&](Mask more) { walk_lifts(node, left - Shape::of(holes, left[holes]), more, visit); };
      context_.walk.subsets(draft_.with_holes(holes), left[holes], lift_rest, chosen);
    } else if (!node.is_known_wrong()) {
      context_.work += 3;
      with_lifted(node, chosen, [&] {
        if (context_.admits_draft()) context_.guided(Guide::Stage::lifted, {}, [&] { visit(chosen); });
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
  void visit_child(Node &parent, const Growth &growth) {
    parent.has_child = true;
    const Mask pivot = bit(parent.next_pivot()), best = best_pivots(draft_, pivot);
    if (!best || !parent.is_genuine()) return;
    if (best != pivot || growth.allowance.others) return visit(&parent, Node::Origin::unknown);
    visit(&parent, growth.is_by_unit() ? Node::Origin::genuine : Node::Origin::own_parent);
  }
};

}  // namespace smallunsat
