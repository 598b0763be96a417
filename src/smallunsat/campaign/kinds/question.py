"""Does a formula exist? The plan makes these cases from a search's strategy."""

from smallunsat.campaign.kinds.base import Kind
from smallunsat.formula.case import Case
from smallunsat.formula.cnf import Formula
from smallunsat.formula.verifier import witness_problems


class Question(Kind):
    name, format = "", 1
    refutes = is_exhaustive = True

    def problems(self, formula: Formula, case: Case) -> list[str]:
        return witness_problems(formula, case)
