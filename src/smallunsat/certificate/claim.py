"""What a certificate is about. proof/Claim.v gives its meaning."""

from dataclasses import dataclass

from smallunsat.formula.case import Case
from smallunsat.formula.family import Family
from smallunsat.support.errors import InputError

FIRST_LINE = b"smallunsat certificate 1\n"


@dataclass(frozen=True)
class Claim:
    """No formula of the family has at most m clauses.

    >>> Claim.of("3,1,3", 14, stairway="1").line
    'family 3,1,3 stairway 1 clauses 14'
    """

    family: Family
    m: int

    def __post_init__(self) -> None:
        if cause := why_uncertifiable(self.family, self.m):
            raise InputError(cause)

    @classmethod
    def of(cls, family: object, m: int, stairway: object = None, restrict: object = None) -> "Claim":
        parsed = Family.parse(family, stairway, restrict)
        # A search needs two clauses, but a lower bound of 2 is a claim about one.
        Case(parsed, 2 if m == 1 else m, None).check()
        return cls(parsed, m)

    @classmethod
    def from_line(cls, line: str) -> "Claim":
        family, stairway, m = line.split()[1::2]
        return cls(Family.parse(family, None if stairway == "none" else stairway), int(m))

    @property
    def line(self) -> str:
        """As in a certificate's heading, and in what the checker prints."""
        return f"family {self.family.name} stairway {self.family.stairway_name or 'none'} clauses {self.m}"

    def __str__(self) -> str:
        return f"{self.family} m≤{self.m}"


def why_uncertifiable(family: Family, m: int) -> str | None:
    """A certificate's heading has words for neither a restriction nor `inf`.

    >>> why_uncertifiable(Family.parse("3,1,inf"), 12)
    'a certificate cannot state the bound inf; up to 12 clauses, 3,1,12 has the same formulas'
    """
    if family.restrict:
        return (
            f"a certificate cannot state a restriction, so {family} cannot be certified; "
            "`smallunsat crosscheck` gives a second opinion on a campaign's results"
        )
    if family.is_unbounded:
        same = family.name.replace("inf", str(max(m, 1)))
        return f"a certificate cannot state the bound inf; up to {m} clauses, {same} has the same formulas"
    return None
