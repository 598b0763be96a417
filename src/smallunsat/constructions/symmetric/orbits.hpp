// The orbits of weighted clauses that a symmetric skeleton can be made of.
#pragma once

#include <unordered_map>

#include "counters.hpp"

namespace smallunsat::skeletons {

constexpr int most_orbit_width = most_width + 1;
using OrbitWeights = std::array<std::int16_t, most_orbit_width>;

// A block as a clause of a skeleton. If signs matter, a negative weight is for a negative literal.
struct ClauseType {
  int size;
  std::vector<int> weights, holes;
};

// An orbit of clauses. Its literals are listed clause by clause, and the first clause's ascend.
struct Orbit {
  int first, length, width;
};

// An orbit with a type, and with a weight for each literal of its first clause.
struct Item {
  int orbit, type, bundle;
  OrbitWeights weights;
};

// The items that take the same from each counter. They fit or fail together.
struct Bundle {
  Mask uses = 0;  // those of its counters that have a bit
  float price = 0;
  std::vector<std::pair<int, int>> load;
  std::vector<std::pair<int, int>> orbits_and_items;

  bool fits(const std::vector<int> &room) const {
    for (const auto &[counter, amount] : load)
      if (amount > room[counter]) return false;
    return true;
  }
};

class Orbits {
 public:
  Orbits(const Permutations &group, int variables, const std::vector<ClauseType> &types, bool are_signed,
         const Counters &counters)
      : group_(group), variables_(variables), types_(types), are_signed_(are_signed), counters_(counters) {
    Random random(0);
    for (std::size_t counter = 0; counter < counters.capacities.size(); ++counter) keys_.push_back(random.bits());
    for (std::size_t type = 0; type < types.size(); ++type) add_orders(type);
    extend(0, 0);
  }

  const std::uint8_t *literals_of(const Orbit &orbit) const { return &literals_[orbit.first]; }

  std::vector<Orbit> orbits;
  std::vector<Item> items;
  std::vector<Bundle> bundles;
  std::int64_t work = 0;

 private:
  struct Order {
    int type;
    OrbitWeights weights;
    unsigned negatives;
  };
  using Elements = std::vector<const Permutation *>;

  // Every way to deal the type's weights to the places of a clause.
  void add_orders(int type) {
    std::vector<int> weights = types_[type].weights;
    std::sort(weights.begin(), weights.end());
    widest_ = std::max<int>(widest_, weights.size());
    do {
      Order order{type, {}, 0};
      for (std::size_t at = 0; at < weights.size(); ++at) {
        order.weights[at] = weights[at];
        order.negatives |= (weights[at] < 0) << at;
      }
      orders_[weights.size()].push_back(order);
    } while (std::next_permutation(weights.begin(), weights.end()));
  }

  // Goes through the sets of variables, which are written as their positive literals.
  void extend(Mask positives, int next) {
    const int width = count(positives);
    if (!orders_[width].empty() && is_first_set(positives)) add_signs(positives);
    if (width < widest_)
      for (int variable = next; variable < variables_; ++variable) extend(positives | bit(2 * variable), variable + 1);
  }

  // Is the set the least of its orbit? If so, `set_fixers_` are the elements that map it to itself.
  bool is_first_set(Mask positives) {
    set_fixers_.clear();
    for (const Permutation &element : group_) {
      const Mask other = both_signs(image(element, positives)) & positive_literals;
      work += 6;
      if (other < positives) return false;
      if (other == positives) set_fixers_.push_back(&element);
    }
    return true;
  }

  void add_signs(Mask positives) {
    const int width = count(positives);
    for (unsigned negatives = 0; negatives < 1u << width; ++negatives) {
      Mask clause = 0;
      int at = 0;
      for (int positive : Bits{positives}) {
        clause_[at] = positive + (negatives >> at & 1);
        clause |= bit(clause_[at++]);
      }
      if (is_first_clause(clause)) add_items(clause, negatives);
    }
  }

  bool is_first_clause(Mask clause) {
    fixers_.clear();
    for (const Permutation *element : set_fixers_) {
      const Mask other = image(*element, clause);
      work += 8;
      if (other < clause) return false;
      if (other == clause) fixers_.push_back(element);
    }
    return true;
  }

  void add_items(Mask clause, unsigned negatives) {
    const int width = count(clause), length = group_.size() / fixers_.size();
    const std::size_t before = items.size();
    for (const Order &order : orders_[width]) {
      if ((are_signed_ && order.negatives != negatives) || !keeps_weights(order, width)) continue;
      const int bundle = bundle_of(order, width, length);
      if (bundle < 0) continue;
      bundles[bundle].orbits_and_items.emplace_back(orbits.size(), items.size());
      items.push_back({static_cast<int>(orbits.size()), order.type, bundle, order.weights});
    }
    if (items.size() > before) add_orbit(clause, length);
  }

  // Otherwise the orbit would hold the clause twice, with different weights.
  bool keeps_weights(const Order &order, int width) const {
    std::array<int, max_literals> weight_of;
    for (int at = 0; at < width; ++at) weight_of[clause_[at]] = std::abs(order.weights[at]);
    for (std::size_t fixer = 1; fixer < fixers_.size(); ++fixer)
      for (int at = 0; at < width; ++at)
        if (weight_of[(*fixers_[fixer])[clause_[at]]] != weight_of[clause_[at]]) return false;
    return true;
  }

  template <class Visitor>
  void visit_load(const Order &order, int width, int length, Visitor visit) const {
    const ClauseType &type = types_[order.type];
    visit(Counters::of_clauses, length * type.size);
    for (std::size_t level = 0; level < type.holes.size(); ++level)
      if (type.holes[level]) visit(Counters::of_holes(level), length * type.holes[level]);
    for (int at = 0; at < width; ++at) {
      visit(counters_.of_literal(clause_[at]), length * std::abs(order.weights[at]));
      for (int earlier = 0; earlier < at; ++earlier)
        if (const int pair = counters_.of_pair(clause_[at], clause_[earlier])) visit(pair, length);
    }
  }

  // Negative if the item is too much even by itself. Loads are told apart by a sum of random keys. A clash
  // is all but impossible, and would give a formula that the verifier refuses.
  int bundle_of(const Order &order, int width, int length) {
    Mask key = 0;
    visit_load(order, width, length, [&](int counter, int amount) { key += keys_[counter] * amount; });
    const auto [entry, is_new] = bundle_by_key_.try_emplace(key, -1);
    work += is_new ? 250 : 40;
    if (!is_new) return entry->second;
    Bundle bundle;
    visit_load(order, width, length, [&](int counter, int amount) {
      const auto is_same = [&](const std::pair<int, int> &each) { return each.first == counter; };
      auto place = std::find_if(bundle.load.begin(), bundle.load.end(), is_same);
      if (place == bundle.load.end()) place = bundle.load.insert(place, {counter, 0});
      place->second += amount;
      bundle.price += counters_.prices[counter] * amount;
      if (counter < 64) bundle.uses |= bit(counter);
    });
    if (!bundle.fits(counters_.capacities)) return -1;
    bundles.push_back(std::move(bundle));
    return entry->second = bundles.size() - 1;
  }

  void add_orbit(Mask clause, int length) {
    orbits.push_back({static_cast<int>(literals_.size()), length, count(clause)});
    members_.clear();
    for (const Permutation &element : group_) {
      if (fixers_.size() > 1) {
        const Mask member = image(element, clause);
        if (std::find(members_.begin(), members_.end(), member) != members_.end()) continue;
        members_.push_back(member);
      }
      for (int literal : Bits{clause}) literals_.push_back(element[literal]);
    }
    work += 10 * group_.size();
  }

  const Permutations &group_;
  int variables_, widest_ = 0;
  const std::vector<ClauseType> &types_;
  bool are_signed_;
  const Counters &counters_;
  std::array<std::vector<Order>, most_orbit_width + 1> orders_;
  std::vector<Mask> keys_, members_;
  std::unordered_map<Mask, int> bundle_by_key_;
  Elements set_fixers_, fixers_;
  std::array<int, most_orbit_width> clause_{};
  std::vector<std::uint8_t> literals_;
};

}  // namespace smallunsat::skeletons
