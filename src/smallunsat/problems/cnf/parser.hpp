// Reads DIMACS piece by piece, so that neither a file nor a line has to fit in memory.
//
// It takes what people publish, as formula/dimacs.py does, and refuses whatever could change the formula.
#pragma once

#include <stdexcept>
#include <string_view>

#include "formula.hpp"

namespace smallunsat::cnf {

class Parser {
 public:
  // Without `keeps_clauses`, it only counts them.
  Parser(int most_variables, bool keeps_clauses) : most_variables_(most_variables), keeps_clauses_(keeps_clauses) {}

  void read(std::string_view piece) {
    for (const char character : piece) {
      if (character == '\n' || character == '\r') {
        if (character == '\r' || !follows_return_) end_line();
      } else if (character == ' ' || character == '\t' || character == '\f' || character == '\v') {
        end_word();
      } else if (!is_in_comment_ && word_.size() < longest_word) {
        word_ += character;
      }
      follows_return_ = character == '\r';
    }
  }

  // The formula, if the text so far is all of one.
  Formula finish() {
    end_line();
    if (!header_line_ && !last_line_) refuse(1, "there is neither a header nor a clause");
    if (is_in_clause_) refuse(last_line_, "the last clause does not end with 0; the file may be cut short");
    if (header_line_ && clauses_ < declared_)
      refuse(header_line_, "declares " + std::to_string(declared_) + " clauses, but there are " +
                               std::to_string(clauses_) + " up to line " +
                               std::to_string(std::max(last_line_, header_line_)));
    formula_.clauses = clauses_;
    return std::move(formula_);
  }

 private:
  static constexpr std::size_t longest_word = 40;
  static constexpr std::size_t most_digits = 18;

  const int most_variables_;
  const bool keeps_clauses_;
  Formula formula_;
  Literals clause_;
  std::string word_;
  // The words of the header, while it is being read.
  std::vector<std::string> header_;
  long line_ = 1;
  long header_line_ = 0;
  // The last line that had a number of a clause.
  long last_line_ = 0;
  long declared_ = 0;
  long clauses_ = 0;
  bool follows_return_ = false;
  bool is_line_begun_ = false;
  bool is_in_comment_ = false;
  bool is_in_clause_ = false;
  bool has_end_mark_ = false;
  bool has_stray_zero_ = false;

  [[noreturn]] static void refuse(long line, const std::string &cause) {
    throw std::invalid_argument("line " + std::to_string(line) + ": " + cause);
  }

  static std::string quoted(std::string text) {
    for (char &character : text)
      if (character < ' ' || character > '~') character = '?';
    return "'" + text + "'";
  }

  // The number that the digits stand for, or -1.
  static long number_in(std::string_view digits) {
    if (digits.empty() || digits.size() > most_digits) return -1;
    long number = 0;
    for (const char digit : digits) {
      if (digit < '0' || digit > '9') return -1;
      number = 10 * number + (digit - '0');
    }
    return number;
  }

  void end_line() {
    end_word();
    if (!header_.empty()) take_header();
    is_in_comment_ = false;
    is_line_begun_ = false;
    ++line_;
  }

  void end_word() {
    if (word_.empty()) return;
    if (word_.front() & 0x80 || word_.back() == '\x1a') tidy_word();
    if (!word_.empty()) take_word();
    word_.clear();
  }

  // Editors leave byte-order marks, marks for the end of a file, and typographic minus signs.
  void tidy_word() {
    while (!word_.compare(0, 3, "\xef\xbb\xbf")) word_.erase(0, 3);
    while (!word_.empty() && word_.back() == '\x1a') word_.pop_back();
    if (!word_.compare(0, 3, "\xe2\x88\x92")) word_.replace(0, 3, "-");
  }

  void take_word() {
    const char first = word_.front();
    const bool starts_line = !is_line_begun_;
    is_line_begun_ = true;
    if (first == '#' || (first == 'c' && word_.size() == 1) || (starts_line && (first == 'c' || first == 'C'))) {
      is_in_comment_ = true;
    } else if (!header_.empty() || (starts_line && word_.size() == 1 && (first == 'p' || first == 'P'))) {
      if (header_.size() < 6) header_.push_back(word_);
    } else if (starts_line && first == '%') {
      has_end_mark_ = true;  // as in SATLIB
      is_in_comment_ = true;
    } else if (has_end_mark_) {
      // Only a header's count can show that nothing is lost here.
      if (!header_line_ && word_ != "0") refuse(line_, "the formula goes on after the % that ends it");
    } else {
      take_literal();
    }
  }

  void take_header() {
    if (header_line_) refuse(line_, "a second formula, where one is expected");
    if (last_line_) refuse(line_, "the header comes after a clause");
    const bool is_cnf = header_.size() == 4 && (header_[1] == "cnf" || header_[1] == "CNF");
    if (!is_cnf || number_in(header_[2]) < 0 || number_in(header_[3]) < 0) {
      std::string found;
      for (const std::string &word : header_) found += (found.empty() ? "" : " ") + word;
      refuse(line_, "not DIMACS: expected 'p cnf VARIABLES CLAUSES', found " + quoted(found));
    }
    count_variables(number_in(header_[2]));
    declared_ = number_in(header_[3]);
    header_line_ = line_;
    header_.clear();
  }

  void count_variables(long variables) {
    if (variables > most_variables_)
      refuse(line_, "more than the limit of " + std::to_string(most_variables_) + " variables");
    formula_.variables = std::max(formula_.variables, static_cast<int>(variables));
  }

  void take_literal() {
    const bool is_negative = word_.front() == '-';
    const bool has_sign = is_negative || word_.front() == '+';
    const long variable = number_in(std::string_view(word_).substr(has_sign ? 1 : 0));
    // An encoder that numbers its variables from 0 writes -0, which would end a clause early.
    if (variable < 0 || (is_negative && !variable)) refuse(line_, quoted(word_) + " is not a literal");
    last_line_ = line_;
    if (header_line_ && clauses_ == declared_) {
      // Some generators end the file with one 0 that their header does not count.
      if (variable || has_stray_zero_) refuse(line_, "more clauses than the " + as_declared(declared_));
      has_stray_zero_ = true;
      return;
    }
    if (variable > formula_.variables) {
      if (header_line_)
        refuse(line_, "variable " + std::to_string(variable) + " is above the " + as_declared(formula_.variables));
      count_variables(variable);
    }
    is_in_clause_ = variable != 0;
    if (!is_in_clause_) ++clauses_;
    if (keeps_clauses_) keep(static_cast<int>(is_negative ? -variable : variable));
  }

  void keep(int literal) {
    if (literal) return clause_.push_back(literal);
    formula_.add(clause_);
    clause_.clear();
  }

  std::string as_declared(long number) const {
    return std::to_string(number) + " declared on line " + std::to_string(header_line_);
  }
};

}  // namespace smallunsat::cnf
