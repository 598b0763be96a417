// Annealing over unsatisfiable skeletons, whose clauses get blocks with holes of the right signs.
#pragma once

#include "../search/moves.hpp"
#include "shapes.hpp"

namespace smallunsat::skeletons {

struct WalkRound {
  std::vector<Mask> start;
  int variables, clauses, deficiency, steps, most_weight;
  float fault_price, shortfall_price, first_temperature, last_temperature;
  Mask seed;
};

class Walk {
 public:
  Walk(const Limits &limits, const WalkRound &round, Shapes::Pricing pricing, const std::vector<Measure> &known)
      : limits_(limits), round_(round), random_(round.seed), shapes_(std::move(pricing)) {
    for (const Measure &measure : known) front_.push_back({measure, {}});
  }

  // The faultless skeletons on the way that neither each other nor a known measure makes needless.
  std::vector<std::vector<Weighted>> run(const std::function<bool()> &watch) {
    Skeleton current, next;
    for (Mask literals : round_.start) current.clauses.emplace_back().literals = literals;
    current.minimise(random_);
    const int first_size = current.size();
    float cost = rate(current);
    for (int step = 0; step < round_.steps && (step % 2048 || watch()); ++step) {
      const float share = static_cast<float>(step) / round_.steps;
      const float temperature = round_.first_temperature * (1 - share) + round_.last_temperature * share;
      next = current;
      work += 100 + current.size() * (current.size() + 50);
      if (!move(next)) continue;
      const float next_cost = rate(next);
      // The size that is asked for rises slowly, so that good skeletons grow out of good ones.
      const float wanted = first_size + (round_.clauses - first_size) * std::min(1.0f, 2 * share);
      const float shortfall = shortfall_of(next, wanted) - shortfall_of(current, wanted);
      if (!random_.accepts(next_cost - cost + round_.shortfall_price * shortfall, temperature)) continue;
      std::swap(current, next);
      cost = next_cost;
    }
    std::vector<std::vector<Weighted>> finds;
    for (const Find &find : front_)
      if (!find.clauses.empty()) finds.push_back(find.clauses);
    return finds;
  }

  std::int64_t work = 0;

 private:
  struct Find {
    Measure measure;
    std::vector<Weighted> clauses;
  };
  static constexpr float barred = 1e9;

  float shortfall_of(const Skeleton &skeleton, float wanted) const {
    return std::max(0.0f, wanted - skeleton.size()) + std::max(0, round_.deficiency - skeleton.deficiency());
  }

  // Several moves at once get past skeletons that cost too much.
  bool move(Skeleton &skeleton) {
    bool is_changed = false;
    do {
      if (limits_.one_sign && skeleton.literals() && !random_.below(12)) {
        flip(skeleton, random_.member(skeleton.literals()) / 2);
        is_changed = true;
      } else {
        is_changed |= Moves(skeleton, random_, round_.variables).make_one();
      }
    } while (!random_.below(3));
    return is_changed;
  }

  static void flip(Skeleton &skeleton, int variable) {
    const Mask both = literals_of(variable);
    for (Clause &clause : skeleton.clauses) {
      if (clause.literals & both) clause.literals ^= both;
      clause.witness ^= both;
    }
    skeleton.index();
  }

  // Also keeps the skeleton, if it is a find.
  float rate(const Skeleton &skeleton) {
    Tally tally(limits_);
    for (const Clause &clause : skeleton.clauses) {
      if (count(clause.literals) > std::min(2 * limits_.k, most_shape_width)) return barred;
      tally.add(clause.literals);
    }
    const int faults = tally.faults();
    float cost = round_.fault_price * faults;
    rated_.measure = {};
    rated_.clauses.resize(skeleton.size());
    for (int index = 0; index < skeleton.size(); ++index) {
      const Price *price = weigh(skeleton.clauses[index].literals, tally, rated_.clauses[index]);
      if (!price) return barred;
      cost += price->cost;
      rated_.measure.add(price->measure);
    }
    if (!faults && skeleton.size() > 1) offer(rated_);
    return cost;
  }

  // The clause is offered all that its literals have to spare, and is charged what its block uses.
  const Price *weigh(Mask literals, Tally &tally, Weighted &clause) {
    clause = {};
    for (int literal : Bits{literals}) clause.add(literal, 1);
    const Price *light = shapes_.price_of(clause);
    if (light && light->cost <= 1) return light;
    Weighted offered;
    for (int literal : Bits{literals}) offered.add(literal, 1 + tally.spare(literal, round_.most_weight - 1));
    const Price *heavy = shapes_.price_of(offered);
    if (!heavy || (light && light->cost <= heavy->cost)) return light;
    clause = offered;
    auto used = heavy->used.begin();
    for (const auto &pair : clause) tally.charge(pair.first, *used++ - 1);
    return heavy;
  }

  void offer(const Find &find) {
    for (const Find &other : front_)
      if (other.measure.is_within(find.measure)) return;
    const auto is_beaten = [&](const Find &other) { return find.measure.is_within(other.measure); };
    front_.erase(std::remove_if(front_.begin(), front_.end(), is_beaten), front_.end());
    front_.push_back(find);
  }

  const Limits &limits_;
  const WalkRound &round_;
  Random random_;
  Shapes shapes_;
  Find rated_;
  std::vector<Find> front_;
};

}  // namespace smallunsat::skeletons
