// Small permutation groups, and random ways for them to act on the literals of a skeleton.
//
// Every action of a group is a union of actions on the cosets of its subgroups. So a random action is a
// random group with some random subgroups. For literals, the group gets one more element that commutes with
// all others and stands for negation. A subgroup without that element then has two cosets for each variable.
#pragma once

#include <map>
#include <numeric>
#include <set>

#include "../search/random.hpp"

namespace smallunsat::skeletons {

using Permutation = std::array<std::uint8_t, max_literals>;
using Permutations = std::vector<Permutation>;

inline Permutation identity() {
  Permutation permutation;
  std::iota(permutation.begin(), permutation.end(), 0);
  return permutation;
}

inline Permutation product(const Permutation &second, const Permutation &first) {
  Permutation result;
  for (int point = 0; point < max_literals; ++point) result[point] = second[first[point]];
  return result;
}

inline Mask image(const Permutation &permutation, Mask points) {
  Mask result = 0;
  for (int point : Bits{points}) result |= bit(permutation[point]);
  return result;
}

// All elements of the group, with the identity first. There are none if it has more than `most_order`.
inline Permutations generated(const Permutations &generators, std::size_t most_order) {
  Permutations elements{identity()};
  std::set<Permutation> seen{identity()};
  for (std::size_t next = 0; next < elements.size(); ++next)
    for (const Permutation &generator : generators) {
      const Permutation element = product(generator, elements[next]);
      if (!seen.insert(element).second) continue;
      if (elements.size() == most_order) return {};
      elements.push_back(element);
    }
  return elements;
}

// Which variables an element of the group may negate.
enum class Flips { none, all_at_once, any };

class RandomAction {
 public:
  RandomAction(Flips flips, Mask seed) : flips_(flips), random_(seed) {}

  // Generators of a group of about this order that acts on so many variables, or none if the tries fail.
  Permutations draw(int variables, int order) {
    for (int tries = 0; tries < group_tries; ++tries) {
      draw_generators();
      elements_ = generated(generators_, order + order / 2);
      work += element_work * generators_.size() * (elements_.empty() ? order : elements_.size());
      if (3 * static_cast<int>(elements_.size()) >= 2 * order && elements_.size() > 1 && add_orbits(variables))
        return on_literals_;
    }
    return {};
  }

  std::int64_t work = 0;

 private:
  static constexpr int group_tries = 30, orbit_tries = 20, element_work = 80;
  // An element swaps the first pair of points if it negates all variables. Negation swaps the second pair.
  static constexpr int flip_point = 60, negation_point = 62;

  static Permutation with_swap(Permutation permutation, int point, bool is_swapped) {
    if (is_swapped) std::swap(permutation[point], permutation[point + 1]);
    return permutation;
  }
  static bool flips_all(const Permutation &element) { return element[flip_point] != flip_point; }

  // Each generator moves the points of up to three factors, independently.
  void draw_generators() {
    generators_.assign(1 + random_.below(3), identity());
    const bool is_binary = !random_.below(3);
    int first = 0;
    for (int factors = 1 + random_.below(3); factors; --factors) {
      if (is_binary)
        first += add_tree(first);
      else
        first += random_.below(2) ? add_shuffles(first) : add_affine_maps(first);
    }
    if (flips_ == Flips::all_at_once)
      for (Permutation &generator : generators_) generator = with_swap(generator, flip_point, random_.below(2));
  }

  // Automorphisms of a binary tree. Every group whose order is a power of two consists of such.
  int add_tree(int first) {
    const int leaves = 2 << random_.below(3);
    for (Permutation &generator : generators_)
      for (int half = 1; half < leaves; half *= 2)
        for (int left = first; left < first + leaves; left += 2 * half)
          if (random_.below(5) < 2)
            std::swap_ranges(&generator[left], &generator[left + half], &generator[left + half]);
    return leaves;
  }

  int add_shuffles(int first) {
    const int points = 2 + random_.below(4);
    for (Permutation &generator : generators_)
      if (random_.below(4))
        for (int last = points - 1; last > 0; --last)
          std::swap(generator[first + last], generator[first + random_.below(last + 1)]);
    return points;
  }

  // Maps x to a x + b, modulo the number of points.
  int add_affine_maps(int first) {
    const int points = 3 + random_.below(random_.below(3) ? 6 : 17);
    for (Permutation &generator : generators_) {
      int factor = random_.below(2) ? 1 : random_.below(points);
      while (std::gcd(factor, points) != 1) factor = random_.below(points);
      const int shift = random_.below(points);
      for (int x = 0; x < points; ++x) generator[first + x] = first + (factor * x + shift) % points;
    }
    return points;
  }

  bool add_orbits(int variables) {
    on_literals_.assign(generators_.size(), identity());
    int used = 0;
    for (int tries = 0; tries < orbit_tries && used < variables; ++tries) {
      const Permutations subgroup = random_subgroup();
      const int length = elements_.size() / subgroup.size();
      // A fixed variable always fits, so it would come up too often.
      if (used + length > variables || (length == 1 && random_.below(3))) continue;
      add_cosets(subgroup, used);
      used += length;
    }
    return used == variables;
  }

  // The elements that fix one literal.
  Permutations random_subgroup() {
    const Permutation negation = with_swap(identity(), negation_point, true);
    Permutations chosen(random_.below(2) ? random_.below(2) : random_.below(4));
    for (Permutation &element : chosen) element = elements_[random_.below(elements_.size())];
    for (bool is_free = flips_ == Flips::any;; is_free = false) {
      Permutations generators;
      for (const Permutation &element : chosen)
        generators.push_back(with_swap(element, negation_point, is_free ? random_.below(2) : flips_all(element)));
      const Permutations subgroup = generated(generators, 2 * elements_.size());
      work += element_work * subgroup.size() * generators.size();
      if (std::find(subgroup.begin(), subgroup.end(), negation) == subgroup.end()) return subgroup;
    }
  }

  void add_cosets(const Permutations &subgroup, int first_variable) {
    std::map<Permutation, int> literal_of;
    Permutations positives;
    for (const Permutation &element : elements_) {
      if (literal_of.count(element)) continue;
      const int literal = 2 * (first_variable + positives.size());
      positives.push_back(with_swap(element, negation_point, flips_all(element)));
      for (const Permutation &member : subgroup) {
        const Permutation in_coset = product(positives.back(), member);
        literal_of[in_coset] = literal;
        literal_of[with_swap(in_coset, negation_point, true)] = literal + 1;
      }
    }
    for (std::size_t index = 0; index < generators_.size(); ++index)
      for (std::size_t at = 0; at < positives.size(); ++at) {
        const int literal = 2 * (first_variable + at);
        on_literals_[index][literal] = literal_of.at(product(generators_[index], positives[at]));
        on_literals_[index][literal + 1] = on_literals_[index][literal] ^ 1;
      }
    work += 2 * element_work * elements_.size();
  }

  Flips flips_;
  Random random_;
  Permutations generators_, elements_, on_literals_;
};

}  // namespace smallunsat::skeletons
