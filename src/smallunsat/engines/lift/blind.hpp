// Lists the growths of a formula when the region is too large to tabulate.
//
// Normally the region says which clauses may be added to a lifted formula. Without it, the walk tries every number of
// clauses of every width that keeps within the target's size and deficiency. That loses nothing, and is far slower.
#pragma once

#include "context.hpp"

namespace smallunsat {

// Walks the parts of `from` with at most `most` clauses. Each width is one level of the tree.
inline void walk_parts(Walk &walk, Shape from, int most, const std::function<void(Shape)> &visit, Shape chosen = {}) {
  if (!from || !most) return visit(chosen);
  const int holes = from.most_holes();
  walk.children(std::min(from[holes], most) + 1, [&](int taken) {
    walk_parts(walk, from - Shape::of(holes, from[holes]), most - taken, visit, chosen + Shape::of(holes, taken));
  });
}

// The draft is a lifted formula, and `lifted` is the shape that its lifted clauses had before.
inline void walk_any_growth(Context &context, const Target &target, Shape lifted,
                            const std::function<void(const Growth &)> &visit) {
  const int k = context.family.k, variables = context.draft.variables;
  const int spare = target.shape.size() - context.draft.size();
  const auto offer = [&](Allowance added, int score) {
    const int clauses = added.all().size();
    if (clauses == spare && !(context.draft.shape() + added.all() == target.shape)) return;
    // No descendant has a higher deficiency than the target.
    const int fewest = std::max(variables, target.min_variables - (spare - clauses));
    const int most = std::min(target.max_variables, variables + clauses - 1);
    if (fewest <= most) visit({added, score, score, fewest, most});
  };
  Shape any;
  for (int holes = 0; holes < k - 1; ++holes) any = any + Shape::of(holes, spare);
  walk_parts(context.walk, any, std::min(spare, context.family.most_beside(lifted.size())), [&](Shape with_pivot) {
    if (!with_pivot) return offer({Shape::of(k - 1), {}}, any_score);
    const int score = context.prices.score(with_pivot, lifted.lengthened());
    walk_parts(context.walk, any, spare - with_pivot.size(), [&](Shape others) { offer({with_pivot, others}, score); });
  });
}

}  // namespace smallunsat
