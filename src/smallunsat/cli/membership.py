"""What `verify` says of a formula by itself: its narrowest families, and the restrictions that it meets."""

from bisect import bisect_left
from dataclasses import dataclass, replace

from smallunsat.formula.cnf import Formula
from smallunsat.formula.family import Family
from smallunsat.formula.restrictions.base import RESTRICTIONS

_LONGEST_STAIRWAY = 20
# A restriction may look at each pair of literals in a clause, and does not watch the time.
_MOST_PAIRS = 1_000_000


@dataclass(frozen=True)
class Membership:
    """The families that a formula is in.

    `restricted` has the narrowest families with all restrictions that the formula meets as it is written.

    It is empty if the formula is in no family, or too large to tell.
    """

    families: list[Family]
    restricted: list[Family]
    met_if_flipped: list[str]

    @classmethod
    def of(cls, formula: Formula) -> "Membership":
        families = Family.narrowest(formula)
        if not families or sum(len(clause) * (len(clause) - 1) // 2 for clause in formula) > _MOST_PAIRS:
            return cls(families, [], [])
        by_variable, by_literal = families
        each = {name: replace(by_variable, restrict=(name,)) for name in sorted(RESTRICTIONS)}
        met = tuple(name for name, family in each.items() if not any(family.breaches(formula)))
        flipped = [name for name, family in each.items() if name not in met and family.admits(formula)]
        restricted = [
            replace(by_variable, restrict=met),
            _widened(replace(by_literal, restrict=met), formula),
        ]
        return cls(families, restricted, flipped)

    def facts(self) -> dict[str, object]:
        """The keys that `verify --json` prints."""
        return {
            "families": [family.name for family in self.families],
            "stairway": self.families[0].stairway_name if self.families else None,
            "restrict": self.restricted[0].restrict_name if self.restricted else None,
            "restricted_families": [family.name for family in self.restricted if family.restrict],
        }

    def lines(self) -> list[str]:
        return [self._family_sentence(), *([self._restriction_sentence()] if self.restricted else [])]

    def _family_sentence(self) -> str:
        if not self.families:
            return (
                "It is in no family: that takes clauses, none empty and none with a literal and its negation."
            )
        first = self.families[0]
        names = _names(self.families)
        if not first.stairway:
            return f"Its narrowest families are {names}."
        if len(first.stairway) <= _LONGEST_STAIRWAY:
            return f"Its narrowest families are {names}, with stairway ({first.stairway_name})."
        return (
            f"It is in no family without a stairway, as its clauses have {first.k - first.stairway[0]} to "
            f"{first.k} literals. With one of {len(first.stairway)} short clauses, it is in {names}."
        )

    def _restriction_sentence(self) -> str:
        met = self.restricted[0].restrict
        sentence = " ".join(
            f"It is {name}." if name in met else f"It is not {name}." for name in sorted(RESTRICTIONS)
        )
        if [family.plain for family in self.restricted] != self.families:
            sentence += f" As a {' '.join(met)} formula, it needs {_names(self.restricted)}."
        return sentence + "".join(f" Flipping variables makes it {name}." for name in self.met_if_flipped)


def _widened(family: Family, formula: Formula) -> Family:
    """Raises a family's p until the formula fits.

    A restriction may read p more strictly than the plain family does.
    """
    rare, frequent = family.bounds

    def fits(p: int) -> bool:
        return not any(replace(family, bounds=(p, frequent)).breaches(formula))

    return replace(family, bounds=(bisect_left(range(frequent), True, rare, key=fits), frequent))


def _names(families: list[Family]) -> str:
    return " and ".join(f"({family.name})" for family in families)
