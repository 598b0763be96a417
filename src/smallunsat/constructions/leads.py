"""The best symmetric skeletons so far. Later rounds go on from them, even if the library has smaller ones."""

import math
from dataclasses import dataclass
from random import Random

from smallunsat.constructions.clause_types import TypedClause
from smallunsat.theory.permutations import Permutation, image

MOST_LEADS = 60
# A lead that is larger than the best by this share of its size is drawn e times less often.
SIZE_TOLERANCE = 0.02


@dataclass(eq=False)
class Lead:
    """A skeleton with a group of its symmetries, and how many rounds have started from it."""

    clauses: list[TypedClause]
    variables: int
    generators: list[Permutation]
    size: int
    tries: int = 0

    @classmethod
    def of(cls, clauses: list[TypedClause], generators: list[Permutation], variables: int) -> "Lead":
        """The lead with these clauses, without the variables that they do not use."""
        used = sorted({abs(literal) for _, literals in clauses for literal in literals})
        numbers = tuple(used.index(x) + 1 if x in used else 0 for x in range(1, variables + 1))
        return cls(
            [(clause_type, image(numbers, literals)) for clause_type, literals in clauses],
            len(used),
            [image(numbers, image(generator, used)) for generator in generators],
            sum(clause_type.size for clause_type, _ in clauses),
        )


class Leads:
    """The leads for one target. Of those that look alike it keeps the latest, so that they stay varied."""

    def __init__(self) -> None:
        self._by_looks: dict[tuple[int, ...], Lead] = {}

    def add(self, lead: Lead, order: int) -> bool:
        """Keeps a lead whose group has this order, and says whether it looks new."""
        leads = self._by_looks
        looks = lead.size, lead.variables, len(lead.clauses), order
        is_new = looks not in leads
        if not is_new:
            lead.tries = leads[looks].tries // 2
        leads[looks] = lead
        if len(leads) > MOST_LEADS:
            del leads[max(leads, key=lambda each: (leads[each].size, leads[each].tries))]
        return is_new and looks in leads

    def draw(self, random: Random) -> Lead | None:
        """A lead, most likely a small one that has seldom been tried."""
        if not (leads := list(self._by_looks.values())):
            return None
        least = min(lead.size for lead in leads)
        chances = [math.exp((1 - lead.size / least) / SIZE_TOLERANCE) / (3 + lead.tries) for lead in leads]
        return random.choices(leads, chances)[0]
