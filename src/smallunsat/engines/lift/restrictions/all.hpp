// Applies the restrictions of a case during the search, as far as lift has a test for them.
//
// It looks up a test for each name, and asks them all in turn. A user's own restriction has none here, and
// prunes through `OwnTest` if it is hereditary. Either way, Python filters the targets by all of them.
#pragma once

#include <memory>
#include <string>

#include "linear.hpp"
#include "monotone.hpp"
#include "own.hpp"

namespace smallunsat {

class Restrictions {
 public:
  Restrictions(const Family &family, const std::vector<std::string> &names) : family_(family) {
    for (const std::string &name : names) {
      if (name == "linear") tests_.push_back(std::make_shared<Linear>());
      if (name == "monotone") tests_.push_back(std::make_shared<Monotone>());
    }
  }

  bool any() const { return !tests_.empty(); }

  bool admit(const Draft &draft, Bans &bans) const {
    if (!any()) return true;
    bans.literals = 0;
    std::fill_n(bans.beside.begin(), 2 * draft.variables, 0);
    for (const auto &test : tests_)
      if (!test->admits(draft, family_, bans)) return false;
    return true;
  }

  int fewest_variables(Shape shape, Shape around) const {
    int fewest = 0;
    for (const auto &test : tests_) fewest = std::max(fewest, test->fewest_variables(family_.k, shape, around));
    return fewest;
  }

 private:
  Family family_;
  std::vector<std::shared_ptr<const Restriction>> tests_;
};

}  // namespace smallunsat
