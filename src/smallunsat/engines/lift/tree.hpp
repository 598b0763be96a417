// The search tree of one case. It keeps what all walks over it need.
#pragma once

#include "lift.hpp"
#include "sampler.hpp"
#include "trail.hpp"

namespace smallunsat {

struct Cube {
  Position start;
  std::optional<Position> end;

  std::size_t parting_depth() const {
    return end ? std::mismatch(start.begin(), start.end(), end->begin(), end->end()).first - start.begin() : 0;
  }
};

class Tree {
 public:
  Tree(const Family &family, const Target &target, const Limits &limits)
      : family_(family), prices_(family), target_(target), limits_(limits) {}

  // Returns where a callback stopped the walk, or nothing at the cube's end.
  std::optional<Position> walk(const Cube &cube, const Walk::Progress &progress, double report_seconds,
                               const Lift::Found &found, Guide *guide = nullptr) {
    Walk walk(cube.start, cube.end, progress, report_seconds);
    try {
      if (!prospector_) prospector_.emplace(Region(family_, prices_, target_, limits_.region_work, walk));
      Workshop shop{family_, prices_, limits_, walk, guide};
      Lift(shop, target_, *prospector_, found).run();
    } catch (const Walk::Stopped &stopped) {
      return stopped.position;
    } catch (const Walk::Finished &) {
    }
    return std::nullopt;
  }

  // Estimates the seconds that the cubes take. Returns nothing if `progress` stopped it.
  std::optional<double> sample(const std::vector<Cube> &cubes, double effort, Mask seed, const Walk::Progress &progress,
                               double report_seconds) {
    Sampler sampler(effort, seed);
    for (const Cube &cube : cubes) {
      // The higher up in the tree a cube's ends part, the larger it tends to be.
      if (!sampler.enter(cube.parting_depth())) continue;
      if (walk(cube, progress, report_seconds, [](const Clauses &) { return true; }, &sampler)) return std::nullopt;
      sampler.leave_all();
    }
    return sampler.seconds();
  }

  // Does the search find this minimally unsatisfiable formula?
  bool reaches(const Clauses &formula) {
    Trail trail(family_, prices_, formula);
    const auto is_another = [&](const Clauses &found) { return found != trail.goal(); };
    return walk({}, [](const Position &) { return true; }, 1, is_another, &trail).has_value();
  }

 private:
  const Family family_;
  const Prices prices_;
  const Target target_;
  const Limits limits_;
  std::optional<Prospector> prospector_;
};

}  // namespace smallunsat
