// What is left of a formula at a node, laid out for trying many literals quickly.
//
// Its variables are numbered anew from 0. Literal 2v is variable v, and 2v + 1 is its negation.
#pragma once

#include <array>

#include "formula.hpp"

namespace smallunsat::cnf {

// A list for each literal, all in one array. Each entry is counted first, and then added.
template <class Entry>
class Lists {
 public:
  struct Range {
    const Entry *first;
    const Entry *last;
    const Entry *begin() const { return first; }
    const Entry *end() const { return last; }
    long size() const { return last - first; }
  };

  void reset(int literals) { starts_.assign(literals + 2, 0); }
  void count(int literal) { ++starts_[literal + 2]; }
  void make_room() {
    for (std::size_t index = 1; index < starts_.size(); ++index) starts_[index] += starts_[index - 1];
    entries_.resize(starts_.back());
  }
  void add(int literal, Entry entry) { entries_[starts_[literal + 1]++] = entry; }
  Range operator[](int literal) const {
    return {entries_.data() + starts_[literal], entries_.data() + starts_[literal + 1]};
  }

 private:
  std::vector<int> starts_;
  std::vector<Entry> entries_;
};

class Residual {
 public:
  // A formula with more literals than this is represented by its shortest clauses.
  static constexpr long most_literals = 1'000'000;
  static constexpr int longest_clause = 64;

  // The formula's number for each variable.
  std::vector<int> names;
  Literals units;
  bool has_empty_clause = false;
  // For each literal: the rest of its clauses of two and of three literals, and the numbers of its longer ones.
  Lists<int> binary;
  Lists<std::array<int, 2>> ternary;
  Lists<int> longer;

  explicit Residual(const Formula &formula) : formula_(formula), numbers_(formula.variables + 1, -1) {}

  int literals() const { return 2 * static_cast<int>(names.size()); }
  int clauses() const { return static_cast<int>(starts_.size()) - 1; }
  int name_of(int literal) const { return literal & 1 ? -names[literal / 2] : names[literal / 2]; }
  Lists<int>::Range clause(int number) const {
    return {literals_.data() + starts_[number], literals_.data() + starts_[number + 1]};
  }

  void rebuild(const Assignment &assignment) {
    for (int name : names) numbers_[name] = -1;
    names.clear();
    units.clear();
    literals_.clear();
    starts_.assign(1, 0);
    has_empty_clause = false;
    std::array<long, longest_clause + 1> room = room_by_length(assignment);
    each_open_clause(assignment, [&](const int *clause, int length) {
      if (!length) has_empty_clause = true;
      if (room[length] < length) return;
      room[length] -= length;
      for (int place = 0; place < length; ++place) literals_.push_back(renumbered(clause[place]));
      starts_.push_back(static_cast<int>(literals_.size()));
    });
    list_occurrences();
  }

 private:
  const Formula &formula_;
  // Our number for each of the formula's variables, or -1.
  std::vector<int> numbers_;
  Literals literals_;
  std::vector<int> starts_;

  int renumbered(int literal) {
    int &number = numbers_[std::abs(literal)];
    if (number < 0) {
      number = static_cast<int>(names.size());
      names.push_back(std::abs(literal));
    }
    return 2 * number + (literal < 0 ? 1 : 0);
  }

  // Calls `take` with the literals without a value of each clause that is not yet true, nor very long.
  template <class Take>
  void each_open_clause(const Assignment &assignment, Take take) const {
    int open[longest_clause + 1];
    for (const Literals &block : formula_.blocks) {
      for (const int *next = block.data(); next != block.data() + block.size(); ++next) {
        int length = 0;
        while (*next && length <= longest_clause && assignment.of(*next) <= 0) {
          open[length] = *next;
          length += assignment.of(*next++) + 1;
        }
        if (!*next && length <= longest_clause) take(open, length);
        while (*next) ++next;
      }
    }
  }

  // How many literals the clauses of each length may have in all.
  std::array<long, longest_clause + 1> room_by_length(const Assignment &assignment) const {
    std::array<long, longest_clause + 1> room{};
    if (formula_.literals() <= most_literals) {
      room.fill(most_literals);
      return room;
    }
    each_open_clause(assignment, [&](const int *, int length) { room[length] += length; });
    long left = most_literals;
    for (long &literals : room) {
      literals = std::min(literals, left);
      left -= literals;
    }
    return room;
  }

  void list_occurrences() {
    binary.reset(literals());
    ternary.reset(literals());
    longer.reset(literals());
    for (int number = 0; number < clauses(); ++number) {
      const auto members = clause(number);
      for (int literal : members) {
        if (members.size() == 1) units.push_back(literal);
        else if (members.size() == 2) binary.count(literal);
        else if (members.size() == 3) ternary.count(literal);
        else longer.count(literal);
      }
    }
    binary.make_room();
    ternary.make_room();
    longer.make_room();
    for (int number = 0; number < clauses(); ++number) {
      const auto members = clause(number);
      const int *const at = members.first;
      if (members.size() == 2) {
        binary.add(at[0], at[1]);
        binary.add(at[1], at[0]);
      } else if (members.size() == 3) {
        ternary.add(at[0], {at[1], at[2]});
        ternary.add(at[1], {at[0], at[2]});
        ternary.add(at[2], {at[0], at[1]});
      } else if (members.size() > 3) {
        for (int literal : members) longer.add(literal, number);
      }
    }
  }
};

}  // namespace smallunsat::cnf
