// A depth-first walk over one cube: the leaves of a search tree from one position up to another.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

namespace smallunsat {

using Step = std::pair<int, int>;  // which child, out of how many
using Position = std::vector<Step>;

class Walk {
 public:
  struct Finished {};
  struct Stopped {
    Position position;
  };
  // Is told that all before a position is done. Returns whether to go on.
  using Progress = std::function<bool(const Position &)>;

  Walk(Position start, std::optional<Position> end, Progress progress, double report_seconds)
      : start_(std::move(start)),
        end_(std::move(end)),
        progress_(std::move(progress)),
        report_interval_(std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(report_seconds))) {
    while (end_ && !end_->empty() && end_->back().first == 0) end_->pop_back();
    if (end_ && end_->empty()) throw std::invalid_argument("the cube is empty");
  }

  template <class Visit>
  void children(int arity, Visit visit) {
    const std::size_t depth = path_.size();
    const bool replaying = !past_start_ && depth < start_.size();
    const bool near_end = end_ && shared_with_end_ == depth;
    if ((replaying && start_[depth].second != arity) || (near_end && (*end_)[depth].second != arity))
      throw std::runtime_error("the cube does not fit this engine's search tree");
    if (!replaying) past_start_ = true;
    path_.emplace_back(0, arity);
    for (int child = replaying ? start_[depth].first : 0; child < arity; ++child) {
      path_.back().first = child;
      if (near_end && child == (*end_)[depth].first) {
        if (depth + 1 == end_->size()) throw Finished{};
        shared_with_end_ = depth + 1;
      }
      if (past_start_) report();
      visit(child);
      past_start_ = true;
      if (shared_with_end_ > depth) throw Finished{};
    }
    path_.pop_back();
  }

  const Position &position() const { return path_; }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr unsigned steps_per_look = 64;

  Position start_, path_;
  std::optional<Position> end_;
  Progress progress_;
  Clock::duration report_interval_;
  bool past_start_ = false;
  std::size_t shared_with_end_ = 0;
  unsigned steps_ = 0;
  Clock::time_point next_report_{};

  void report() {
    if (++steps_ % steps_per_look || Clock::now() < next_report_) return;
    if (!progress_(path_)) throw Stopped{path_};
    next_report_ = Clock::now() + report_interval_;
  }
};

}  // namespace smallunsat
