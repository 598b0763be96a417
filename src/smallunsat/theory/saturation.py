"""Which stairways disjunctive splitting reaches, and at what size (docs/methods.md)."""

from collections.abc import Iterable, Iterator
from itertools import product

from smallunsat.formula.cnf import Formula
from smallunsat.formula.family import Family
from smallunsat.formula.restrictions.base import Change
from smallunsat.support.watch import TooLarge, Watch
from smallunsat.theory import _closure
from smallunsat.theory.derivation import Derivation, Half, Stairway, joined

# The unit of work is one comparison of two stairways.
WORK_PER_CHECK = 10_000_000
NARROW_WIDTH = 8


class Saturation:
    """Applies disjunctive splitting to the axioms, and to its own results, until nothing new comes.

    Yields derivations that no earlier one makes needless, and ends at the empty stairway.

    `by_size` yields them smallest first; otherwise only reachability is kept, which is much faster.
    With `any_target`, a stairway is needless only if another lacks no more, clause by clause.
    Otherwise majorisation decides, which is enough for reaching the empty stairway.
    """

    def __init__(
        self,
        family: Family,
        axioms: Iterable[Formula | Derivation] = (),
        *,
        by_size: bool,
        any_target: bool = False,
    ) -> None:
        assert family.survives(Change.REWIRE), "it minds the degrees alone"
        self.k = family.k
        self.by_size = by_size
        self.any_target = any_target
        self._axioms = [
            axiom if isinstance(axiom, Derivation) else Derivation.of_axiom(axiom, self.k)
            for axiom in [((),), *axioms]
        ]
        self._opposites = {a: b for pair in widest_types(family) for a, b in (pair, pair[::-1])}
        self.found: list[Derivation] = []
        self.work = 0

    def run(self, watch: Watch | None = None) -> Iterator[Derivation]:
        """Yields the derivations.

        Raises TooLarge past the watch. `found` keeps what was yielded.
        """
        self.found = []
        self.work = 0
        try:
            core_class = _closure.Narrow if self.k <= NARROW_WIDTH else _closure.Wide
            core = core_class(
                self.k,
                list(self._opposites.items()),
                self.by_size,
                self.any_target,
                [(heights(axiom.stairway, self.k), axiom.size) for axiom in self._axioms],
            )
            while not core.is_finished:
                if watch and self.found:
                    reached = f", up to {self.found[-1].size:,} clauses" if self.by_size else ""
                    watch.check(core.work, f"{len(self.found):,} stairways{reached}")
                steps = core.advance(core.work + WORK_PER_CHECK)
                self.work = core.work
                for axiom, halves in steps:
                    self.found.append(self._joined(halves) if halves else self._axioms[axiom])
                    yield self.found[-1]
        except OverflowError as error:
            raise TooLarge(str(error)) from None

    def _joined(self, halves: list[tuple[int, list[int]]]) -> Derivation:
        """The derivation for a step of the compiled code."""
        left, right = (
            Half(self.found[source], tuple(j for j in range(self.k, 0, -1) for _ in range(counts[j - 1])))
            for source, counts in halves
        )
        return joined(left, right)


def heights(stairway: Stairway, k: int) -> list[int]:
    """How many clauses lack more than 0, 1, ... literals.

    >>> heights((3, 1, 1), k=4)
    [3, 1, 1, 0]
    """
    return [sum(step > level for step in stairway) for level in range(k)]


def widest_types(family: Family) -> list[tuple[int, int]]:
    """The degrees of a variable's two literals that no other allowed pair exceeds."""
    if len(family.bounds) == 2:
        return [(family.rare, family.frequent)]
    # With s = 2^k the complete formula is derivable, and nothing larger than it is ever needed.
    total = min(family.total, 1 << family.k)
    return [(degree, total - degree) for degree in range(1, total // 2 + 1)]


def fillings(stairway: tuple[int, ...], clauses: int) -> Iterator[tuple[int, ...]]:
    """Every way to choose this many of the short clauses.

    >>> list(fillings((2, 1, 1), 2))
    [(1, 1), (2, 1)]
    """
    steps = sorted(set(stairway), reverse=True)
    for counts in product(*(range(min(clauses, stairway.count(step)) + 1) for step in steps)):
        if sum(counts) == clauses:
            yield tuple(step for step, times in zip(steps, counts, strict=True) for _ in range(times))
