"""A bound, and why it holds."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula
from smallunsat.theory.derivation import Derivation


@dataclass(frozen=True, eq=False)
class Reason:
    """Why a bound holds: a sentence, and the reasons and cases that it rests on.

    computed: by the attempts on `cases`. derived: by a lemma, from `parts`. cited: from the literature.

    added: a user's result, which was checked here. All that rests on it `credits` its `sources`.
    One that `is_saturated` takes a size in MU(1) from the compiled saturation under disjunctive splitting.
    The `steps` say how its formula was built, if it was.
    """

    kind: Literal["computed", "derived", "cited", "added"]
    text: str
    parts: tuple["Reason", ...] = ()
    cases: tuple[FormulaCase, ...] = ()
    sources: tuple[str, ...] = ()
    is_saturated: bool = False
    steps: tuple[str, ...] = ()
    credits: tuple[str, ...] = field(init=False)

    def __post_init__(self) -> None:
        inherited = (source for part in self.parts for source in part.credits)
        object.__setattr__(self, "credits", tuple(dict.fromkeys((*self.sources, *inherited))))

    @property
    def credited(self) -> str:
        """The text, with the sources that it rests on.

        >>> Reason("derived", "so it is", (Reason("added", "a formula", sources=("Ann 2020",)),)).credited
        'so it is (source: Ann 2020)'
        """
        return f"{self.text} (source: {'; '.join(self.credits)})" if self.credits else self.text

    def __str__(self) -> str:
        return f"{self.kind}: {self.credited}"


@dataclass(frozen=True, eq=False)
class Bound:
    """A lower or upper bound on the size of a smallest formula.

    `value` is a number of clauses, or infinity. A finite upper bound has a verified witness.
    """

    value: float
    reason: Reason
    witness: Formula | None = None
    derivation: Derivation | None = None

    def __str__(self) -> str:
        return f"{self.value:.0f}"


def reasons_behind(reasons: Iterable[Reason]) -> set[Reason]:
    """These reasons and all their parts, however deep."""
    seen: set[Reason] = set()
    waiting = set(reasons)
    while waiting:
        seen |= waiting
        waiting = {part for reason in waiting for part in reason.parts} - seen
    return seen


def cases_behind(reasons: Iterable[Reason]) -> set[FormulaCase]:
    """Every case that these reasons rest on."""
    return {case for reason in reasons_behind(reasons) for case in reason.cases}
