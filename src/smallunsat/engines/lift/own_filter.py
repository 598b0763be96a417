"""Applies a user's own restrictions to one search. restrictions/own.hpp says when the search asks."""

from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula
from smallunsat.formula.masks import from_masks
from smallunsat.formula.restrictions.inspection import Inspector


class OwnFilter:
    """Answers for the targets of a case, and for the drafts on the way to them."""

    # The nodes of the search between two calls into Python. They take a few times as long as a call.
    patience = 1000
    # So many drafts pass although they are turned down. A function that is not hereditary may turn down the
    # very first, and its tests would then never meet a formula that it accepts.
    spared_drafts = 100

    def __init__(self, case: FormulaCase) -> None:
        family = case.family
        self._inspectors = [Inspector(each, family.k, case.m) for each in family.own_restrictions]
        self._hereditary = [each for each in self._inspectors if each.restriction.is_hereditary]
        self._rejected = 0

    @property
    def can_prune(self) -> bool:
        return bool(self._hereditary)

    def admits_draft(self, masks: list[int]) -> bool:
        """May a target lie below the draft?"""
        formula = from_masks(masks)
        if all(each.accepts(formula) for each in self._hereditary):
            return True
        self._rejected += 1
        return self._rejected <= self.spared_drafts

    def admits_target(self, formula: Formula) -> bool:
        return all(each.accepts(formula) for each in self._inspectors)

    def check_usable(self) -> None:
        """Raises a breach that was met anywhere in this process."""
        for each in self._inspectors:
            each.restriction.check_usable()
