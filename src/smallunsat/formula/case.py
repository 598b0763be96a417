"""A case: one question to an engine, as plain data."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.formula.restrictions.base import Change
from smallunsat.support.errors import InputError

# The compiled core holds a clause, and a set of clauses, in one machine word.
MAX_VARIABLES = 32
MAX_CLAUSES = 64
MAX_WIDTH = 8


@dataclass(frozen=True)
class FormulaCase:
    """Is there a minimally unsatisfiable formula of `family` with m clauses and n variables?

    With n = None, any number of variables will do. `partial` and `surplus` narrow the question.
    `detect_blocked` changes only how the SMS engines go about it. A `kind` asks for other work
    on the family, and never gives a "none".
    """

    family: Family
    m: int
    n: int | None
    partial: Partial = field(default_factory=Partial)
    surplus: int | None = None
    detect_blocked: bool = True
    kind: str = ""

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """The hash, which is worked out once.

        Of numbers alone, so it holds in a process that the case is pickled to.
        """
        family = self.family
        return hash((family.k, family.bounds, family.stairway, self.m, self.n or 0, self.partial))

    def check(self) -> None:
        """Refuses a case that is beyond the limits of the engines."""
        if not 2 <= self.family.k <= MAX_WIDTH:
            raise InputError(f"k is {self.family.k}, but searches need a k between 2 and {MAX_WIDTH}")
        if not self.is_plain and not self.family.survives(Change.FLIP):
            raise InputError(f"hard-coded rows and a surplus hold up to flips, which {self.family} forbids")
        if self.n is None and not 2 <= self.m <= MAX_VARIABLES + 1:
            raise InputError(
                f"m is {self.m}, but a search over every n needs an m between 2 and {MAX_VARIABLES + 1}; "
                f"with one n, m can be 1 to {MAX_CLAUSES}"
            )
        if not 1 <= self.m <= MAX_CLAUSES:
            raise InputError(f"m is {self.m}, but searches need an m between 1 and {MAX_CLAUSES}")
        if self.n is not None and not 1 <= self.n <= MAX_VARIABLES:
            raise InputError(f"n is {self.n}, but searches need an n between 1 and {MAX_VARIABLES}")

    @property
    def variable_counts(self) -> range:
        """The n asked for, less those that counting rules out."""
        possible = self.family.variable_counts(self.m)
        if self.n is None:
            return possible
        return range(self.n, self.n + 1) if self.n in possible else range(0)

    @property
    def is_plain(self) -> bool:
        """Does "none" speak of whole cells?"""
        return not self.partial.clauses and self.surplus is None

    def to_json(self) -> dict[str, Any]:
        """The case as it is stored.

        Defaults are left out, so that a later field does not change existing ids.
        """
        data: dict[str, Any] = {"family": self.family.name, "m": self.m, "n": self.n}
        if self.family.stairway:
            data["stairway"] = self.family.stairway
        if self.family.restrict:
            data["restrict"] = self.family.restrict
        if self.partial.clauses:
            data["partial"] = {"clauses": self.partial.clauses, "closed": self.partial.closed}
        if self.surplus is not None:
            data["surplus"] = self.surplus
        if not self.detect_blocked:
            data["detect_blocked"] = False
        if self.kind:
            data["kind"] = self.kind
        return data

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "FormulaCase":
        partial = Partial()
        if rows := data.get("partial"):
            partial = _partial(tuple(map(tuple, rows["clauses"])), tuple(rows.get("closed", ())))
        return cls(
            Family.parse(data["family"], data.get("stairway"), data.get("restrict")),
            data["m"],
            data["n"],
            partial,
            data.get("surplus"),
            data.get("detect_blocked", True),
            data.get("kind", ""),
        )

    @cached_property
    def id(self) -> str:
        """What the store knows the case by."""
        return hashlib.sha256(json.dumps(self.to_json(), sort_keys=True).encode()).hexdigest()[:20]

    @property
    def sort_key(self) -> tuple[int, Family, int, int, str]:
        return 0, self.family, self.m, self.n or 0, self.id

    def __str__(self) -> str:
        text = str(self.family)
        if self.m:
            text += f" m={self.m}"
        if self.n is not None:
            text += f" n={self.n}"
        if self.kind:
            text += f" {self.kind}"
        if self.surplus is not None:
            text += f" surplus={self.surplus}"
        if self.partial.clauses:
            text += f" with {self.partial.size} hard-coded variables"
        return text


# The cases of a store have few partial formulas between them.
_partial = lru_cache(4096)(Partial.of)
