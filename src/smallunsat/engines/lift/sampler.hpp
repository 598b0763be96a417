// Estimates the time and the work that a tree takes, by walking a random part of it.
//
// This is Knuth's estimator with strata. Like nodes form a stratum. A node is entered with a chance that falls as its
// stratum grows, and then stands for those left out. So the estimate is unbiased, and rare kinds of node are not
// missed. The smallest formulas are all made, as a few of them have most of the work below them.
#pragma once

#include <random>
#include <unordered_map>
#include <utility>

#include "context.hpp"

namespace smallunsat {

// What samples have learnt of a tree.
struct Statistics {
  // How many nodes each stratum has.
  std::unordered_map<Mask, double> strata;
  // The work of making the formulas with so many clauses.
  std::array<double, max_clauses + 1> levels{};

  // Averages in the other one, with this weight.
  void blend(const Statistics &other, double share) {
    for (auto &[stratum, size] : strata) size *= 1 - share;
    for (const auto &[stratum, size] : other.strata) strata[stratum] += share * size;
    for (std::size_t level = 0; level < levels.size(); ++level)
      levels[level] += share * (other.levels[level] - levels[level]);
  }

  // The most clauses up to which all formulas can be made with this work.
  int affordable(double work) const {
    if (strata.empty()) return 0;
    int level = 0;
    while (level < max_clauses && (work -= levels[level + 1]) >= 0) ++level;
    return level;
  }
};

// Positions, each with the estimated seconds since the one before. It keeps a few hundred, evenly spaced.
class Marks {
 public:
  using List = std::vector<std::pair<Position, double>>;

  const List &list() const { return list_; }

  void add(const Position &position, double seconds) {
    if (list_.empty() || list_.back().second >= spacing_) list_.emplace_back(position, 0);
    // A mark stands where most of its time is.
    else if (seconds > list_.back().second) list_.back().first = position;
    list_.back().second += seconds;
    while (list_.size() > most) thin_out();
  }

 private:
  static constexpr std::size_t most = 256;

  List list_;
  double spacing_ = 1e-6;

  void thin_out() {
    spacing_ *= 2;
    for (const auto &[position, seconds] : std::exchange(list_, {})) add(position, seconds);
  }
};

// The marks, the estimated steps, and the steps of the sample itself.
using Sample = std::tuple<Marks::List, double, long>;

// The guide that draws one sample.
class Sampler : public Guide {
 public:
  struct Request {
    // The first `effort` nodes of a stratum are all entered, and about as many of each e-fold growth.
    double effort;
    Mask seed;
    bool is_timed;
    // It gives up once it has taken more steps than the first, or its estimate is above the second.
    double most_spent, most_work;
  };

  // Earlier samples tell how large a stratum will grow. So its late nodes get the same chance as its
  // early ones, and the estimate errs alike all along the tree.
  Sampler(const Request &request, const Statistics &expected)
      : request_(request),
        random_(request.seed),
        expected_(expected),
        whole_up_to_(expected.affordable(request.effort * work_on_top)) {}

  // Records the time at this walk's positions, until `leave_all`.
  void follow(const Walk &walk) {
    if (request_.is_timed) walk_ = &walk, since_ = Clock::now();
  }

  const Statistics &statistics() const { return statistics_; }
  Sample result() const { return {marks_.list(), work_, spent_}; }
  bool has_given_up() const { return static_cast<double>(spent_) > request_.most_spent || work_ > request_.most_work; }

  void count_work(long work) override {
    const double weighted = weights_.back() * static_cast<double>(work);
    spent_ += work, work_ += weighted, statistics_.levels[levels_.back()] += weighted;
  }

  bool enter(Stage stage, const Draft &draft, Shape to_add) override {
    const Mask rest = to_add.bytes * 256 + draft.variables * 4 + static_cast<Mask>(stage);
    return enter(scramble(scramble(draft.shape().bytes) + rest), draft.size() + to_add.size());
  }

  bool enter(Mask stratum, int level) {
    record_time();
    count_work(work_of_a_node);
    const double own = weights_.back(), size = std::max(statistics_.strata[stratum] += own, expected(stratum));
    // The second test is for a top that earlier samples took for far smaller than it is.
    const bool is_on_top = level <= whole_up_to_ && statistics_.levels[level] < request_.effort * work_on_top;
    const double weight = is_on_top ? own : std::max(own, size / request_.effort);
    const bool enters = !has_given_up() && static_cast<double>(random_() >> 11) * 0x1p-53 * weight < own;
    if (enters) weights_.push_back(weight), levels_.push_back(level);
    if (walk_) since_ = Clock::now();
    return enters;
  }

  void leave(Stage) override {
    record_time();
    weights_.pop_back(), levels_.pop_back();
    if (walk_) since_ = Clock::now();
  }

  // Also out of the nodes in which a cube has ended.
  void leave_all() {
    walk_ = nullptr;
    weights_.resize(1), levels_.resize(1);
  }

 private:
  using Clock = std::chrono::steady_clock;
  // Longer gaps are work that is done once, or time that another process had.
  static constexpr double longest_step = 2e-4;
  static constexpr int work_of_a_node = 4;
  // For each unit of effort.
  static constexpr double work_on_top = 400'000;

  const Request request_;
  std::mt19937_64 random_;
  Statistics statistics_;
  const Statistics &expected_;
  const int whole_up_to_;
  const Walk *walk_ = nullptr;
  Marks marks_;
  // Of the nodes on the path.
  std::vector<double> weights_{1};
  std::vector<int> levels_{0};
  double work_ = 0;
  long spent_ = 0;
  Clock::time_point since_ = Clock::now();

  double expected(Mask stratum) const {
    const auto known = expected_.strata.find(stratum);
    return known == expected_.strata.end() ? 0 : known->second;
  }

  void record_time() {
    if (!walk_) return;
    const double seconds = std::chrono::duration<double>(Clock::now() - since_).count();
    marks_.add(walk_->position(), weights_.back() * std::min(longest_step, seconds));
  }
};

}  // namespace smallunsat
