"""The clauses that a symmetric skeleton can have: blocks of the library, with a weight for each literal."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from operator import le

from smallunsat.constructions.fillings import Filling, Shape, filling_of
from smallunsat.constructions.library import Library
from smallunsat.theory.derivation import Derivation, Part, flipped
from smallunsat.theory.filler import Filler
from smallunsat.theory.permutations import Permutation
from smallunsat.theory.saturation import heights
from smallunsat.theory.splitting import is_restricted

# A block gives types unless so many smaller ones of its kind have no more holes.
RIVALS = 2
MOST_BLOCKS = 120
# In the unit of the saturation's work: looking at a block, trying a shape, and comparing two types.
BLOCK_WORK = 1000
SHAPE_WORK = 10_000
COMPARING_WORK = 100


@dataclass(frozen=True, eq=False)
class ClauseType:
    """A block as a clause of a skeleton. It takes each literal exactly as often as `shape` says."""

    filling: Filling
    shape: Shape
    filler: Filler

    @property
    def size(self) -> int:
        return self.filling.block.size

    @property
    def tails(self) -> tuple[int, ...]:
        """The tails of the holes that it leaves."""
        return self.filling.measure[1:]

    @cached_property
    def key(self) -> tuple[tuple[int, ...], ...]:
        """All that matters of it to a round."""
        return self.shape, self.filling.measure, self.heights

    @cached_property
    def heights(self) -> tuple[int, ...]:
        """How many of its clauses still lack more than 0, 1, ... literals."""
        return tuple(heights(self.filling.part(self.shape).stairway, self.filler.family.k))

    @cached_property
    def degree(self) -> int:
        """How many occurrences of the skeleton's literals it takes."""
        return sum(map(abs, self.shape))

    @cached_property
    def mirror(self) -> "ClauseType":
        """The same with all signs flipped, for a family whose clauses have one sign each."""
        k = self.filler.family.k
        block = self.filling.block if self.size == 1 else flipped(self.filling.block)
        filling = Filling(block, self.filling.places, (self.size, *self.tails[k:], *self.tails[:k]))
        return ClauseType(filling, tuple(-weight for weight in self.shape), self.filler)

    def part(self, literals: Sequence[int]) -> Part:
        """The part of a skeleton in which the block gets these literals."""
        part = self.filling.part(literals)
        # Without a restriction only the lengths of the short clauses matter, and others may reorder those.
        return part if is_restricted(self.filler.family) else replace(part, places=())

    @cached_property
    def demands(self) -> tuple[int, ...]:
        """What it takes of all that is scarce. With the same signs, a type that takes no more beats it."""
        # For the family's stairway, fewer holes do not help if they lie in more clauses.
        by_clause = self.heights if self.filler.family.stairway else ()
        return *self.filling.measure, *map(abs, sorted(self.shape)), *by_clause


# A type, and a literal for each of its weights.
TypedClause = tuple[ClauseType, tuple[int, ...]]


def flips_all(permutation: Permutation, filler: Filler) -> bool:
    """Does it turn each clause into one of the mirror type? Where signs matter, it flips all or nothing."""
    return filler.one_sign and permutation[0] < 0


class ClauseTypes:
    """Keeps the useful types of a library's blocks, as the library changes."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self._filler = library.filler
        self._by_block: dict[object, list[ClauseType]] = {}
        self.all: list[ClauseType] = []

    def update(self) -> int:
        """Reads the library, and returns the work that this took."""
        work = BLOCK_WORK * len(self._library.blocks)
        # Each saturation makes its blocks anew, but mostly the same ones, whose types are known.
        blocks = {(block.size, *block.short_clauses): block for block in self._useful_blocks()}
        if blocks.keys() == self._by_block.keys():
            return work
        for key, block in blocks.items():
            if key not in self._by_block:
                shapes = list(self._shapes(block))
                self._by_block[key] = self._types_of(block, shapes)
                work += SHAPE_WORK * len(shapes)
        self._by_block = {key: self._by_block[key] for key in blocks}
        by_signs = defaultdict[tuple[bool, ...], list[ClauseType]](list)
        for types in self._by_block.values():
            for each in types:
                rivals = by_signs[tuple(sorted(weight > 0 for weight in each.shape))]
                work += COMPARING_WORK * len(rivals)
                if not any(all(map(le, rival.demands, each.demands)) for rival in reversed(rivals)):
                    rivals.append(each)
        self.all = [each for types in by_signs.values() for each in types]
        return work

    def _useful_blocks(self) -> list[Derivation]:
        """The small blocks with few holes, for each number of literals that a block needs."""
        k = self._filler.family.k
        holes_by_width = defaultdict[tuple[int, ...], list[int]](list)
        useful = []
        for block, measure in zip(self._library.blocks, self._library.measures, strict=True):
            tails = [measure[first : first + k] for first in range(1, len(measure), k)]
            holes = sum(block.stairway)
            rivals = holes_by_width[tuple(k - each.count(0) for each in tails)]
            if holes and sum(other <= holes for other in rivals) < RIVALS:
                rivals.append(holes)
                useful.append(block)
        return useful[:MOST_BLOCKS]

    def _shapes(self, block: Derivation) -> Iterator[Shape]:
        """What to offer a block: some literals of each sign, all with the same weight."""
        family = self._filler.family
        most_negative = family.k if self._filler.one_sign else 0
        for positives, negatives in product(range(family.k + 1), range(most_negative + 1)):
            if 0 < positives + negatives <= family.k + bool(positives and negatives):
                for weight in range(1, min(len(block.stairway), family.frequent) + 1):
                    yield (weight,) * positives + (-min(weight, self._filler.most_negative),) * negatives

    def _types_of(self, block: Derivation, shapes: list[Shape]) -> list[ClauseType]:
        k = self._filler.family.k
        # A target's holes are shared among the clauses of an orbit, so a type with many is of no use.
        most_holes = max(k, sum(self._filler.family.stairway))
        types = {}
        for offered in shapes:
            filling = filling_of(block, offered, self._filler)
            if filling and sum(filling.measure[1::k]) <= most_holes:
                used = zip(offered, filling.places, strict=True)
                shape = tuple(len(places) if weight > 0 else -len(places) for weight, places in used)
                types[shape] = ClauseType(filling, shape, self._filler)
        return list(types.values())
