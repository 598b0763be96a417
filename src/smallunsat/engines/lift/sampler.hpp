// A guide that walks a random part of the tree, and estimates the time and the work that all of it takes.
//
// Like nodes form a stratum. A node is entered with a chance that falls as its stratum grows, and
// then stands for those left out. So the estimate is unbiased, and rare kinds of node are not missed.
#pragma once

#include <random>
#include <unordered_map>
#include <utility>

#include "workshop.hpp"

namespace smallunsat {

// How many nodes each stratum has.
using Sizes = std::unordered_map<Mask, double>;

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

class Sampler : public Guide {
 public:
  // The first `effort` nodes of a stratum are all entered, and about as many of each e-fold growth.
  Sampler(double effort, Mask seed, long most_work = std::numeric_limits<long>::max())
      : effort_(effort), most_work_(most_work), chance_(seed) {}

  // Earlier samples tell how large a stratum will grow. So its late nodes get the same chance as its
  // early ones, and the estimate errs alike all along the tree.
  void expect(const Sizes &sizes) { expected_ = &sizes; }
  // Books the time at this walk's positions, until `leave_all`.
  void follow(const Walk &walk) { walk_ = &walk, since_ = Clock::now(); }

  const Sizes &sizes() const { return sizes_; }
  const Marks::List &marks() const { return marks_.list(); }
  double work() const { return work_; }
  // The work of the sample itself.
  long spent() const { return spent_; }
  bool has_given_up() const { return spent_ > most_work_; }

  void count_models(int models) override { count_work(models); }

  bool enter(Stage stage, const Draft &draft, Shape to_add) override {
    const Mask rest = to_add.bytes * 256 + draft.variables * 4 + static_cast<Mask>(stage);
    return enter(scramble(scramble(draft.shape().bytes) + rest));
  }

  bool enter(Mask stratum) {
    book();
    count_work(work_of_a_node);
    const double own = weights_.back(), size = std::max(sizes_[stratum] += own, expected(stratum));
    const double weight = std::max(own, size / effort_);
    const bool enters = !has_given_up() && static_cast<double>(chance_() >> 11) * 0x1p-53 * weight < own;
    if (enters) weights_.push_back(weight);
    if (walk_) since_ = Clock::now();
    return enters;
  }

  void leave(Stage) override {
    book();
    weights_.pop_back();
    if (walk_) since_ = Clock::now();
  }

  // Also out of the nodes in which a cube has ended.
  void leave_all() {
    walk_ = nullptr;
    weights_.resize(1);
  }

 private:
  using Clock = std::chrono::steady_clock;
  // Longer gaps are work that is done once, or time that another process had.
  static constexpr double longest_step = 2e-4;
  static constexpr int work_of_a_node = 8;

  const double effort_;
  const long most_work_;
  std::mt19937_64 chance_;
  Sizes sizes_;
  const Sizes *expected_ = nullptr;
  const Walk *walk_ = nullptr;
  Marks marks_;
  std::vector<double> weights_{1};
  double work_ = 0;
  long spent_ = 0;
  Clock::time_point since_ = Clock::now();

  void count_work(int work) { spent_ += work, work_ += weights_.back() * work; }

  double expected(Mask stratum) const {
    if (!expected_) return 0;
    const auto known = expected_->find(stratum);
    return known == expected_->end() ? 0 : known->second;
  }

  void book() {
    if (!walk_) return;
    const double seconds = std::chrono::duration<double>(Clock::now() - since_).count();
    marks_.add(walk_->position(), weights_.back() * std::min(longest_step, seconds));
  }
};

}  // namespace smallunsat
