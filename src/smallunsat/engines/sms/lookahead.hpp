// Recognises hard-coded rows that no minimally unsatisfiable formula has (docs/methods.md).
//
// Take a model of the clauses that are whole. One of the other clauses has to be false in it, and the
// degree bounds leave few ways to make one so. If each way leads to a model that leaves none, the rows are dead.
#pragma once

#include <functional>
#include <utility>

#include "../core/bits.hpp"

namespace smallunsat {

class Lookahead {
 public:
  // Hears the steps taken, and says whether to go on.
  using GoOn = std::function<bool(std::int64_t)>;

  // `parts` has the known literals of every clause, on the first `named` of the variables.
  // `most[d]` is the highest degree of a literal whose negation has degree d, and `widths[w]` clauses have w literals.
  Lookahead(const Clauses &parts, Mask closed, int named, int variables, std::vector<int> most, std::vector<int> widths)
      : most_(std::move(most)), widths_(std::move(widths)), all_(first_bits(2 * variables)), closed_(closed) {
    fresh_ = all_ & ~first_bits(2 * named) & positive_literals;
    for (int degree = 1; degree < static_cast<int>(most_.size()); ++degree)
      if (most_[degree] >= degree) rare_ = degree;
    oriented_ = fresh_;
    for (int width = 0; width <= widest(); ++width) places_ += width * widths_[width];
    for (Mask part : parts) {
      auto host = std::find_if(hosts_.begin(), hosts_.end(), [&](const Host &each) { return each.part == part; });
      if (count(part) == widest()) add_whole(part);
      else if (host == hosts_.end()) hosts_.push_back({part, 1});
      else ++host->copies;
      change_degrees(part, 1);
      if (count(part) > widest() || part & negated(part)) is_possible_ = false;
    }
    for (int literal : Bits{all_})
      if (degree_[literal] > most_[degree_[literal ^ 1]]) is_possible_ = false;
  }

  // False if `watch` stopped it, or if it came across a `formula`.
  bool refutes(GoOn watch) {
    go_on_ = std::move(watch);
    return !is_possible_ || widths_.back() < 0 || search();
  }

  const Clauses &formula() const { return formula_; }

 private:
  static constexpr int most_models = 200, steps_per_look = 1 << 15;

  // The clauses that are not whole, and have the same known literals.
  struct Host {
    Mask part;
    int copies;
  };

  // A whole clause for a host. It stands for all that differ from it only in the choice among the `fresh` literals.
  struct Way {
    Mask clause, fresh;
    int host;
    bool covers(Mask other, int other_host) const {
      return !((clause ^ other) & ~fresh) && host == other_host && count(clause) == count(other);
    }
  };

  std::vector<int> most_, widths_;
  Mask all_, closed_;
  // The rarer literal of each variable that is in no clause yet, and of each that was in none at first.
  Mask fresh_ = 0, oriented_ = 0;
  int rare_ = 0, places_ = 0;  // the places are those of all clauses that no literal has taken
  bool is_possible_ = true;
  std::array<int, max_literals> degree_{};
  std::array<Mask, max_literals> holders_{};
  std::vector<Host> hosts_;
  Clauses whole_, formula_;
  std::vector<Way> refuted_, ways_, best_;
  std::vector<const Way *> relevant_;
  Mask addable_ = 0;
  int models_ = 0;
  std::int64_t steps_ = 0, next_look_ = steps_per_look;
  GoOn go_on_;

  int widest() const { return static_cast<int>(widths_.size()) - 1; }

  void change_degrees(Mask literals, int change) {
    for (int literal : Bits{literals}) degree_[literal] += change;
    places_ -= change * count(literals);
  }

  void add_whole(Mask clause) {
    for (int literal : Bits{clause}) holders_[literal] |= bit(static_cast<int>(whole_.size()));
    whole_.push_back(clause);
    --widths_[count(clause)];
  }

  void drop_whole() {
    const Mask clause = whole_.back();
    whole_.pop_back();
    for (int literal : Bits{clause}) holders_[literal] &= ~bit(static_cast<int>(whole_.size()));
    ++widths_[count(clause)];
  }

  bool search() {
    if (++steps_ >= next_look_) {
      next_look_ = steps_ + steps_per_look;
      if (!go_on_(steps_)) return false;
    }
    int missing = 0;
    addable_ = 0;
    for (int literal : Bits{all_}) {
      missing += !degree_[literal];
      const int most = oriented_ & bit(literal) ? rare_ : max_literals;
      if (degree_[literal] < std::min(most, most_[degree_[literal ^ 1]])) addable_ |= bit(literal);
    }
    addable_ &= ~closed_ & ~both_signs(fresh_);
    if (missing > places_) return true;

    models_ = 0;
    each_model(least_useful(), 0, 0, [this](Mask untrue) { return weigh(untrue); });
    if (!models_) return !is_answer();

    std::vector<Way> ways = best_;
    // Later ways gain most from the refutation of those with many fresh literals, which stand for many clauses.
    std::stable_sort(ways.begin(), ways.end(), [this](const Way &first, const Way &second) {
      return count(first.clause & fresh_) > count(second.clause & fresh_);
    });
    const std::size_t known = refuted_.size();
    for (const Way &way : ways) {
      const Mask added = way.clause & ~hosts_[way.host].part;
      add_whole(way.clause);
      change_degrees(added, 1);
      --hosts_[way.host].copies;
      fresh_ &= ~added;
      if (!search()) return false;
      fresh_ = way.fresh;
      ++hosts_[way.host].copies;
      change_degrees(added, -1);
      drop_whole();
      refuted_.push_back(way);
    }
    refuted_.resize(known);
    return true;
  }

  // Of each variable, the literal that is of less use in making a clause false.
  Mask least_useful() const {
    std::array<int, max_literals> use{};
    for (const Host &host : hosts_)
      for (int literal : Bits{host.part}) use[literal] += host.copies;
    for (int literal : Bits{addable_}) ++use[literal];
    Mask untrue = fresh_;
    for (int literal : Bits{all_ & positive_literals & ~fresh_})
      untrue |= bit(literal + (use[literal] > use[literal + 1]));
    return untrue;
  }

  // Repairs an assignment, given by its `untrue` literals, in each way that flips no `kept` literal. It finds a
  // model of the whole clauses but the `ignored` ones if there is one. Returns false once `visit` has.
  template <class Visit>
  bool each_model(Mask untrue, Mask kept, Mask ignored, const Visit &visit) {
    ++steps_;
    Mask violated = first_bits(static_cast<int>(whole_.size())) & ~ignored;
    for (int literal : Bits{all_ & ~untrue}) violated &= ~holders_[literal];
    if (!violated) return visit(untrue);
    Mask choices = ~Mask{0};
    for (int clause : Bits{violated})
      if (count(whole_[clause] & ~kept) < count(choices)) choices = whole_[clause] & ~kept;
    for (int literal : Bits{choices}) {
      const Mask variable = both_signs(bit(literal));
      kept |= variable;
      if (!each_model(untrue ^ variable, kept, ignored, visit)) return false;
    }
    return true;
  }

  // Keeps the ways of the model that leaves the fewest. Says whether to look at further models.
  bool weigh(Mask untrue) {
    const std::size_t limit = models_++ ? best_.size() : SIZE_MAX;
    ways_.clear();
    relevant_.clear();
    for (const Way &way : refuted_)
      if (subset(way.clause & ~way.fresh, untrue)) relevant_.push_back(&way);
    for (int host = 0; host < static_cast<int>(hosts_.size()); ++host) {
      const auto [part, copies] = hosts_[host];
      if (!copies || !subset(part, untrue)) continue;
      for (int width = count(part); width <= widest(); ++width)
        if (widths_[width]) list_ways(host, part, width - count(part), untrue & addable_ & ~part, limit);
    }
    if (ways_.size() < limit) std::swap(ways_, best_);
    return best_.size() > 1 && models_ < most_models;
  }

  // Gives the clause its `lacking` literals from the `pool` and the first fresh ones.
  void list_ways(int host, Mask clause, int lacking, Mask pool, std::size_t limit) {
    if (ways_.size() >= limit) return;
    if (lacking <= count(fresh_)) {
      Mask filled = clause;
      for (int left = lacking; left; --left) filled |= bit(lowest(fresh_ & ~filled));
      if (std::none_of(relevant_.begin(), relevant_.end(), [&](const Way *way) { return way->covers(filled, host); }))
        ways_.push_back({filled, fresh_, host});
    }
    for (int literal : Bits{lacking ? pool : 0})
      list_ways(host, clause | bit(literal), lacking - 1, pool &= ~bit(literal), limit);
  }

  // The whole clauses have no model. So they are the formula, or it has a needless clause.
  bool is_answer() {
    if (std::any_of(hosts_.begin(), hosts_.end(), [](const Host &host) { return host.copies; })) return false;
    for (int clause = 0; clause < static_cast<int>(whole_.size()); ++clause)
      if (each_model(all_ & positive_literals, 0, bit(clause), [](Mask) { return false; })) return false;
    formula_ = whole_;
    return true;
  }
};

}  // namespace smallunsat
