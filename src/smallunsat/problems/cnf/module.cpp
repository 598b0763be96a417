// The Python face of the compiled work on a user's CNF. _cnf.pyi documents it.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "lookahead.hpp"
#include "parser.hpp"

namespace py = pybind11;
using namespace smallunsat::cnf;

namespace {

void check_range(const Literals &literals, int variables) {
  for (int literal : literals)
    if (!literal || literal > variables || literal < -variables)
      throw std::invalid_argument(std::to_string(literal) + " is no literal of the encoding");
}

void add(Formula &formula, const Literals &clause) {
  check_range(clause, formula.variables);
  formula.add(clause);
}

py::list clauses_of(const Formula &formula, std::size_t block) {
  py::list clauses;
  py::list clause;
  for (int literal : formula.blocks.at(block)) {
    if (literal) {
      clause.append(literal);
    } else {
      clauses.append(clause);
      clause = py::list();
    }
  }
  return clauses;
}

Assignment assignment_of(const Formula &formula, const Literals &model) {
  check_range(model, formula.variables);
  Assignment assignment(formula.variables);
  for (int literal : model) {
    if (assignment.of(literal) < 0)
      throw std::invalid_argument("variable " + std::to_string(std::abs(literal)) + " has both values");
    assignment.make_true(literal);
  }
  return assignment;
}

std::pair<std::string, Literals> solution(const Formula &formula, const Literals &model, const Literals &assumed,
                                          int shown) {
  check_range(assumed, formula.variables);
  Assignment assignment = assignment_of(formula, model);
  bool is_partial = false;
  for (int variable = 1; variable <= formula.variables; ++variable) is_partial |= !assignment.of(variable);
  if (const int variable = is_partial ? formula.first_without_value(assignment) : 0)
    throw std::invalid_argument("variable " + std::to_string(variable) + " has no value");
  if (!formula.is_satisfied_by(assignment)) throw std::invalid_argument("it falsifies a clause");
  for (int literal : assumed)
    if (assignment.of(literal) <= 0) throw std::invalid_argument("it falsifies a clause");
  std::string line;
  Literals clause;
  for (int variable = 1; variable <= std::min(shown, formula.variables); ++variable) {
    const int literal = assignment.of(variable) > 0 ? variable : -variable;
    append_number(line, literal, ' ');
    clause.push_back(-literal);
  }
  return {line + "0", clause};
}

struct Tree {
  int variables;
  Lookahead lookahead;

  Tree(const Formula &formula, int preferred)
      : variables(formula.variables), lookahead(formula, std::min(preferred, variables)) {}

  std::tuple<int, int, int> descend(const Literals &assumed) {
    check_range(assumed, variables);
    const Split split = lookahead.descend(assumed);
    return {split.literal, split.assigned[0], split.assigned[1]};
  }
};

}  // namespace

PYBIND11_MODULE(MODULE_NAME, module) {
  py::class_<Formula>(module, "Cnf")
      .def_readonly("variables", &Formula::variables)
      .def_readonly("clauses", &Formula::clauses)
      .def_property_readonly("literals", &Formula::literals)
      .def_property_readonly("blocks", [](const Formula &self) { return self.blocks.size(); })
      .def("add", &add)
      .def("clauses_of", &clauses_of)
      .def("text_of", [](const Formula &self, std::size_t block) { return py::bytes(self.text_of(block)); })
      .def("is_satisfied_by",
           [](const Formula &self, const Literals &model) { return self.is_satisfied_by(assignment_of(self, model)); })
      .def("solution", &solution);
  py::class_<Parser>(module, "Parser")
      .def(py::init<int, bool>())
      .def("read", &Parser::read)
      .def("finish", &Parser::finish);
  py::class_<Tree>(module, "Lookahead")
      .def(py::init<const Formula &, int>(), py::keep_alive<1, 2>())
      .def("descend", &Tree::descend)
      .def("ascend", [](Tree &self) { self.lookahead.ascend(); });
}
