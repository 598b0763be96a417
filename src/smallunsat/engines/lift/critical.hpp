// Supplies the models with which a completion starts, without solving each lifted formula afresh.
//
// The parent is unsatisfiable, so a model of a lifted formula falsifies some of the lifted clauses as they were in
// the parent. The assignments that falsify just one given set of clauses are called critical. They are listed once
// for each set, and all lifts of the parent draw their models from these lists.
#pragma once

#include "models.hpp"

namespace smallunsat {

class Critical {
 public:
  explicit Critical(int capacity) : found_(capacity) {}

  // For another parent, in which these literals may occur again.
  void reset(Mask alive) { alive_ = alive, lists_.clear(), sets_.clear(); }

  // The models with the pivot false, for the parent with these clauses `lifted`.
  void list(const Draft &draft, Mask lifted, int pivot, Models &models, long &work) {
    models.clear();
    if (count(lifted) > most_lifted) {
      models.find(draft, pivot, alive_), work += 10 + models.size();
      return;
    }
    // The parent is unsatisfiable, so each model falsifies some of them.
    const auto gather = [&](const auto &self, Mask chosen, Mask falsified, Mask rest) -> void {
      for (; rest; rest &= rest - 1) {
        const Mask literals = falsified | (draft.clause(lowest(rest)) & first_bits(pivot));
        if (literals & negated(literals)) continue;
        const List &list = list_of(draft, chosen | (rest & -rest), literals, pivot, work);
        models.append(sets_.data() + list.first, list.size, list.is_whole);
        self(self, list.clauses, literals, rest & (rest - 1));
      }
    };
    gather(gather, 0, 0, lifted);
  }

 private:
  struct List {
    Mask clauses;
    int first, size;
    bool is_whole;
  };
  // More lifted clauses have too many subsets.
  static constexpr int most_lifted = 5;
  static constexpr std::size_t most_lists = 256;

  Mask alive_ = 0;
  Models found_;
  std::vector<List> lists_;
  std::vector<Mask> sets_;

  const List &list_of(const Draft &draft, Mask clauses, Mask falsified, int pivot, long &work) {
    for (const List &list : lists_)
      if (list.clauses == clauses) return list;
    if (lists_.size() == most_lists) reset(alive_);
    Mask open = draft.all() & ~clauses;
    for (int literal : Bits{falsified}) open &= ~draft.holders(literal ^ 1);
    found_.find(draft, open, falsified | bit(pivot + 1), alive_);
    work += 5 + found_.size();
    if (found_.size() > 8) found_.narrow(alive_);
    lists_.push_back({clauses, static_cast<int>(sets_.size()), found_.size(), found_.is_whole()});
    sets_.insert(sets_.end(), found_.begin(), found_.end());
    return lists_.back();
  }
};

}  // namespace smallunsat
