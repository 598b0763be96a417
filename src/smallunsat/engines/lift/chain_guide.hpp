// Leads a walk to one given formula, so that tests can show that no rule of the search loses it.
//
// The guide works out the formula's chain of parents. It then turns away only the nodes that are no part of the next
// formula of the chain. So the walk gets there exactly if no rule of the search loses a link, and takes moments where
// the whole search would take years.
#pragma once

#include "context.hpp"
#include "pivot.hpp"

namespace smallunsat {

// Looks for a renaming that turns some clauses into clauses of a formula.
class Embedding {
 public:
  Embedding(const Draft &part, const Draft &whole) : part_(part), whole_(whole) {}

  bool exists() { return whole_.shape().includes(part_.shape()) && place_clauses(part_.all(), 0, 0); }

 private:
  const Draft &part_, &whole_;
  std::array<int, max_literals> image_{};

  // The literals `named` have images, which are the literals `taken`.
  bool place_clauses(Mask waiting, Mask named, Mask taken) {
    if (!waiting) return true;
    const int next = lowest(highest_of(waiting, [&](int index) { return count(part_.clause(index) & named); }));
    const Mask clause = part_.clause(next);
    Mask known = 0;
    for (int literal : Bits{clause & named}) known |= bit(image_[literal]);
    for (int index : Bits{whole_.all()}) {
      const Mask other = whole_.clause(index);
      if (count(other) != count(clause) || (other & taken) != known) continue;
      if (place_literals(clause & ~named, other & ~taken, waiting & ~bit(next), named, taken)) return true;
    }
    return false;
  }

  bool place_literals(Mask from, Mask to, Mask waiting, Mask named, Mask taken) {
    if (!from) return place_clauses(waiting, named, taken);
    const int literal = lowest(from);
    for (int image : Bits{to}) {
      if (part_[literal].degree() > whole_[image].degree() || part_[literal ^ 1].degree() > whole_[image ^ 1].degree())
        continue;
      image_[literal] = image, image_[literal ^ 1] = image ^ 1;
      if (place_literals(from & ~bit(literal), to & ~bit(image), waiting, named | both_signs(bit(literal)),
                         taken | both_signs(bit(image))))
        return true;
    }
    return false;
  }
};

class ChainGuide : public Guide {
 public:
  ChainGuide(const Family &family, const Prices &prices, const Clauses &formula) {
    Canonizer canonical;
    chain_.emplace_back(family, prices, canonical(formula));
    while (chain_.back().size() > 2) chain_.emplace_back(family, prices, parent_of(chain_.back(), canonical));
    link_ = chain_.size() - 1;
  }

  Clauses goal() const { return chain_.front().clauses(); }

  bool enter(Stage stage, const Draft &draft, Shape to_add) override {
    if (stage == Stage::lifted && !link_) return false;
    const Draft &next = chain_[link_ - (stage == Stage::lifted)];
    if (stage != Stage::lifted && !(draft.shape() + to_add == next.shape())) return false;
    if (!Embedding(draft, next).exists()) return false;
    link_ -= stage == Stage::lifted;
    return true;
  }

  void leave(Stage stage) override { link_ += stage == Stage::lifted; }

 private:
  std::vector<Draft> chain_;  // from the formula to the root
  std::size_t link_;
};

}  // namespace smallunsat
