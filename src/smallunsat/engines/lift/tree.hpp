// The search tree of one case at one set of prices. Python reaches lift through this class.
//
// Searching, writing a certificate, sampling and following one formula are all the same walk (lift.hpp), with a guide
// or a certificate writer added. The tree keeps what is worked out only once: the region, the growths, the
// outlook, and what samples have learnt.
#pragma once

#include <cmath>

#include "chain_guide.hpp"
#include "lift.hpp"
#include "sampler.hpp"

namespace smallunsat {

class Tree {
 public:
  Tree(const Family &family, const Target &target, const Limits &limits, const Prices::List &prices,
       const std::vector<std::string> &restrictions, bool looks_ahead)
      : family_(family),
        target_(target),
        limits_(limits),
        prices_(family, prices),
        restrictions_(family, restrictions),
        looks_ahead_(looks_ahead),
        room_finder_(family, prices_) {}

  // Lets all later walks prune by a user's own restriction. That is for no walk that writes a certificate.
  void prune_by(const std::function<bool(const Clauses &)> &admits, long patience) { own_test_ = {admits, patience}; }

  // Searches a cube. Returns where a callback stopped the walk, or nothing at the cube's end.
  std::optional<Position> walk(const Cube &cube, const Walk::Progress &progress, double report_seconds,
                               const Lift::Found &found) {
    Walk walk(cube, progress, report_seconds);
    return run(walk, found, nullptr);
  }

  // As `walk`, and writes a certificate's records. Those before a position are written when `progress` hears of it.
  std::optional<Position> write_records(const Cube &cube, const Walk::Progress &progress, double report_seconds,
                                        const Lift::Found &found, CertificateWriter writer) {
    Walk walk(cube, [&](const Position &position) { return writer.flush(), progress(position); }, report_seconds);
    const std::optional<Position> stop = run(walk, found, nullptr, &writer);
    writer.flush();
    return stop;
  }

  // The region. Null if it is too large, or a callback stopped the work on it.
  const Region *region(const Walk::Progress &progress) {
    Walk walk({}, progress, 1);
    return prepare(walk) || is_blind() ? nullptr : &growth_table_->region();
  }

  // Estimates the work in some cubes. Nothing if a callback stopped it.
  std::optional<Sample> sample(const std::vector<Cube> &cubes, const Sampler::Request &request,
                               const Walk::Progress &progress, double report_seconds, const Lift::Found &found) {
    if (cubes != sampled_) sampled_ = cubes, statistics_ = {}, effort_ = 0;
    // A rival is of no use if looking ahead takes much of the steps that it may have.
    const double most_for_rival = std::min({request.most_work / 8, request.most_spent, most_work_on_a_rival});
    const double most_ahead = std::isfinite(request.most_work) ? most_for_rival : INFINITY;
    try {
      return sample_after_pilot(request, most_ahead, progress, report_seconds, found);
    } catch (const Outlook::TooLong &) {
      return Sample{{}, 2 * request.most_work, 0};
    }
  }

  // Does the search find this minimally unsatisfiable formula? Unknown if looking ahead takes more steps.
  std::optional<bool> reaches(const Clauses &formula, double most_ahead) {
    ChainGuide guide(family_, prices_, formula);
    Walk walk({}, [](const Position &) { return true; }, 1);
    const auto is_other = [&](const Clauses &found) { return found != guide.goal(); };
    try {
      return run(walk, is_other, &guide, nullptr, most_ahead).has_value();
    } catch (const Outlook::TooLong &) {
      return std::nullopt;
    }
  }

  // The steps that have gone into what is worked out only once.
  long setup_work() const { return (growth_table_ ? growth_table_->work() : 0) + outlook_work(); }
  bool is_blind() const { return growth_table_ && !growth_table_->region().is_tabulated(); }

 private:
  static constexpr double most_work_on_a_rival = 2e8;

  const Family family_;
  const Target target_;
  const Limits limits_;
  const Prices prices_;
  const Restrictions restrictions_;
  const bool looks_ahead_;
  OwnTest own_test_;
  RoomFinder room_finder_;
  std::optional<GrowthTable> growth_table_;
  std::optional<Outlook> outlook_;  // if it looks ahead, and has a region
  // The cubes that were last sampled, what is known of them, and the effort that went into that.
  std::vector<Cube> sampled_;
  Statistics statistics_;
  double effort_ = 0;

  long outlook_work() const { return outlook_ ? outlook_->work() : 0; }

  // Works out the region, once. Like `run`, it returns where the walk was stopped, if it was.
  std::optional<Position> prepare(Walk &walk) {
    try {
      if (!growth_table_)
        growth_table_.emplace(Region(family_, restrictions_, prices_, target_, limits_.region_work, walk));
      if (looks_ahead_ && !outlook_ && !is_blind())
        room_finder_.look_ahead_with(outlook_.emplace(family_, prices_, target_, *growth_table_));
    } catch (const Walk::Stopped &stopped) {
      return stopped.position;
    }
    return std::nullopt;
  }

  std::optional<Position> run(Walk &walk, const Lift::Found &found, Guide *guide, CertificateWriter *writer = nullptr,
                              double most_ahead = INFINITY) {
    if (const auto stop = prepare(walk)) return stop;
    if (outlook_) outlook_->follow(walk, most_ahead);
    try {
      Context context{family_, prices_, limits_, restrictions_, room_finder_, walk, guide, OwnPruning(own_test_)};
      Lift(context, target_, *growth_table_, outlook_ ? &*outlook_ : nullptr, found, writer).run();
    } catch (const Walk::Stopped &stopped) {
      return stopped.position;
    } catch (const Walk::Finished &) {
    }
    return std::nullopt;
  }

  std::optional<Sample> sample_after_pilot(const Sampler::Request &request, double most_ahead,
                                           const Walk::Progress &progress, double report_seconds,
                                           const Lift::Found &found) {
    long before = 0;
    // A light one comes first, to learn how much of the top can be walked whole.
    if (!effort_ && std::isfinite(request.effort)) {
      const Sampler::Request light{1, ~request.seed, false, request.most_spent, INFINITY};
      const auto pilot = sample_once(light, most_ahead, progress, report_seconds, found);
      if (!pilot) return std::nullopt;
      before = std::get<long>(*pilot);
    }
    auto result = sample_once(request, most_ahead, progress, report_seconds, found);
    if (result) std::get<long>(*result) += before;
    return result;
  }

  std::optional<Sample> sample_once(const Sampler::Request &request, double most_ahead, const Walk::Progress &progress,
                                    double report_seconds, const Lift::Found &found) {
    Sampler sampler(request, statistics_);
    for (const Cube &cube : sampled_) {
      // The higher up in the tree a cube's ends part, the larger it tends to be.
      if (!sampler.enter(cube.parting_depth(), max_clauses)) continue;
      Walk walk(cube, progress, report_seconds);
      if (prepare(walk)) return std::nullopt;
      sampler.follow(walk);
      if (run(walk, found, &sampler, nullptr, most_ahead)) return std::nullopt;
      sampler.leave_all();
    }
    if (!sampler.has_given_up() && std::isfinite(request.effort))
      statistics_.blend(sampler.statistics(), request.effort / (effort_ += request.effort));
    return sampler.result();
  }
};

}  // namespace smallunsat
