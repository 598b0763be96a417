// The search tree of one case.
//
// Its top is a stalk of single children, whose length is the number of the pricing. So a position
// tells the prices, and only the first cube of a case has to choose them.
#pragma once

#include <cmath>

#include "trail.hpp"
#include "trials.hpp"

namespace smallunsat {

class Tree {
 public:
  Tree(const Family &family, const Target &target, const Limits &limits)
      : family_(family), target_(target), limits_(limits) {}

  // Returns where a callback stopped the walk, or nothing at the cube's end. With `takes_any`,
  // `found` also hears of formulas outside the cube that turn up while the prices are chosen.
  std::optional<Position> walk(const Cube &cube, const Walk::Progress &progress, double report_seconds,
                               const Lift::Found &found, bool takes_any, Sampler *sampler = nullptr) {
    Walk walk(cube, progress, report_seconds);
    try {
      prepare(pricing_in(cube), walk, takes_any ? found : ignore);
      if (sampler) sampler->follow(walk);
      walk_stalk(walk, *pricing_, [&] { search_->run(walk, found, sampler); });
    } catch (const Walk::Stopped &stopped) {
      return stopped.position;
    } catch (const Walk::Finished &) {
    }
    return std::nullopt;
  }

  // The marks and the work of the cubes, and the sample's own work. Nothing if `progress` stopped it.
  std::optional<std::tuple<Marks::List, double, long>> sample(const std::vector<Cube> &cubes, double effort,
                                                              Mask seed, const Walk::Progress &progress,
                                                              double report_seconds) {
    if (cubes != sampled_) sampled_ = cubes, sizes_.clear(), effort_ = 0;
    Sampler sampler(effort, seed);
    sampler.expect(sizes_);
    for (const Cube &cube : cubes) {
      // The higher up in the tree a cube's ends part, the larger it tends to be.
      if (!sampler.enter(cube.parting_depth())) continue;
      if (walk(cube, progress, report_seconds, ignore, false, &sampler)) return std::nullopt;
      sampler.leave_all();
    }
    learn(sampler.sizes(), effort);
    return std::tuple{sampler.marks(), sampler.work(), sampler.spent()};
  }

  // Does the search at these prices find this minimally unsatisfiable formula?
  bool reaches(const Clauses &formula, int pricing) const {
    Trail trail(family_, Prices(family_, pricing), formula);
    Walk walk({}, [](const Position &) { return true; }, 1);
    const auto is_another = [&](const Clauses &found) { return found != trail.goal(); };
    try {
      Search(family_, target_, limits_, pricing, walk).run(walk, is_another, &trail);
    } catch (const Walk::Stopped &) {
      return true;
    }
    return false;
  }

 private:
  const Family family_;
  const Target target_;
  const Limits limits_;
  std::optional<int> pricing_;
  std::optional<Search> search_;
  // The cubes that were last sampled, the mean sizes of their strata, and the effort that went into those.
  std::vector<Cube> sampled_;
  Sizes sizes_;
  double effort_ = 0;

  static bool ignore(const Clauses &) { return true; }

  void learn(const Sizes &sizes, double effort) {
    if (!std::isfinite(effort)) return;
    const double share = effort / (effort_ += effort);
    for (auto &[stratum, size] : sizes_) size *= 1 - share;
    for (const auto &[stratum, size] : sizes) sizes_[stratum] += share * size;
  }

  static std::optional<int> pricing_in(const Cube &cube) {
    for (const Position &position : {cube.start, cube.end.value_or(Position{})})
      for (int depth = 0; depth < std::min<int>(position.size(), Prices::pricings); ++depth)
        if (position[depth].second > 1) return depth;
    return std::nullopt;
  }

  void prepare(std::optional<int> given, Walk &walk, const Lift::Found &found) {
    if (given && given != pricing_) search_.reset(), pricing_ = given;
    if (!pricing_) pricing_ = Trials(family_, target_, limits_, walk, found).choose();
    if (!search_) search_.emplace(family_, target_, limits_, *pricing_, walk);
  }

  static void walk_stalk(Walk &walk, int length, const std::function<void()> &visit) {
    if (!length) return visit();
    walk.children(1, [&](int) { walk_stalk(walk, length - 1, visit); });
  }
};

}  // namespace smallunsat
