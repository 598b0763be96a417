// Writes the records of a certificate while lift walks its tree (docs/certificates.md).
//
// The checker completes each formula by itself, and asks for a record of each child that is small or has children. So
// a record is just a formula, and is written when the walk leaves it. A formula that took long gets several records,
// each for a part of the work, so that the checker's time can be shared out too.
#pragma once

#include <string>

#include "node.hpp"

namespace smallunsat {

class CertificateWriter {
 public:
  // Is given some records, and the steps that the search took for them.
  using Write = std::function<void(const std::string &, long)>;

  struct Settings {
    int cited_up_to;  // so many clauses
    long part_work;   // a formula that takes more steps is shared out
  };

  // How things stood when the walk came to a formula.
  struct Arrival {
    long work, written;
    double share_ahead;  // below 1 if the cube starts within the formula's subtree
  };

  CertificateWriter(Settings settings, Write write) : settings_(settings), write_(std::move(write)) {}

  Arrival arrive(const Context &context) const { return {context.work, written_, context.walk.share_ahead()}; }

  // Just one walk leaves a formula, however the search is cut. It may not have seen the children.
  void leave(const Context &context, Node &node, const Arrival &arrival) {
    const bool is_cited = context.draft.size() <= settings_.cited_up_to || node.has_child || arrival.share_ahead < 1;
    if (!is_cited || !node.is_genuine()) return;
    const long own = context.work - arrival.work - (written_ - arrival.written);
    const double whole = static_cast<double>(own) / std::max(arrival.share_ahead, 1.0 / most_parts);
    const int parts =
        static_cast<int>(std::min<double>(most_parts, 1 + whole / static_cast<double>(settings_.part_work)));
    written_ += own;
    for (int part = 0; part < parts; ++part) {
      append(context.draft, parts, part);
      if ((unsent_work_ += parts > 1 ? settings_.part_work : own) >= settings_.part_work) flush();
    }
  }

  void flush() {
    if (!unsent_.empty()) write_(std::exchange(unsent_, {}), std::exchange(unsent_work_, 0));
  }

 private:
  static constexpr int most_parts = 256, last_literal = 128;

  const Settings settings_;
  const Write write_;
  std::string unsent_;
  long written_ = 0, unsent_work_ = 0;

  void append(const Draft &draft, int parts, int part) {
    for (int byte : {draft.size(), parts - 1, part}) unsent_.push_back(static_cast<char>(byte));
    for (int index = 0; index < draft.size(); ++index) {
      const Mask clause = draft.clause(index);
      for (int literal : Bits{clause})
        unsent_.push_back(static_cast<char>(literal + (literal == highest(clause) ? last_literal : 0)));
    }
  }
};

}  // namespace smallunsat
