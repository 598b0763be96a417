// The untrusted search that writes certificates (docs/certificates.md).
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "prover.hpp"

namespace py = pybind11;
using namespace smallunsat::certificate;

namespace {

class Search {
 public:
  Search(std::array<int, 4> bounds, std::vector<int> stairway, int clauses, const std::function<void()> &pulse)
      : claim_{bounds[0], bounds[1], bounds[2], bounds[3], std::move(stairway), clauses}, region_(claim_, pulse) {}

  std::vector<std::array<int, 4>> region() const {
    std::vector<std::array<int, 4>> cells;
    for (const auto &[shape, entry] : region_.entries())
      cells.push_back({shape.holes, shape.top, shape.has_unit, entry.size});
    return cells;
  }

  std::optional<smallunsat::Clauses> run(Path start, std::optional<Path> end, const py::function &report) const {
    const auto pass_on = [&](const std::optional<Path> &position, const std::string &records) {
      return report(position, py::bytes(records)).cast<bool>();
    };
    Transcript transcript(std::move(start), std::move(end), pass_on);
    try {
      Prover(claim_, region_, transcript).run();
    } catch (const Transcript::Stopped &) {
    } catch (const Counterexample &found) {
      return found.formula;
    }
    return std::nullopt;
  }

 private:
  const Claim claim_;
  const Region region_;
};

}  // namespace

PYBIND11_MODULE(_search, module) {
  py::class_<Search>(module, "Search")
      .def(py::init<std::array<int, 4>, std::vector<int>, int, std::function<void()>>())
      .def("region", &Search::region)
      .def("run", &Search::run);
}
