// Chooses the prices for a case, by sampling its tree under each (docs/lift.md).
//
// It goes by counted work and fixed seeds, never by the clock, so all machines choose alike.
#pragma once

#include "sampler.hpp"
#include "search.hpp"

namespace smallunsat {

class Trials {
 public:
  // `found` hears of the formulas that the samples come across.
  Trials(const Family &family, const Target &target, const Limits &limits, Walk &walk, const Lift::Found &found)
      : family_(family), target_(target), limits_(limits), walk_(walk), found_(found) {}

  // Each round samples with more effort, and keeps the better half.
  int choose() {
    std::vector<Entrant> field;
    for (int pricing = 0; pricing < Prices::pricings; ++pricing) field.push_back({pricing});
    for (double effort = first_effort; field.size() > 1; effort *= 4) {
      for (Entrant &entrant : field)
        if (is_worth_more(field)) try_out(entrant, effort);
      std::stable_sort(field.begin(), field.end(), by_work);
      field.resize(field.size() / 2 + (field.size() > 2));
    }
    return field.front().pricing;
  }

 private:
  struct Entrant {
    int pricing;
    double work = std::numeric_limits<double>::infinity();
    std::unique_ptr<Search> search{};
  };

  static constexpr double first_effort = 3;
  // The trials take at most about a second, and a tenth of the search.
  static constexpr long most_for_a_sample = 2'500'000, most_in_all = 15'000'000, return_on_trials = 10;
  static constexpr long region_work_per_unit = 4;

  const Family &family_;
  const Target &target_;
  const Limits &limits_;
  Walk &walk_;
  const Lift::Found &found_;
  long spent_ = 0;

  static bool by_work(const Entrant &one, const Entrant &other) { return one.work < other.work; }

  bool is_worth_more(const std::vector<Entrant> &field) const {
    const double least = std::min_element(field.begin(), field.end(), by_work)->work;
    return spent_ < most_in_all && spent_ * return_on_trials < least;
  }

  void try_out(Entrant &entrant, double effort) {
    if (!entrant.search) {
      entrant.search = std::make_unique<Search>(family_, target_, limits_, entrant.pricing, walk_);
      spent_ += entrant.search->region().work() / region_work_per_unit;
    }
    if (!entrant.search->region().is_tabulated()) return;
    Sampler sampler(effort, 0, most_for_a_sample);
    const auto keep_reporting = [&](const Position &) { return walk_.keep_reporting(), true; };
    const auto pass_on = [&](const Clauses &formula) { return found_(formula) || (walk_.stop(), false); };
    Walk inner({}, keep_reporting, 0);
    entrant.search->run(inner, pass_on, &sampler);
    spent_ += sampler.spent();
    if (!sampler.has_given_up()) entrant.work = sampler.work();
  }
};

}  // namespace smallunsat
