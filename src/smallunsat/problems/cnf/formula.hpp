// A user's CNF, as compact as it can be kept: the literals as they were read, with a 0 after each clause.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <vector>

namespace smallunsat::cnf {

using Literals = std::vector<int>;

// For each variable from 1 on: 1 for true, -1 for false, and 0 while it has no value.
class Assignment {
 public:
  explicit Assignment(int variables) : values_(static_cast<std::size_t>(variables) + 1) {}

  int of(int literal) const { return literal > 0 ? values_[literal] : -values_[-literal]; }
  void make_true(int literal) { values_[std::abs(literal)] = literal > 0 ? 1 : -1; }
  void clear(int literal) { values_[std::abs(literal)] = 0; }

 private:
  std::vector<std::int8_t> values_;
};

inline void append_number(std::string &text, int number, char separator) {
  char digits[12];
  text.append(digits, std::to_chars(digits, digits + sizeof digits, number).ptr);
  text += separator;
}

class Formula {
 public:
  int variables = 0;
  long clauses = 0;
  // Whole clauses in blocks, so that growing never needs room for a second copy.
  std::vector<Literals> blocks;

  void add(const Literals &clause) {
    if (blocks.empty() || blocks.back().size() + clause.size() >= blocks.back().capacity()) {
      blocks.emplace_back();
      blocks.back().reserve(std::max(block_size, clause.size() + 1));
    }
    blocks.back().insert(blocks.back().end(), clause.begin(), clause.end());
    blocks.back().push_back(0);
    literals_ += static_cast<long>(clause.size());
    ++clauses;
  }

  long literals() const { return literals_; }

  // Does every clause have a true literal?
  bool is_satisfied_by(const Assignment &assignment) const {
    for (const Literals &block : blocks) {
      bool is_true = false;
      for (int literal : block) {
        if (!literal && !is_true) return false;
        is_true = literal && (is_true || assignment.of(literal) > 0);
      }
    }
    return true;
  }

  // A variable that occurs in a clause and has no value, or else 0.
  int first_without_value(const Assignment &assignment) const {
    for (const Literals &block : blocks)
      for (int literal : block)
        if (literal && !assignment.of(literal)) return std::abs(literal);
    return 0;
  }

  std::string text_of(std::size_t block) const {
    std::string text;
    for (int literal : blocks.at(block)) append_number(text, literal, literal ? ' ' : '\n');
    return text;
  }

 private:
  static constexpr std::size_t block_size = 1 << 16;
  long literals_ = 0;
};

}  // namespace smallunsat::cnf
