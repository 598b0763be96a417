"""Disjunctive splitting that keeps a family's restrictions (docs/constructions.md)."""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count

from smallunsat.formula.cnf import Clause, Formula
from smallunsat.formula.family import Family
from smallunsat.support.watch import TooLarge, Watch
from smallunsat.theory.derivation import Derivation, Half, build, joined
from smallunsat.theory.filler import Filler, clauses_of, lacks_of

# In the unit of the compiled saturation: comparing two keys, an offer, and looking at a short clause.
COMPARING_WORK = 30
OFFER_WORK = 200
CLAUSE_WORK = 200
# A key has its counts side by side in one number, so that keys add up and compare in one step.
LANE_BITS = 24
MOST_SHORT_CLAUSES = 4000
# To try in turn where the order by size takes too long.
HASTES = 2, 4
# Keys do not show all that clauses share, so where that matters it takes this many to rule a block out.
# One with the same key counts for more.
RIVALS = 32
TWIN_WEIGHT = 16


@dataclass(frozen=True)
class _KeyedHalf:
    """A half, with the key and the size that it brings to a join, and the degree that it counts as."""

    half: Half
    key: int
    size: int
    degree: int


class RestrictedSaturation:
    """Applies disjunctive splitting as `Saturation` does, but only in ways that keep the restrictions.

    A block is needless if another's `Filler.tails` are no higher.

    Blocks come by size. With `haste`, those with low tails come earlier, which ends sooner but larger.
    Only if `is_exhaustive` does it show anything that it ends without a formula.
    """

    def __init__(
        self,
        family: Family,
        axioms: Iterable[Formula | Derivation] = (),
        *,
        any_target: bool = False,
        haste: float = 0,
    ) -> None:
        self._family = family
        self._filler = Filler(family)
        self._any_target = any_target
        self._haste = haste
        self.is_exhaustive = self._filler.is_complete and not (self._filler.no_shared_pairs or any_target)
        self._axioms = [Derivation.of_axiom(((),), family.k)]
        for axiom in axioms:
            block = axiom if isinstance(axiom, Derivation) else Derivation.of_axiom(axiom, family.k)
            self._axioms += self._filler.orientations(block)
        self._rivals = RIVALS if self._filler.no_shared_pairs else 1
        # Halves that spare holes for the family's stairway would crowd out the rivals that lead on.
        self._spares_holes = any_target and self._rivals == 1
        lanes = len(self._filler.signs) * (self._filler.turns + family.k)
        self._guards = sum(1 << LANE_BITS * lane - 1 for lane in range(1, lanes + 1))
        self.found: list[Derivation] = []
        self.work = 0

    def run(self, watch: Watch | None = None) -> Iterator[Derivation]:
        """Yields the derivations.

        Raises TooLarge past the watch. `found` keeps what was yielded.
        """
        self.found = []
        self.work = 0
        self._front: list[int] = []
        self._kept_halves: dict[int, list[_KeyedHalf]] = {1: [], -1: []}
        self._least: dict[tuple[int, int], int] = {}
        self._order = count()
        self._watch = watch or Watch()
        self._queue: list[tuple[float, int, int, int, Derivation | tuple[Half, Half]]] = []
        for axiom in self._axioms:
            self._offer(axiom.size, self._key(clauses_of(axiom), lacks_of(axiom)), axiom)
        while self._queue:
            _, size, key, _, source = heapq.heappop(self._queue)
            self._watch.check(self.work, f"{len(self.found):,} stairways, up to {size:,} clauses")
            if block := self._taken(key, source):
                self.found.append(block)
                yield block
                if not block.stairway:
                    return
                if len(block.stairway) > MOST_SHORT_CLAUSES:
                    raise TooLarge("a stairway is too long")
                for sign in (1, -1):
                    for half in self._halves(block, sign):
                        self._add_half(half, sign)

    def _offer(self, size: int, key: int, source: Derivation | tuple[Half, Half]) -> None:
        """Queues an axiom, or two halves to be joined."""
        # This remainder is the sum of the key's counts.
        priority = math.log(size) + self._haste * math.log1p(key % ((1 << LANE_BITS) - 1))
        heapq.heappush(self._queue, (priority, size, key, next(self._order), source))

    def _taken(self, key: int, source: Derivation | tuple[Half, Half]) -> Derivation | None:
        """The block for an entry of the queue; None if it is needless or breaks a restriction."""
        if not self._is_wanted(key):
            return None
        block = source if isinstance(source, Derivation) else joined(*source)
        if self._filler.no_shared_pairs:
            # The new variable ties clauses together, which the sum of the halves' keys does not show.
            key = self._key(clauses_of(block), lacks_of(block))
        if self._is_needless(key) and not (self._any_target and block.stairway == self._family.stairway):
            return None
        if not self._filler.is_complete:
            self.work += 20 * CLAUSE_WORK * block.size
            if not self._family.admits(build(block)):
                return None
        self._front.append(key)
        return block

    def _key(self, clauses: list[Clause], lacks: list[int]) -> int:
        """The counts by which blocks are compared, packed into one number.

        Where holes are spared, it also counts the clauses by what they lack.
        """
        counts = self._filler.tails(clauses, lacks, self._filler.turns)
        if self._spares_holes:
            for sign in self._filler.signs:
                own = [lacks[at] for at in self._filler.open_to(clauses, sign)]
                counts += [sum(each > level for each in own) for level in range(self._family.k)]
        self.work += CLAUSE_WORK * (len(lacks) + 5) * self._filler.turns
        return sum(each << LANE_BITS * lane for lane, each in enumerate(counts))

    def _is_wanted(self, key: int) -> bool:
        """Is a block with this key worth making?

        With as many holes as the family's stairway, a block may be the goal, whatever rules it out.
        """
        if self._any_target:
            starts = (LANE_BITS * self._filler.turns * side for side in range(len(self._filler.signs)))
            if sum((key >> start) % (1 << LANE_BITS) for start in starts) == sum(self._family.stairway):
                return True
        return not self._is_needless(key)

    def _is_needless(self, key: int) -> bool:
        """Do enough earlier blocks have no count above those of this key?"""
        guards = self._guards
        guarded = key | self._guards
        rivals = self._rivals
        for tried, other in enumerate(reversed(self._front), 1):
            if (guarded - other) & guards == guards:
                rivals -= TWIN_WEIGHT if other == key else 1
                if rivals <= 0:
                    self.work += COMPARING_WORK * tried
                    return True
        self.work += COMPARING_WORK * len(self._front)
        return False

    def _halves(self, block: Derivation, sign: int) -> Iterator[_KeyedHalf]:
        """The useful ways to give a new literal of this sign to the block."""
        filler = self._filler
        family = self._family
        lacks = lacks_of(block)
        # The empty clause is open to both signs, but only until it gets a literal.
        clauses = [clause or (sign,) for clause in clauses_of(block)]
        places = sorted(filler.open_to(clauses, sign), key=lambda at: -lacks[at])
        # The shortest clauses may be those that the family's stairway is to keep.
        most_spared = family.k if self._spares_holes else 0
        for spared in range(min(len(places), 1 + most_spared)):
            takers = filler.takers(clauses, places[spared:], lacks)
            for degree, charged in filler.degrees(sign, len(takers)):
                left = list(lacks)
                for at in takers[:degree]:
                    left[at] -= 1
                half = Half(block, tuple(lacks[at] for at in takers[:degree]), tuple(takers[:degree]))
                yield _KeyedHalf(half, self._key(clauses, left), block.size, charged)

    def _add_half(self, new: _KeyedHalf, sign: int) -> None:
        """Keeps a half unless others make it needless, and offers its joins with those of the other sign."""
        guards = self._guards
        kept = self._kept_halves[sign]
        partners = self._kept_halves[-sign]
        self.work += 2 * COMPARING_WORK * len(kept)
        self._watch.check(self.work)
        guarded = new.key | guards
        rivals = [
            old.key for old in kept if old.degree <= new.degree and (guarded - old.key) & guards == guards
        ]
        if len(rivals) + (TWIN_WEIGHT - 1) * rivals.count(new.key) >= self._rivals:
            return
        kept.append(new)
        self.work += OFFER_WORK * len(partners)
        for partner in partners:
            left, right = (new, partner) if sign > 0 else (partner, new)
            key = left.key + right.key
            size = left.size + right.size
            kind = key, size if self._filler.no_shared_pairs else 0
            if size < self._least.get(kind, math.inf) and self._filler.allows(left.degree, right.degree):
                self._least[kind] = size
                if self._is_wanted(key):
                    self._offer(size, key, (left.half, right.half))
