// The search tree of one case at one set of prices. It keeps what all its walks need.
#pragma once

#include <cmath>

#include "lift.hpp"
#include "sampler.hpp"
#include "trail.hpp"

namespace smallunsat {

class Tree {
 public:
  Tree(const Family &family, const Target &target, const Limits &limits, const Prices::List &prices,
       const std::vector<std::string> &restrictions)
      : family_(family),
        target_(target),
        limits_(limits),
        prices_(family, prices),
        restrictions_(family, restrictions),
        room_finder_(family, prices_) {}

  // Returns where a callback stopped the walk, or nothing at the cube's end.
  std::optional<Position> walk(const Cube &cube, const Walk::Progress &progress, double report_seconds,
                               const Lift::Found &found) {
    Walk walk(cube, progress, report_seconds);
    return run(walk, found, nullptr);
  }

  // The same, and writes a certificate's records. Those before a position are written when `progress` hears of it.
  std::optional<Position> transcribe(const Cube &cube, const Walk::Progress &progress, double report_seconds,
                                     const Lift::Found &found, Scribe scribe) {
    Walk walk(cube, [&](const Position &position) { return scribe.flush(), progress(position); }, report_seconds);
    const std::optional<Position> stop = run(walk, found, nullptr, &scribe);
    scribe.flush();
    return stop;
  }

  // Null if it is too large, or a callback stopped the work on it.
  const Region *region(const Walk::Progress &progress) {
    Walk walk({}, progress, 1);
    return prepare(walk) || is_blind() ? nullptr : &prospector_->region();
  }

  // Nothing if a callback stopped it.
  std::optional<Sample> sample(const std::vector<Cube> &cubes, const Sampler::Order &order,
                               const Walk::Progress &progress, double report_seconds, const Lift::Found &found) {
    if (cubes != sampled_) sampled_ = cubes, census_ = {}, effort_ = 0;
    long before = 0;
    // A light one comes first, to learn how much of the top can be walked whole.
    if (!effort_ && std::isfinite(order.effort)) {
      const Sampler::Order light{1, ~order.seed, false, order.most_spent, INFINITY};
      const auto pilot = sample_once(light, progress, report_seconds, found);
      if (!pilot) return std::nullopt;
      before = std::get<long>(*pilot);
    }
    auto result = sample_once(order, progress, report_seconds, found);
    if (result) std::get<long>(*result) += before;
    return result;
  }

  // Does the search find this minimally unsatisfiable formula?
  bool reaches(const Clauses &formula) {
    Trail trail(family_, prices_, formula);
    Walk walk({}, [](const Position &) { return true; }, 1);
    return run(walk, [&](const Clauses &found) { return found != trail.goal(); }, &trail).has_value();
  }

  // The steps that have gone into what is worked out only once.
  long setup_work() const { return prospector_ ? prospector_->work() : 0; }
  bool is_blind() const { return prospector_ && !prospector_->region().is_tabulated(); }

 private:
  const Family family_;
  const Target target_;
  const Limits limits_;
  const Prices prices_;
  const Restrictions restrictions_;
  RoomFinder room_finder_;
  std::optional<Prospector> prospector_;
  // The cubes that were last sampled, what is known of them, and the effort that went into that.
  std::vector<Cube> sampled_;
  Census census_;
  double effort_ = 0;

  // Both return where the walk was stopped, if it was.
  std::optional<Position> prepare(Walk &walk) {
    try {
      if (!prospector_)
        prospector_.emplace(Region(family_, restrictions_, prices_, target_, limits_.region_work, walk));
    } catch (const Walk::Stopped &stopped) {
      return stopped.position;
    }
    return std::nullopt;
  }

  std::optional<Position> run(Walk &walk, const Lift::Found &found, Guide *guide, Scribe *scribe = nullptr) {
    if (const auto stop = prepare(walk)) return stop;
    try {
      Workshop shop{family_, prices_, limits_, restrictions_, room_finder_, walk, guide};
      Lift(shop, target_, *prospector_, found, scribe).run();
    } catch (const Walk::Stopped &stopped) {
      return stopped.position;
    } catch (const Walk::Finished &) {
    }
    return std::nullopt;
  }

  std::optional<Sample> sample_once(const Sampler::Order &order, const Walk::Progress &progress, double report_seconds,
                                    const Lift::Found &found) {
    Sampler sampler(order, census_);
    for (const Cube &cube : sampled_) {
      // The higher up in the tree a cube's ends part, the larger it tends to be.
      if (!sampler.enter(cube.parting_depth(), max_clauses)) continue;
      Walk walk(cube, progress, report_seconds);
      if (prepare(walk)) return std::nullopt;
      sampler.follow(walk);
      if (run(walk, found, &sampler)) return std::nullopt;
      sampler.leave_all();
    }
    if (!sampler.has_given_up() && std::isfinite(order.effort))
      census_.blend(sampler.census(), order.effort / (effort_ += order.effort));
    return sampler.result();
  }
};

}  // namespace smallunsat
