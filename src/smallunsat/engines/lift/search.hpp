// The search of one case at one set of prices. It keeps what all its walks need.
#pragma once

#include "lift.hpp"

namespace smallunsat {

class Search {
 public:
  // Works out the region, and reports to `walk` meanwhile.
  Search(const Family &family, const Target &target, const Limits &limits, int pricing, Walk &walk)
      : family_(family),
        prices_(family, pricing),
        target_(target),
        limits_(limits),
        prospector_(Region(family, prices_, target, limits.region_work, walk)) {}

  const Region &region() const { return prospector_.region(); }

  void run(Walk &walk, const Lift::Found &found, Guide *guide) {
    Workshop shop{family_, prices_, limits_, walk, guide};
    Lift(shop, target_, prospector_, found).run();
  }

 private:
  const Family family_;
  const Prices prices_;
  const Target target_;
  const Limits limits_;
  Prospector prospector_;
};

}  // namespace smallunsat
