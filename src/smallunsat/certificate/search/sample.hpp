// A few models that are hard to exclude, and how much of them further clauses can exclude.
// proof/Coverage.v has the same bound.
#pragma once

#include "assignments.hpp"

namespace smallunsat::certificate {

constexpr int widest = 8;

// What is still to be added. All figures but `clauses` are exact.
struct Budget {
  int clauses, pivot_clauses, pivot_holes, other_holes;

  Budget after(bool has_pivot, int holes) const {
    if (has_pivot) return {clauses - 1, pivot_clauses - 1, pivot_holes - holes, other_holes};
    return {clauses - 1, pivot_clauses, pivot_holes, other_holes - holes};
  }

  bool is_attainable(int k) const {
    const int other_clauses = clauses - pivot_clauses;
    return std::min({pivot_clauses, other_clauses, pivot_holes, other_holes}) >= 0 &&
           pivot_holes <= pivot_clauses * (k - 2) && other_holes <= other_clauses * (k - 2);
  }
};

// A model weighs 2^k, and each fresh literal of a clause halves what the clause excludes.
class Sample {
 public:
  Sample(Assignments models, Mask room, int k, const Budget &left) : models_(std::move(models)), k_(k) {
    for (std::size_t index = 0; index < models_.size(); ++index)
      for (int literal : Bits{models_[index] & room}) falsifiers_[literal] |= bit(static_cast<int>(index));
    if (left.clauses < 2) return;
    bound_[0] = size() << k;
    for (int width = 1; width <= k; ++width) {
      // A count that the bound would absorb need not be exact, and is quicker to check.
      most_.push_back(most_excluded(room, width, all(), bound_[width - 1] >> (k + 1)));
      bound_[width] = std::max(most_.back() << k, bound_[width - 1] / 2);
    }
    const int holes = std::min(left.pivot_holes + left.other_holes, k - 2);
    pivot_gain_ = gain(k - 1, holes), other_gain_ = gain(k, holes);
  }

  const Assignments &models() const { return models_; }
  // For each width from 1 on, no clause excludes more models than this.
  const std::vector<int> &most() const { return most_; }
  Mask all() const { return first_bits(size()); }
  Mask falsifiers(int literal) const { return falsifiers_[literal]; }

  // The weight that is left over even if the budget is spent as well as can be.
  int shortfall(const Budget &left) const {
    return (size() << k_) - left.pivot_clauses * bound_[k_ - 1] - left.pivot_holes * pivot_gain_ -
           (left.clauses - left.pivot_clauses) * bound_[k_] - left.other_holes * other_gain_;
  }

 private:
  Assignments models_;
  int k_, pivot_gain_ = 0, other_gain_ = 0;
  std::array<Mask, max_literals> falsifiers_{};
  std::vector<int> most_;
  std::array<int, widest + 1> bound_{};

  int size() const { return static_cast<int>(models_.size()); }

  int most_excluded(Mask literals, int width, Mask excluded, int best) const {
    if (count(excluded) <= best) return best;
    if (!width) return count(excluded);
    for (int literal : Bits{literals})
      best = most_excluded(literals ^= bit(literal), width - 1, excluded & falsifiers_[literal], best);
    return best;
  }

  // What each hole adds, at most, to the bound for a clause of this width.
  int gain(int width, int most_holes) const {
    int gain = 0;
    for (int holes = 1; holes <= most_holes; ++holes)
      gain = std::max(gain, (bound_[width - holes] - bound_[width] + holes - 1) / holes);
    return gain;
  }
};

// The order in which models are hard to exclude: those with few usable false literals come first.
inline auto by_hardness(Mask room) {
  return [room](Mask a, Mask b) { return std::pair(count(a & room), a) < std::pair(count(b & room), b); };
}

// A few of the models, whose usable false literals have only those in common that all have.
inline Assignments pinning_models(const Assignments &models, Mask room) {
  Assignments chosen;
  for (;;) {
    const Mask next = *std::min_element(models.begin(), models.end(), by_hardness(room));
    if (!chosen.empty() && subset(room, next)) return chosen;
    chosen.push_back(next);
    room &= next;
  }
}

// Orders models so that each has little in common with those before it: one clause excludes few of them.
inline void diversify(Assignments &models, Mask room) {
  const auto cube = [room](Mask shared) { return count(shared & room) * count(shared & room) * count(shared & room); };
  std::vector<std::pair<int, Mask>> waiting;
  for (Mask model : models) waiting.emplace_back(cube(model), model);
  for (Mask &next : models) {
    const auto best = std::min_element(waiting.begin(), waiting.end());
    next = best->second;
    waiting.erase(best);
    for (auto &[likeness, model] : waiting) likeness += 2 * cube(model & next);
  }
}

inline Assignments hardest_models(Assignments models, Mask room) {
  constexpr int spread = 2;
  const auto harder = by_hardness(room);
  const int limit = count(*std::min_element(models.begin(), models.end(), harder) & room) + spread;
  const auto is_easy = [&](Mask model) { return count(model & room) > limit; };
  models.erase(std::remove_if(models.begin(), models.end(), is_easy), models.end());
  const std::size_t wanted = std::min<std::size_t>(models.size(), 64);  // a sample is a mask
  std::partial_sort(models.begin(), models.begin() + static_cast<std::ptrdiff_t>(wanted), models.end(), harder);
  models.resize(wanted);
  diversify(models, room);
  return models;
}

}  // namespace smallunsat::certificate
