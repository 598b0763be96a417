// The Python face of the compiled work on small formulas. _small.pyi documents it.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "../../engines/core/canonical.hpp"
#include "proof.hpp"

namespace py = pybind11;
using namespace smallunsat;

namespace {

// By hand, as pybind11's own conversion takes longer than the work. Empty unless it is tuples of small integers.
verifier::Formula read(py::handle formula) {
  if (!PyTuple_Check(formula.ptr())) return {};
  verifier::Formula clauses(PyTuple_GET_SIZE(formula.ptr()));
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    PyObject *const clause = PyTuple_GET_ITEM(formula.ptr(), index);
    if (!PyTuple_Check(clause)) return {};
    clauses[index].resize(PyTuple_GET_SIZE(clause));
    for (std::size_t place = 0; place < clauses[index].size(); ++place) {
      PyObject *const literal = PyTuple_GET_ITEM(clause, place);
      int overflow = 0;
      if (PyLong_Check(literal)) clauses[index][place] = PyLong_AsLongAndOverflow(literal, &overflow);
      if (overflow || !clauses[index][place]) return {};
    }
  }
  return clauses;
}

int accept(py::handle formula, const std::array<int, 4> &bounds, const std::vector<int> &stairway) {
  return verifier::Proof().accept(read(formula), {bounds[0], bounds[1], bounds[2], bounds[3], stairway});
}

std::optional<Clauses> canonical(py::handle formula) {
  Clauses clauses;
  for (const auto &clause : read(formula)) {
    clauses.push_back(0);
    for (long literal : clause) {
      if (literal > max_variables || literal < -max_variables) return std::nullopt;
      clauses.back() |= bit(static_cast<int>(2 * std::labs(literal) - 2 + (literal < 0)));
    }
  }
  Canonizer canonizer;
  if (!variable_count(clauses) || canonizer.most_leaves(clauses) > 20'000) return std::nullopt;
  return canonizer(clauses);
}

}  // namespace

PYBIND11_MODULE(MODULE_NAME, module) {
  module.def("accept", &accept);
  module.def("canonical", &canonical);
}
