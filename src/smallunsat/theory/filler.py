"""Giving literals to a block's short clauses so that a family's restrictions are kept."""

from collections.abc import Iterable, Sequence

from smallunsat.formula.cnf import Clause, degrees
from smallunsat.formula.family import UNBOUNDED, Family
from smallunsat.theory.derivation import Derivation, flipped

# Two clauses that share a variable cannot get the same literal, so filling takes more than k turns.
TURNS_PER_WIDTH = 3


class Filler:
    """Says which short clauses may get a literal, by all of a family's restrictions together.

    Unless `is_complete`, some restriction declares no rules, and a result has to be checked.
    """

    def __init__(self, family: Family) -> None:
        declared = [each.literal_rules(family) for each in family.restrictions]
        known = [each for each in declared if each]
        self.family = family
        self.is_complete = len(known) == len(declared)
        self.one_sign = any(each.one_sign for each in known)
        self.no_shared_pairs = any(each.no_shared_pairs for each in known)
        self.most_negative = min([family.frequent, *(each.most_negative or UNBOUNDED for each in known)])
        # The signs whose holes are counted apart.
        self.signs = (1, -1) if self.one_sign else (1,)
        self.turns = family.k * (TURNS_PER_WIDTH if self.no_shared_pairs else 1)

    def allows(self, positive: int, negative: int) -> bool:
        """May a new variable have so many positive and negative occurrences?"""
        return negative <= self.most_negative and self.family.allows(positive, negative)

    def degrees(self, sign: int, takers: int) -> list[tuple[int, int]]:
        """To how many of the takers a new literal may go, each with the degree that it then counts as."""
        family = self.family
        if len(family.bounds) == 1 and not family.is_unbounded:
            return [(degree, degree) for degree in range(1, min(takers, family.frequent) + 1)]
        widest = {family.rare, family.frequent}
        if self.most_negative < family.frequent:
            widest = {family.frequent if sign > 0 else self.most_negative}
        # Two unbounded degrees are as free as two of 1.
        return [(min(takers, each), 1 if family.rare == UNBOUNDED else each) for each in sorted(widest)]

    def orientations(self, block: Derivation) -> list[Derivation]:
        """The block and its flip, where signs matter and the negative literals keep their bound."""
        if not self.one_sign:
            return [block]
        if self.most_negative == self.family.frequent:
            return [block, flipped(block)]
        if block.axiom is None:
            return [block]
        degree = degrees(block.axiom)
        fit = [all(degree[x] <= self.most_negative for x in degree if x * sign < 0) for sign in (1, -1)]
        return [each for each, fits in zip((block, flipped(block)), fit, strict=True) if fits]

    def open_to(self, clauses: Sequence[Clause], sign: int) -> list[int]:
        """The places of the short clauses that can take a literal of this sign."""
        return [at for at, each in enumerate(clauses) if not (self.one_sign and each and each[0] * sign < 0)]

    def takers(self, clauses: Sequence[Clause], places: Iterable[int], lacks: list[int]) -> list[int]:
        """Clauses among these that can all take one literal, the shortest first."""
        ordered = sorted((at for at in places if lacks[at]), key=lambda at: -lacks[at])
        if not self.no_shared_pairs:
            return ordered
        chosen = []
        seen = set[int]()
        for at in ordered:
            if seen.isdisjoint(own := [abs(literal) for literal in clauses[at]]):
                seen.update(own)
                chosen.append(at)
        return chosen

    def tails(self, clauses: Sequence[Clause], lacks: list[int], turns: int) -> list[int]:
        """For each sign, the holes that are left after 0, 1, ... literals went to all that can take them."""
        tails = []
        for sign in self.signs:
            places = self.open_to(clauses, sign)
            left = list(lacks)
            holes = sum(left[at] for at in places)
            for _ in range(turns):
                tails.append(holes)
                if not holes:
                    continue
                for at in self.takers(clauses, places, left):
                    left[at] -= 1
                    holes -= 1
        return tails


def clauses_of(block: Derivation) -> list[Clause]:
    """The block's short clauses."""
    return [clause for clause, _ in block.short_clauses]


def lacks_of(block: Derivation) -> list[int]:
    """How many literals each of the block's short clauses lacks."""
    return [lacks for _, lacks in block.short_clauses]
