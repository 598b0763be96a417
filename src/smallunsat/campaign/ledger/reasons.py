"""A bound, and why it holds."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from smallunsat.formula.case import Case
from smallunsat.formula.cnf import Formula
from smallunsat.theory.derivation import Derivation


@dataclass(frozen=True, eq=False)
class Reason:
    """computed: by the attempts on `cases`. derived: by a lemma, from `parts`. cited: from the literature."""

    kind: Literal["computed", "derived", "cited"]
    text: str
    parts: tuple["Reason", ...] = ()
    cases: tuple[Case, ...] = ()

    def __str__(self) -> str:
        return f"{self.kind}: {self.text}"


@dataclass(frozen=True, eq=False)
class Bound:
    """`value` is a number of clauses, or infinity. A finite upper bound has a verified witness."""

    value: float
    reason: Reason
    witness: Formula | None = None
    derivation: Derivation | None = None

    def __str__(self) -> str:
        return f"{self.value:.0f}"


def cases_behind(reasons: Iterable[Reason]) -> set[Case]:
    """Every case that these reasons rest on, however deep."""
    seen: set[Reason] = set()
    waiting = set(reasons)
    while waiting:
        seen |= waiting
        waiting = {part for reason in waiting for part in reason.parts} - seen
    return {case for reason in seen for case in reason.cases}
