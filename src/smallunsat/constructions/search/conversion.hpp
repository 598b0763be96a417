// Reading the arguments that Python gives to the searches.
#pragma once

#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "../restricted/limits.hpp"

namespace smallunsat::skeletons {

namespace py = pybind11;

using Watch = std::function<bool()>;
using LimitFields = std::tuple<int, int, int, int, int, bool, bool, bool>;

inline void require(bool fits) {
  if (!fits) throw std::invalid_argument("the round does not fit the compiled search");
}

template <class Field>
void read(const py::handle &settings, const char *name, Field &field) {
  field = settings.attr(name).cast<Field>();
}

inline Limits limits_of(const LimitFields &fields) {
  return std::apply([](auto... each) { return Limits{each...}; }, fields);
}

inline int from_dimacs(int literal, int variables) {
  require(literal && std::abs(literal) <= variables);
  return 2 * (std::abs(literal) - 1) + (literal < 0);
}

inline int to_dimacs(int literal) { return (literal / 2 + 1) * (literal & 1 ? -1 : 1); }

}  // namespace smallunsat::skeletons
