// Annealing over satisfiable formulas with few variables, towards fewer models.
#pragma once

#include <functional>

#include "limits.hpp"

namespace smallunsat::skeletons {

constexpr int word_variables = 6, most_cover_variables = 24;

// All models of a formula. A word holds those that agree on all but the first six variables.
class Models {
 public:
  explicit Models(int variables) : variables_(std::max(variables, word_variables)) {}

  void list(const std::vector<Mask> &clauses) {
    for (auto &bucket : by_last_) bucket.clear();
    Mask word = ~Mask{0};
    for (Mask clause : clauses) {
      const Split split(clause);
      if (split.high)
        by_last_[highest(split.high)].push_back(split);
      else
        word &= ~split.falsified;
    }
    words_.clear();
    total_ = 0;
    if (word) extend(word_variables, 0, word);
    work += 10 * clauses.size();
  }

  // How many models are left with one more clause.
  int left_by(Mask clause) {
    const Split split(clause);
    int left = total_;
    for (const auto &[trues, word] : words_)
      if (!(trues & split.high)) left -= count(word & split.falsified);
    work += 20 + words_.size();
    return left;
  }

  bool is_empty() const { return words_.empty(); }

  // The literals that some model makes false.
  Mask any_false(Random &random) const {
    auto [trues, word] = words_[random.below(static_cast<int>(words_.size()))];
    const int index = random.member(word);
    for (int x = 0; x < word_variables; ++x) trues |= bit(2 * x + !(index >> x & 1));
    return negated(trues);
  }

  std::int64_t work = 0;

 private:
  struct Split {
    Mask high, falsified = ~Mask{0};

    explicit Split(Mask clause) : high(clause & ~first_bits(2 * word_variables)) {
      static constexpr Mask is_true[] = {0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0,
                                         0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000};
      for (int literal : Bits{clause & ~high})
        falsified &= literal & 1 ? is_true[literal / 2] : ~is_true[literal / 2];
    }
  };

  void extend(int variable, Mask trues, Mask word) {
    if (variable == variables_) {
      total_ += count(word);
      return words_.push_back({trues, word});
    }
    for (int literal : {2 * variable, 2 * variable + 1}) {
      Mask left = word;
      for (const Split &split : by_last_[literal ^ 1]) left &= trues & split.high ? ~Mask{0} : ~split.falsified;
      work += 6 + by_last_[literal ^ 1].size();
      if (left) extend(variable + 1, trues | bit(literal), left);
    }
  }

  int variables_, total_ = 0;
  std::array<std::vector<Split>, 2 * most_cover_variables> by_last_;
  std::vector<std::pair<Mask, Mask>> words_;
};

struct CoverRound {
  std::vector<Mask> start;
  int variables, clauses;
  std::int64_t work;
  float fault_price, first_temperature, last_temperature;
  Mask seed;
};

class Cover {
 public:
  Cover(const Limits &limits, const CoverRound &round)
      : limits_(limits), round_(round), random_(round.seed), models_(round.variables), clauses_(round.start) {}

  // The smallest faultless formula without a model that it meets, or no clause. After each it drops a clause.
  std::vector<Mask> run(const std::function<bool()> &watch) {
    std::vector<Mask> best;
    int wanted = round_.clauses;
    for (std::int64_t asked = 0; models_.work < round_.work;) {
      if (models_.work >= asked) {
        if (!watch()) break;
        asked = models_.work + 10'000'000;
      }
      Mask old = 0;
      while (static_cast<int>(clauses_.size()) >= wanted) old = take_any();
      Tally tally(limits_);
      for (Mask clause : clauses_) tally.add(clause);
      models_.list(clauses_);
      if (!models_.is_empty()) {
        clauses_.push_back(chosen(old, tally));
        tally.add(clauses_.back());
        if (models_.left_by(clauses_.back())) continue;
      }
      if (!tally.faults()) {
        best = clauses_;
        wanted = static_cast<int>(best.size()) - 1;
      } else if (models_.is_empty()) {
        take_any();
      }
    }
    return best;
  }

 private:
  Mask take_any() {
    std::swap(clauses_[random_.below(static_cast<int>(clauses_.size()))], clauses_.back());
    const Mask clause = clauses_.back();
    clauses_.pop_back();
    return clause;
  }

  // A heat bath among the old clause, its neighbours, and some clauses that exclude a model.
  Mask chosen(Mask old, const Tally &tally) {
    const float share = static_cast<float>(models_.work) / static_cast<float>(round_.work);
    const float temperature = round_.first_temperature * (1 - share) + round_.last_temperature * share;
    Mask best = 0;
    float least = 0;
    const auto consider = [&](Mask clause) {
      float cost = round_.fault_price * tally.faults_of(clause);
      cost += std::log(models_.left_by(clause) + 2.0f);
      cost += temperature * std::log(1e-9f - std::log(random_.fraction() + 1e-9f));
      models_.work += 40;
      if (!best || cost < least) best = clause, least = cost;
    };
    const Mask all = first_bits(2 * round_.variables);
    if (old) consider(old);
    for (int gone : Bits{old}) {
      const Mask rest = old & ~bit(gone);
      for (int literal : Bits{fitting(all & ~bit(gone), rest)}) consider(rest | bit(literal));
    }
    for (int tries = 0; tries < round_.variables; ++tries) {
      const Mask falses = models_.any_false(random_) & all;
      Mask clause = 0;
      for (int width = 0; width < limits_.k; ++width) {
        const Mask choices = fitting(falses, clause);
        clause |= bit(random_.member(choices ? choices : fitting(all, clause)));
      }
      consider(clause);
    }
    return best;
  }

  Mask fitting(Mask literals, Mask clause) const {
    if (limits_.one_sign && clause) literals &= clause & positive_literals ? positive_literals : ~positive_literals;
    return literals & ~both_signs(clause);
  }

  const Limits &limits_;
  const CoverRound &round_;
  Random random_;
  Models models_;
  std::vector<Mask> clauses_;
};

}  // namespace smallunsat::skeletons
