// One round of simulated annealing over weighted skeletons (docs/constructions.md).
#pragma once

#include "finds.hpp"
#include "moves.hpp"
#include "weights.hpp"

namespace smallunsat::skeletons {

// rounds.py says what each means.
struct Round {
  Target target;
  std::vector<std::vector<std::pair<int, int>>> start;
  int variables, deficiency, steps;
  double largest_block;
  std::vector<float> hole_prices;
  float first_temperature, last_temperature, clause_bonus;
  Mask seed;
};

class Annealing {
 public:
  Annealing(Bounds bounds, const std::vector<Block> &blocks, double size_to_beat, const Round &round)
      : round_(round),
        random_(round.seed),
        prices_(blocks, round.largest_block, round.target, round.hole_prices),
        weights_(bounds, round.target, prices_, random_),
        finds_(blocks, round.target, prices_, size_to_beat),
        temperature_(round.first_temperature) {}

  std::vector<Find> run(const std::function<bool()> &watch) {
    if (!start()) return {};
    const float cooling = std::pow(round_.last_temperature / round_.first_temperature, 1.0f / round_.steps);
    for (int step = 1; step <= round_.steps && (step % steps_between_looks || watch()); ++step) {
      temperature_ *= cooling;
      take_step();
    }
    return std::move(finds_.all);
  }

 private:
  static constexpr int steps_between_looks = 256, idle_tries = 6;

  bool start() {
    for (const auto &weights : round_.start) {
      Clause &clause = current_.clauses.emplace_back();
      for (const auto &[literal, weight] : weights) clause.add(2 * (std::abs(literal) - 1) + (literal < 0), weight);
    }
    current_.minimise(random_);
    if (!weights_.fit(current_, temperature_)) return false;
    offer();
    return true;
  }

  void take_step() {
    trial_ = current_;
    if (!Moves(trial_, random_, round_.variables).make_one()) return tune_all(idle_tries);
    const int gain = shortfall(current_) - shortfall(trial_);
    if (gain < 0 || !weights_.fit(trial_, temperature_ / 2)) return;
    const Mask changed = changed_clauses();
    weights_.tune(trial_, changed, count(changed), temperature_ / 4);
    const float bonus = round_.clause_bonus * temperature_ * (trial_.size() - current_.size());
    if (!gain && !random_.accepts(cost(trial_) - cost(current_) - bonus, temperature_)) return;
    std::swap(current_, trial_);
    if (current_.size() != trial_.size() || current_.literals() != trial_.literals()) current_.minimise(random_);
    offer();
  }

  void tune_all(int tries) {
    const float before = cost(current_);
    weights_.tune(current_, first_bits(current_.size()), tries, temperature_);
    if (cost(current_) < before) offer();
  }

  // Splitting has already found the best of deficiency 1.
  void offer() {
    if (current_.deficiency() > 1) finds_.offer(current_);
  }

  int shortfall(const Skeleton &skeleton) const { return std::max(0, round_.deficiency - skeleton.deficiency()); }

  static float cost(const Skeleton &skeleton) {
    float total = 0;
    for (const Clause &clause : skeleton.clauses) total += clause.cost;
    return total;
  }

  // Moves keep the order of the clauses, so each is looked for a little further on only.
  Mask changed_clauses() const {
    Mask changed = 0;
    for (int index = 0; index < trial_.size(); ++index) {
      const Clause &clause = trial_.clauses[index];
      const auto is_same = [&](const Clause &old) {
        return old.literals == clause.literals && old.signature == clause.signature;
      };
      const auto from = current_.clauses.begin() + std::min(index, current_.size());
      if (std::none_of(from, current_.clauses.end(), is_same)) changed |= bit(index);
    }
    return changed;
  }

  const Round &round_;
  Random random_;
  Prices prices_;
  Weights weights_;
  Finds finds_;
  Skeleton current_, trial_;
  float temperature_;
};

}  // namespace smallunsat::skeletons
