"""The bounds that the paper's basic method alone gives: counting, and plain cells on the SMS engine."""

import math

from smallunsat.campaign.kinds.question import QUESTION
from smallunsat.formula.family import Family
from smallunsat.report.tables.timing import measured
from smallunsat.store.store import Store
from smallunsat.theory import counting
from smallunsat.theory.splitting import is_within_bounds

ENGINE = "sms"


class BasicBounds:
    """The basic method's bounds for families without a stairway or a restriction.

    It leaves checking the witnesses to the ledger.
    """

    def __init__(self, store: Store) -> None:
        cells = (
            each for each in store.of_kind(QUESTION) if each.case.is_plain and not each.case.family.stairway
        )
        runs = [measured(progress, ENGINE) for progress in cells if not progress.case.family.restrict]
        self._refuted = [run.case for run in runs if run.is_none]
        self._found = [(run.case.family.k, run.witness) for run in runs if run.witness]

    def lower(self, family: Family) -> float:
        m = counting.fewest_clauses(family)
        while m <= counting.most_clauses(family):
            if not self._is_refuted(counting.balanced_part(family, m), m):
                return m
            m += 1
        return math.inf

    def upper(self, family: Family) -> float:
        fitting = (
            formula for k, formula in self._found if k == family.k and is_within_bounds(formula, family)
        )
        return min(map(len, fitting), default=math.inf)

    def _is_refuted(self, family: Family, m: int) -> bool:
        wider = (case for case in self._refuted if case.m == m and case.family.includes(family))
        return {n for case in wider for n in case.variable_counts} >= set(family.variable_counts(m))
