"""Does a formula exist? The plan makes these cases from a search's strategy."""

from smallunsat.campaign.kinds.base import FormulaKind
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula
from smallunsat.formula.verifier import witness_problems

QUESTION = ""


class Question(FormulaKind):
    """Asks whether a formula of one size exists. A find gives an upper bound, and a "none" a lower one."""

    name = QUESTION
    format = 1
    refutes = is_exhaustive = True

    def problems(self, formula: Formula, case: FormulaCase) -> list[str]:
        return witness_problems(formula, case)
