// One round of the search with a prescribed symmetry (docs/constructions.md).
//
// A skeleton is unsatisfiable if its orbits exclude every point, so this is a covering problem under the
// capacities of the counters. A step takes a few items out, and puts in those that exclude the most for their
// price until none fits. Annealing decides whether to keep the result. Each cover that is reached lowers the
// limit on the size, and the search goes on from it.
#pragma once

#include <functional>

#include "points.hpp"

namespace smallunsat::skeletons {

// A type, and a literal for each of its weights in turn.
using TypedClause = std::pair<int, std::vector<int>>;

// symmetric_rounds.py says what each means.
struct CoverRound {
  Permutations group;
  int variables, most_size;
  std::vector<ClauseType> types;
  std::vector<int> most_holes;
  std::vector<TypedClause> start;
  Scarcity scarcity;
  float temperature, noise;
  std::int64_t patience;
  Mask seed;
};

class Cover {
 public:
  Cover(const Limits &limits, const CoverRound &round)
      : round_(round),
        random_(round.seed),
        counters_(limits, round.group, round.variables, round.most_size, round.most_holes, round.scarcity),
        orbits_(round.group, round.variables, round.types, limits.one_sign, counters_),
        open_(round.group, round.variables, orbits_, random_) {}

  // One clause of each orbit of the smallest cover that it reaches, or none.
  std::vector<TypedClause> run(const std::function<bool()> &watch) {
    std::vector<int> best, current = start();
    float energy = std::numeric_limits<float>::infinity();
    int fewest = open_.total();
    const std::int64_t began = work();
    std::int64_t asked = began;
    const std::int64_t most_steps = steps_per_item * orbits_.items.size();
    for (std::int64_t step = 0;; ++step) {
      const float effort = best.empty() ? effort_for(fewest) : most_effort;
      if (work() - began >= effort * round_.patience || step >= effort * most_steps) break;
      if (work() > asked + work_between_looks) {
        if (!watch()) break;
        asked = work();
      }
      chosen_ = current;
      take_out();
      const int open = refill();
      if (!open) {
        current = best = chosen_;
        counters_.capacities[Counters::of_clauses] -= room_[Counters::of_clauses] + 1;
        energy = std::numeric_limits<float>::infinity();
        continue;
      }
      fewest = std::min(fewest, open);
      const float new_energy = std::log(open + open_.total() * flat_share);
      if (!random_.accepts(new_energy - energy, round_.temperature)) continue;
      energy = new_energy;
      current = chosen_;
    }
    std::vector<TypedClause> clauses;
    for (int item : best) clauses.push_back(typed_clause(orbits_.items[item]));
    return clauses;
  }

  std::int64_t work() const { return work_ + orbits_.work + open_.work; }

 private:
  static constexpr int steps_per_item = 5, work_between_looks = 10'000'000;
  static constexpr float most_effort = 10;
  // Below this share of open points the energy levels off, so that a near miss does not trap the search.
  static constexpr float flat_share = 0.004f;

  // A round that comes close to a cover goes on for longer.
  float effort_for(int fewest) const { return std::clamp(0.03f * open_.total() / fewest, 0.3f, 4.0f); }

  TypedClause typed_clause(const Item &item) const {
    const std::uint8_t *literals = orbits_.literals_of(orbits_.orbits[item.orbit]);
    OrbitWeights weights = item.weights;
    TypedClause clause{item.type, {}};
    for (int weight : round_.types[item.type].weights) {
      const auto place = std::find(weights.begin(), weights.end(), weight);
      clause.second.push_back(literals[place - weights.begin()]);
      *place = 0;
    }
    return clause;
  }

  // The items of the round's start. The first step takes out what exceeds a capacity.
  std::vector<int> start() {
    std::vector<int> items;
    if (round_.start.empty()) return items;
    std::map<Mask, const TypedClause *> wanted;
    for (const TypedClause &clause : round_.start)
      wanted[mask_of(clause.second.data(), clause.second.size())] = &clause;
    for (std::size_t index = 0; index < orbits_.items.size(); ++index) {
      const Item &item = orbits_.items[index];
      const Orbit &orbit = orbits_.orbits[item.orbit];
      const auto match = wanted.find(mask_of(orbits_.literals_of(orbit), orbit.width));
      if (match != wanted.end() && has_type_and_weights(item, *match->second)) items.push_back(index);
    }
    work_ += 10 * orbits_.items.size();
    return items;
  }

  template <class Literal>
  static Mask mask_of(const Literal *literals, int width) {
    Mask mask = 0;
    for (int at = 0; at < width; ++at) mask |= bit(literals[at]);
    return mask;
  }

  bool has_type_and_weights(const Item &item, const TypedClause &clause) const {
    const auto &[type, literals] = clause;
    if (item.type != type) return false;
    const Mask all = mask_of(literals.data(), literals.size());
    for (std::size_t at = 0; at < literals.size(); ++at) {
      const int place = count(all & first_bits(literals[at]));
      if (item.weights[place] != round_.types[type].weights[at]) return false;
    }
    return true;
  }

  void charge(int item, int times) {
    const Bundle &bundle = orbits_.bundles[orbits_.items[item].bundle];
    for (const auto &[counter, amount] : bundle.load) room_[counter] -= times * amount;
  }

  // Takes out one to three items, and more while a capacity is exceeded. The last is mostly barred from returning.
  void take_out() {
    room_ = counters_.capacities;
    for (int item : chosen_) charge(item, 1);
    const auto is_overfull = [&] { return *std::min_element(room_.begin(), room_.end()) < 0; };
    barred_ = -1;
    for (int left = 1 + random_.below(2) + !random_.below(4); !chosen_.empty() && (left > 0 || is_overfull()); --left) {
      std::swap(chosen_[random_.below(chosen_.size())], chosen_.back());
      barred_ = chosen_.back();
      charge(barred_, -1);
      chosen_.pop_back();
    }
    if (random_.below(3) == 0) barred_ = -1;
    work_ += 100 + 10 * chosen_.size();
  }

  // Returns how many points stay open.
  int refill() {
    open_.open_all();
    for (int item : chosen_) open_.exclude(orbits_.items[item].orbit);
    fitting_.resize(orbits_.bundles.size());
    std::iota(fitting_.begin(), fitting_.end(), 0);
    // If the first choice saw all items, it would mostly undo the step.
    for (int stride = 1 << random_.below(3);; stride = 1) {
      const int open = open_.size();
      if (!open) return 0;
      keep_fitting();
      if (fitting_.empty()) return open;
      const int item = best_item(open_.choose_counted(open), stride);
      if (item < 0 && stride == 1) return open;
      if (item < 0) continue;
      chosen_.push_back(item);
      charge(item, 1);
      open_.exclude(orbits_.items[item].orbit);
    }
  }

  void keep_fitting() {
    Mask full = 0;
    for (std::size_t counter = 0; counter < std::min<std::size_t>(64, room_.size()); ++counter)
      full |= Mask{!room_[counter]} << counter;
    work_ += 20 + 3 * fitting_.size();
    const auto fails = [&](int index) {
      const Bundle &bundle = orbits_.bundles[index];
      return bundle.uses & full || !bundle.fits(room_);
    };
    fitting_.erase(std::remove_if(fitting_.begin(), fitting_.end(), fails), fitting_.end());
  }

  // The item with the most gain for its price, among every `stride`th. One that leaves no point open wins.
  int best_item(int counted, int stride) {
    int best = -1;
    float best_value = 0;
    std::size_t at = random_.below(stride);
    for (int index : fitting_) {
      const Bundle &bundle = orbits_.bundles[index];
      const auto &members = bundle.orbits_and_items;
      const float most_factor = (1 + round_.noise) / bundle.price;
      for (; at < members.size(); at += stride) {
        const auto [orbit, item] = members[at];
        int gain = open_.gain(orbit);
        if (gain == counted) gain *= 1000;
        if (gain * most_factor <= best_value || item == barred_) continue;
        const float value = gain * (1 + round_.noise * random_.fraction()) / bundle.price;
        if (value <= best_value) continue;
        best = item;
        best_value = value;
      }
      at -= members.size();
    }
    work_ += 8 * fitting_.size();
    return best;
  }

  const CoverRound &round_;
  Random random_;
  Counters counters_;
  Orbits orbits_;
  OpenPoints open_;
  std::vector<int> chosen_, room_, fitting_;
  int barred_ = -1;
  std::int64_t work_ = 0;
};

}  // namespace smallunsat::skeletons
