// Takes a depth-first search through one cube, so that it can be stopped, resumed and shared out.
//
// The search makes every choice through `children`, so the choices so far name a position in the tree. A cube is the
// stretch from one position up to another. The walk replays the choices that lead to the start, reports its position
// now and then, and ends by an exception at the cube's end or when it is told to stop.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "../core/bits.hpp"

namespace smallunsat {

using Step = std::pair<int, int>;  // which child, out of how many
using Position = std::vector<Step>;

struct Cube {
  Position start;
  std::optional<Position> end;

  bool operator==(const Cube &other) const { return start == other.start && end == other.end; }

  std::size_t parting_depth() const {
    return end ? std::mismatch(start.begin(), start.end(), end->begin(), end->end()).first - start.begin() : 0;
  }
};

class Walk {
 public:
  struct Finished {};
  struct Stopped {
    Position position;
  };
  // Is told that all before a position is done. Returns whether to go on.
  using Progress = std::function<bool(const Position &)>;

  Walk(Cube cube, Progress progress, double report_seconds)
      : start_(std::move(cube.start)),
        end_(std::move(cube.end)),
        progress_(std::move(progress)),
        report_interval_(std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(report_seconds))) {
    while (end_ && !end_->empty() && end_->back().first == 0) end_->pop_back();
    if (end_ && end_->empty()) throw std::invalid_argument("the cube is empty");
  }

  // Makes one choice of the search: visits those of `arity` children that lie in the cube.
  template <class Visit>
  void children(int arity, const Visit &visit) {
    const std::size_t depth = path_.size();
    const bool replaying = !past_start_ && depth < start_.size();
    const bool near_end = end_ && shared_with_end_ == depth;
    if ((replaying && start_[depth].second != arity) || (near_end && (*end_)[depth].second != arity))
      throw std::runtime_error("the cube does not fit this engine's search tree");
    if (!replaying) past_start_ = true;
    if (!arity) return;
    path_.emplace_back(0, arity);
    for (int child = replaying ? start_[depth].first : 0; child < arity; ++child) {
      path_.back().first = child;
      if (near_end && child == (*end_)[depth].first) {
        if (depth + 1 == end_->size()) throw Finished{};
        shared_with_end_ = depth + 1;
      }
      if (past_start_ && !(++steps_ % steps_per_look) && Clock::now() >= next_report_) report();
      visit(child);
      past_start_ = true;
      if (shared_with_end_ > depth) throw Finished{};
    }
    path_.pop_back();
  }

  // Visits the subsets of this size, each joined with `chosen`. Each element is one level of the tree.
  template <class Visit>
  void subsets(Mask from, int size, const Visit &visit, Mask chosen = 0) {
    if (!size || count(from) == size) return visit(size ? chosen | from : chosen);
    children(std::max(0, count(from) - size + 1), [&](int index) {
      Mask rest = from;
      while (index--) rest &= rest - 1;
      subsets(rest & (rest - 1), size - 1, visit, chosen | (rest & -rest));
    });
  }

  // For long work within one node: reports only if nothing else has for a while.
  void keep_reporting() {
    if (Clock::now() >= last_report_ + longest_silence) report();
  }

  // The same, for inner loops.
  void tick() {
    if (!(++ticks_ % steps_per_look)) keep_reporting();
  }

  // Roughly how much of the present node's subtree lies after the cube's start.
  double share_ahead() const {
    double share = 1;
    for (std::size_t depth = start_.size(); !past_start_ && depth-- > path_.size();)
      share = (share + start_[depth].second - 1 - start_[depth].first) / start_[depth].second;
    return past_start_ || start_.size() <= path_.size() ? 1 : std::min(share, 0.99);
  }

  const Position &position() const { return past_start_ ? path_ : start_; }

  [[noreturn]] void stop() const { throw Stopped{position()}; }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr unsigned steps_per_look = 64;
  static constexpr std::chrono::milliseconds longest_silence{100};

  Position start_, path_;
  std::optional<Position> end_;
  Progress progress_;
  Clock::duration report_interval_;
  bool past_start_ = false;
  std::size_t shared_with_end_ = 0;
  unsigned steps_ = 0, ticks_ = 0;
  Clock::time_point next_report_{}, last_report_ = Clock::now();

  void report() {
    if (!progress_(position())) stop();
    last_report_ = Clock::now();
    next_report_ = last_report_ + report_interval_;
  }
};

}  // namespace smallunsat
