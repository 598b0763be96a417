"""A formula that `smallunsat add` has entered (docs/store.md). It is never due."""

from smallunsat.campaign.kinds.base import FormulaKind

FORMULA = "formula"


class AddedFormula(FormulaKind):
    """Keeps a formula that a user has added.

    Its case has the formula's narrowest (k,s) family, but the formula serves every family that it fits.
    """

    name = FORMULA
    format = 3
    chosen_as = "construction"
    is_work = False
