// A guide that walks a random part of the tree, and estimates the time and the work that all of it takes.
//
// Like nodes form a stratum. A node is entered with a chance that falls as its stratum grows, and
// then stands for those left out. So the estimate is unbiased, and rare kinds of node are not missed.
#pragma once

#include <random>
#include <unordered_map>

#include "workshop.hpp"

namespace smallunsat {

class Sampler : public Guide {
 public:
  // The first `effort` nodes of a stratum are all entered, and about as many of each e-fold growth.
  Sampler(double effort, Mask seed, long most_work = std::numeric_limits<long>::max())
      : effort_(effort), most_work_(most_work), chance_(seed) {}

  double seconds() const { return seconds_; }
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
    const double own = weights_.back(), weight = std::max(own, (sizes_[stratum] += own) / effort_);
    const bool enters = !has_given_up() && static_cast<double>(chance_() >> 11) * 0x1p-53 * weight < own;
    if (enters) weights_.push_back(weight);
    since_ = Clock::now();
    return enters;
  }

  void leave(Stage) override {
    book();
    weights_.pop_back();
  }

  // Also out of the nodes in which a cube has ended.
  void leave_all() {
    book();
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
  std::unordered_map<Mask, double> sizes_;
  std::vector<double> weights_{1};
  double seconds_ = 0, work_ = 0;
  long spent_ = 0;
  Clock::time_point since_ = Clock::now();

  void count_work(int work) { spent_ += work, work_ += weights_.back() * work; }

  void book() {
    const Clock::time_point now = Clock::now();
    seconds_ += weights_.back() * std::min(longest_step, std::chrono::duration<double>(now - since_).count());
    since_ = now;
  }
};

}  // namespace smallunsat
