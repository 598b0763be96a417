// Walks a cube of the search tree, and writes down the part of the proof that it passes.
// docs/certificates.md gives the format.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>

#include "../../engines/core/bits.hpp"

namespace smallunsat::certificate {

enum class Tag : char {
  end, skip, cite, grow, exclude, finish, misfit, blocked, absent, needless, outside, overlap, lemma
};

struct Bytes {
  std::string text;

  Bytes() = default;
  explicit Bytes(Tag tag) : text(1, static_cast<char>(tag)) {}

  Bytes &number(std::uint64_t value) {
    for (; value >= 128; value >>= 7) text += static_cast<char>(value | 128);
    text += static_cast<char>(value);
    return *this;
  }

  Bytes &then(const Bytes &more) {
    text += more.text;
    return *this;
  }

  template <class Numbers>
  Bytes &numbers(const Numbers &values) {
    number(values.size());
    for (auto value : values) number(value);
    return *this;
  }

  Bytes &members(Mask set) {
    number(count(set));
    for (int member : Bits{set}) number(member);
    return *this;
  }
};

using Clock = std::chrono::steady_clock;

// Each step is (which child, out of how many).
using Path = std::vector<std::pair<int, int>>;

class Transcript {
 public:
  // Is given the records that take the proof up to a position, or to the cube's end. Returns whether to go on.
  using Report = std::function<bool(const std::optional<Path> &, const std::string &)>;
  struct Stopped {};

  Transcript(Path start, std::optional<Path> end, Report report)
      : start_(std::move(start)), end_(std::move(end)), report_(std::move(report)) {
    while (end_ && !end_->empty() && !end_->back().first) end_->pop_back();
  }

  // Records a rule that leaves `cases` cases, and visits those that lie in the cube.
  template <class Visit>
  void node(Bytes rule, std::size_t cases, Visit visit) {
    if (!cases) return leaf(rule.then(Bytes(Tag::end)));
    const int arity = static_cast<int>(cases);
    const std::size_t depth = path_.size();
    int first = 0, stop = arity;
    if (lies_on(start_, arity)) first = start_[depth].first;
    if (end_ && lies_on(*end_, arity)) stop = (*end_)[depth].first + (depth + 1 < end_->size());

    records_.back().spine.push_back({std::move(rule.text)});
    for (int index = first; index < stop; ++index) {
      path_.emplace_back(index, arity);
      if (is_due() && (index > first || !leads_to(start_))) flush();
      records_.back().spine.back().current = index;
      visit(static_cast<std::size_t>(index));
      path_.pop_back();
    }
    Record &record = records_.back();
    if (record.spine.back().is_open) record.text += static_cast<char>(Tag::end);
    record.spine.pop_back();
  }

  // Records the whole proof of the current case.
  void leaf(const Bytes &proof) {
    Record &record = records_.back();
    for (Level &level : record.spine) {
      if (!level.is_open) record.text += level.rule, level.is_open = true;
      if (level.written > level.current) continue;
      record.text.append(static_cast<std::size_t>(level.current - level.written), static_cast<char>(Tag::skip));
      level.written = level.current + 1;
    }
    record.text += proof.text;
    unreported_ += proof.text.size();
  }

  // What `prove` records is a proof of the lemma with this heading.
  template <class Prove>
  void lemma(Bytes heading, Prove prove) {
    if (end_ && end_->empty()) return;
    records_.push_back({"", {{std::move(heading.text)}}});
    prove();
    close(records_.back());
    records_.pop_back();
  }

  // Where the cube starts below the current place, if it does.
  std::optional<Path> start_below() const {
    if (!leads_to(start_)) return std::nullopt;
    return Path(start_.begin() + static_cast<std::ptrdiff_t>(path_.size()), start_.end());
  }

  void finish() { report_(std::nullopt, closed_); }

 private:
  // The checker holds one record in memory at a time.
  static constexpr std::size_t report_bytes = 1 << 16;
  static constexpr std::chrono::milliseconds report_time{250};

  // A rule on the way to the current case. It is written only once a leaf below it is.
  struct Level {
    std::string rule;
    int current = 0, written = 0;
    bool is_open = false;
  };

  struct Record {
    std::string text;
    std::vector<Level> spine;
  };

  const Path start_;
  std::optional<Path> end_;
  const Report report_;
  Path path_;
  std::vector<Record> records_;
  std::string closed_;
  std::size_t unreported_ = 0;
  Clock::time_point due_ = Clock::now() + report_time;

  bool leads_to(const Path &bound) const {
    return path_.size() <= bound.size() && std::equal(path_.begin(), path_.end(), bound.begin());
  }

  bool lies_on(const Path &bound, int arity) const {
    if (path_.size() >= bound.size() || !leads_to(bound)) return false;
    const auto [child, siblings] = bound[path_.size()];
    if (siblings != arity || child >= arity) throw std::runtime_error("the cube belongs to another search tree");
    return true;
  }

  bool is_due() const { return unreported_ >= report_bytes || Clock::now() >= due_; }

  void close(Record &record) {
    for (Level &level : record.spine) {
      if (level.is_open) record.text += static_cast<char>(Tag::end);
      level.is_open = false, level.written = 0;
    }
    closed_ += record.text;
    record.text.clear();
  }

  void flush() {
    for (Record &record : records_) close(record);
    if (!report_(path_, closed_)) throw Stopped{};
    closed_.clear();
    unreported_ = 0;
    due_ = Clock::now() + report_time;
  }
};

}  // namespace smallunsat::certificate
