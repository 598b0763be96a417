// Works out which literals of a partial formula may occur again, and which must (docs/lift.md).
//
// In the finished formula a variable has to keep the family's bounds, may not outscore the pivot, and may not raise
// the floor above the ceiling. For each variable, all pairs of degrees that it could end with are tried. A literal
// may occur again if some allowed pair needs that, and must if all do. A tree that looks ahead asks outlook.hpp for the
// ends instead, which allows fewer.
#pragma once

#include "../core/memo.hpp"
#include "draft.hpp"
#include "outlook.hpp"

namespace smallunsat {

// What is open in a partial formula.
struct OpenPart {
  Allowance left;
  Mask room = 0;   // the literals that may occur once more
  Mask twice = 0;  // those that may occur twice more
  Mask owed = 0;   // those that have to occur
};

// Tries all degrees that a variable can end with: within the family, the pivot's score and the ceiling.
// The same few questions come up all the time, so it keeps its answers.
class RoomFinder {
 public:
  RoomFinder(const Family &family, const Prices &prices) : family_(family), prices_(prices) {}

  void look_ahead_with(Outlook &outlook) { outlook_ = &outlook; }

  // For the variables of these literals. Fails if one has no degrees to end with.
  bool fill(OpenPart &open, const Growth &growth, const Draft &draft, Mask literals) {
    const Shape left = open.left.all();
    if (kept_ > most_kept) tables_ = {}, kept_ = 0;
    const Mask terms = static_cast<Mask>(growth.score) << 32 | static_cast<std::uint32_t>(growth.ceiling);
    const Mask counts = outlook_ ? growth.min_variables * 64 + growth.max_variables : 0;
    const Mask child = outlook_ ? growth.child.bytes : 0, pivot = outlook_ ? growth.pivot_places().bytes : 0;
    Table &table = tables_({terms, ~left.bytes, child, pivot, counts}, [&] { return kept_ += 8, Table(); });
    for (int literal : Bits{both_signs(literals) & positive_literals}) {
      const Draft::Literal &plus = draft[literal], &minus = draft[literal + 1];
      const Mask answer =
          table({~plus.shape.bytes, minus.shape.bytes}, [&] { return work_out(growth, left, plus, minus); });
      if (!answer) return false;
      open.room |= (answer & 3) << literal;
      open.twice |= (answer >> 2 & 3) << literal;
      open.owed |= (answer >> 4 & 3) << literal;
    }
    return true;
  }

 private:
  // An answer has two bits for each set of an `OpenPart`, and one that says that there is an end.
  using Table = Memo<2, std::uint8_t>;
  static constexpr int most_kept = 1'000'000;

  // What the ways to end have in common, for a variable whose literals occur so many more times.
  struct Ends {
    int may = 0, must = 3;

    Ends with(int more, int against) const {
      const int used = (more > 0) + 2 * (against > 0), used_twice = (more > 1) + 2 * (against > 1);
      return {may | 1 << 6 | used_twice << 2 | used, must & used};
    }
    std::uint8_t answer() const { return static_cast<std::uint8_t>(may ? may | must << 4 : 0); }
  };

  const Family family_;
  const Prices prices_;
  Outlook *outlook_ = nullptr;
  Memo<5, Table> tables_;
  int kept_ = 0;

  std::uint8_t work_out(const Growth &growth, Shape left, const Draft::Literal &plus, const Draft::Literal &minus) {
    ++kept_;
    Ends ends;
    if (outlook_)
      outlook_->for_ends(
          growth, left, {plus.shape, minus.shape},
          [&](Shape more, Shape against) { return ends.with(more.size(), against.size()).answer() != ends.answer(); },
          [&](Shape more, Shape against) { ends = ends.with(more.size(), against.size()); });
    else
      ends = ends_by_degrees(growth, left, plus, minus);
    return ends.answer();
  }

  Ends ends_by_degrees(const Growth &growth, Shape left, const Draft::Literal &plus,
                       const Draft::Literal &minus) const {
    // The narrowest clauses to come lower a score the most, by how far their rises exceed that of full ones.
    const int clauses = left.size(), steepest = left ? prices_.rise(left.most_holes()) - prices_.rise(0) : 0;
    const int extra = prices_.rise(left) - clauses * prices_.rise(0);
    const auto outscores = [&](const Draft::Literal &own, int more, const Draft::Literal &opposite, int against) {
      const int rise = opposite.rise + against * prices_.rise(0) + std::min(against * steepest, extra);
      return own.price + more * prices_.price(0) - rise > growth.score ||
             prices_.floor(own.degree() + more, opposite.degree() + against, rise) > growth.ceiling;
    };
    const int spare = family_.most_beside(std::max(minus.degree(), 1)) - plus.degree();
    Ends ends;
    for (int more = !plus.degree(); more <= std::min(clauses, spare); ++more) {
      const int most_against = std::min(clauses - more, family_.most_beside(plus.degree() + more) - minus.degree());
      for (int against = !minus.degree(); against <= most_against; ++against) {
        if (outscores(plus, more, minus, against) || outscores(minus, against, plus, more)) continue;
        ends = ends.with(more, against);
      }
    }
    return ends;
  }
};

}  // namespace smallunsat
