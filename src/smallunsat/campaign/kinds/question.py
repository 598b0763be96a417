"""Does a formula exist? The plan makes these cases from a search's strategy."""

from smallunsat.campaign.kinds.base import FormulaKind
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula
from smallunsat.formula.verifier import witness_problems

QUESTION = ""


class Question(FormulaKind):
    name = QUESTION
    format = 1
    refutes = is_exhaustive = True

    def problems(self, formula: Formula, case: FormulaCase) -> list[str]:
        return witness_problems(formula, case)
