"""The ways in which blocks can stand for a clause of a skeleton, within a family's rules."""

from collections.abc import Sequence
from dataclasses import dataclass

from smallunsat.formula.cnf import Clause
from smallunsat.theory.derivation import Derivation, Part, Places
from smallunsat.theory.filler import Filler, clauses_of, lacks_of

# The weights of a clause's literals, each with its literal's sign.
Shape = tuple[int, ...]
# The size of a formula, and its first k tails for each sign whose holes are counted apart.
Measure = tuple[int, ...]
# The compiled search adds sizes up as 32-bit numbers.
LARGEST_MEASURED = 10**7


@dataclass(frozen=True)
class Filling:
    """A block, the short clauses that get each literal, and the measure of the result."""

    block: Derivation
    places: tuple[Places, ...]
    measure: Measure

    def part(self, clause: Sequence[int]) -> Part:
        """The part of a skeleton in which the block stands for this clause."""
        lacks = lacks_of(self.block)
        fills = []
        for literal, places in zip(clause, self.places, strict=True):
            fills.append((literal, tuple(lacks[at] for at in places)))
            for at in places:
                lacks[at] -= 1
        return Part(self.block, tuple(fills), self.places)


def filling_of(block: Derivation, shape: Shape, filler: Filler) -> Filling | None:
    """How the block takes literals of these weights; None if it cannot.

    Each literal goes to the shortest clauses that can take it, and leaves a hole for each later one.
    """
    clauses = clauses_of(block)
    lacks = lacks_of(block)
    if len(shape) > sum(lacks):
        return None
    new = max((abs(literal) for clause in clauses for literal in clause), default=0)
    given = []
    for number, weight in enumerate(shape, 1):
        sign = 1 if weight > 0 else -1
        places = filler.open_to(clauses, sign)
        later = sum(not filler.one_sign or each * sign > 0 for each in shape[number:])
        most = min(abs(weight), sum(lacks[at] for at in places) - later)
        if most < 1:
            return None
        given.append(tuple(filler.takers(clauses, places, lacks)[:most]))
        for at in given[-1]:
            clauses[at] += (sign * (new + number),)
            lacks[at] -= 1
    return Filling(block, tuple(given), measure_of(block.size, clauses, lacks, filler))


def measure_of(size: int, clauses: list[Clause], lacks: list[int], filler: Filler) -> Measure:
    return min(size, LARGEST_MEASURED), *filler.tails(clauses, lacks, filler.family.k)


def measure_of_block(block: Derivation, filler: Filler) -> Measure:
    if filler.one_sign or filler.no_shared_pairs:
        return measure_of(block.size, clauses_of(block), lacks_of(block), filler)
    # The stairway is enough here, which spares building the short clauses.
    return measure_of(block.size, [()] * len(block.stairway), list(block.stairway), filler)
