"""What every restriction says of itself."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar, Protocol

from smallunsat.formula.cnf import Formula

RESTRICTIONS: dict[str, "Restriction"] = {}


class Change(Enum):
    """What a lemma, symmetry or construction does to a formula. It asks `Family.survives` first."""

    # Negating one variable everywhere.
    FLIP = auto()
    # Moving the formula to narrower bounds, which each of its variables keeps by itself.
    NARROW = auto()
    # Putting literals into clauses, or identifying variables, with regard to the degrees alone.
    REWIRE = auto()


@dataclass(frozen=True)
class LiteralRules:
    """What a construction has to mind when it gives a literal to clauses (docs/constructions.md)."""

    # All literals of a clause have the same sign.
    one_sign: bool = False
    # No two variables are together in two clauses.
    no_shared_pairs: bool = False
    # The most occurrences of a negative literal, if the signs are bounded apart.
    most_negative: int | None = None


class FamilyBounds(Protocol):
    """What a restriction may know of a `Family`: its widths and its bounds on occurrences."""

    @property
    def name(self) -> str: ...

    @property
    def k(self) -> int: ...

    @property
    def bounds(self) -> tuple[int, ...]: ...

    @property
    def stairway(self) -> tuple[int, ...]: ...

    @property
    def rare(self) -> int: ...

    @property
    def frequent(self) -> int: ...


class Matrix(Protocol):
    """A formula with n variables and m clauses that a solver has yet to fill in. Its facts are literals."""

    n: int
    m: int

    def holds(self, literal: int, clause: int) -> int:
        """That the clause, counted from 0, holds the literal."""

    def any_of(self, facts: Iterable[int]) -> int: ...

    def all_of(self, facts: Iterable[int]) -> int: ...

    def at_most(self, bound: int, facts: Sequence[int]) -> int: ...


class Restriction:
    """A property of formulas that does not depend on the order of clauses or the numbers of variables.

    It is *hereditary* if it survives deleting clauses, and deleting a variable from all clauses. Any other
    is a property of the family's minimally unsatisfiable formulas alone.
    """

    name: str
    is_hereditary = True
    # The further changes that it has been shown to survive.
    survives: ClassVar[frozenset[Change]] = frozenset()

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            RESTRICTIONS[cls.name] = cls()

    def problems(self, formula: Formula, family: FamilyBounds) -> Iterator[str]:
        """Why the formula, as it is written, breaks it."""
        raise NotImplementedError

    def demands(self, matrix: Matrix, family: FamilyBounds) -> Iterator[int]:
        """Facts that some renaming of each formula meets, and that no other formula does.

        They have to treat all variables alike, and all clauses.
        """
        raise NotImplementedError

    def arranged(self, formula: Formula, family: FamilyBounds) -> Formula:
        """Flips variables so that the formula meets it, if any flips do. Needed unless it survives FLIP."""
        return formula

    def literal_rules(self, family: FamilyBounds) -> LiteralRules | None:
        """Rules that amount to the restriction. Without them, constructions check each block they make."""
        return None

    def examples(self, family: FamilyBounds, most_clauses: int) -> Iterator[Formula]:
        """Minimally unsatisfiable formulas of width k that meet it: upper bounds, and a search's start."""
        return iter(())

    def includes(self, family: FamilyBounds, other: FamilyBounds) -> bool:
        """Does a formula of `other` meet it as `family` reads it? Both have it, and the bounds are wider."""
        return Change.NARROW in self.survives or family.bounds == other.bounds
