"""What a certificate is about. proof/Claim.v gives its meaning."""

from dataclasses import dataclass

from smallunsat.formula.case import MAX_WIDTH, FormulaCase
from smallunsat.formula.cnf import Formula, as_formula
from smallunsat.formula.family import Family
from smallunsat.support.errors import InputError
from smallunsat.theory.one_occurrence import verified_count

FIRST_LINE = b"smallunsat certificate 2\n"
HEADING_LINES = 5
# Those that proof/Claim.v defines.
CERTIFIABLE = frozenset({"linear", "monotone"})
# The checker holds m in unary, so its stack limits a claim that needs no search.
MOST_COUNTED_CLAUSES = 120_000


@dataclass(frozen=True)
class Claim:
    """No minimally unsatisfiable formula of the family has at most m clauses, but copies of the `catalogue`.

    >>> Claim.of("3,1,3", 14, stairway="1").line
    'family 3,1,3 stairway 1 clauses 14'
    >>> Claim.of("3,inf", 13, restrict="monotone").line
    'family 3,inf stairway none clauses 13 restrict monotone'
    """

    family: Family
    m: int
    catalogue: tuple[Formula, ...] = ()

    def __post_init__(self) -> None:
        if cause := why_uncertifiable(self.family):
            raise InputError(cause)

    @classmethod
    def of(cls, family: object, m: int, stairway: object = None, restrict: object = None) -> "Claim":
        parsed = Family.parse(family, stairway, restrict)
        most = counted_up_to(parsed)
        if not 1 <= m <= most:
            try:
                # A search needs two clauses, but a lower bound of 2 is a claim about one.
                FormulaCase(parsed, 2 if m == 1 else m, None).check()
            except InputError as error:
                hint = f"; without a search, {parsed} can be certified up to m={most}" if most else ""
                raise InputError(f"{error}{hint}") from None
        return cls(parsed, m)

    @classmethod
    def from_line(cls, line: str, catalogue_line: str = "") -> "Claim":
        """Reads a claim as the checker prints it."""
        family, stairway, m, *restrict = line.split()[1::2]
        catalogue = tuple(
            as_formula(map(int, filter(None, clause.split(","))) for clause in formula.split(";"))
            for formula in catalogue_line.split()[1:]
        )
        return cls(
            Family.parse(family, None if stairway == "none" else stairway, restrict), int(m), catalogue
        )

    @property
    def line(self) -> str:
        """The claim as it stands in a certificate's heading, and in what the checker prints."""
        family = self.family
        restrict = f" restrict {family.restrict_name}" if family.restrict else ""
        return f"family {family.name} stairway {family.stairway_name or 'none'} clauses {self.m}{restrict}"

    @property
    def catalogue_line(self) -> str:
        formulas = (";".join(",".join(map(str, clause)) for clause in each) for each in self.catalogue)
        return " ".join(("catalogue", *formulas))

    def __str__(self) -> str:
        return f"{self.family} m≤{self.m}"


def counted_up_to(family: Family) -> int:
    """The largest m that the checker accepts for the family from a heading alone, or 0.

    >>> [counted_up_to(Family.parse(name)) for name in ("4,1,inf", "5,1,9", "4,5")]
    [64, 325, 0]
    """
    if why_uncertifiable(family) or not 2 <= family.k <= MAX_WIDTH:
        return 0
    return min(max(verified_count(family) - 1, 0), MOST_COUNTED_CLAUSES)


def why_uncertifiable(family: Family) -> str | None:
    """Why the checker cannot certify this family, or None if it can."""
    unknown = sorted(set(family.restrict) - CERTIFIABLE)
    if not unknown:
        return None
    return f"the checker's claim does not define '{unknown[0]}', so {family} cannot be certified"
