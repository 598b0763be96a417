"""From a weighted skeleton to a derivation, and back."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count, zip_longest

from smallunsat.constructions.compiled import core
from smallunsat.formula.cnf import variables
from smallunsat.formula.verifier import needless_clauses
from smallunsat.theory.derivation import Derivation, Part, assembled, skeleton_of

# Each clause is its (literal, weight) pairs.
Skeleton = tuple[tuple[tuple[int, int], ...], ...]


def filled(block: Derivation, weights: Iterable[tuple[int, int]], kept: Sequence[int] = ()) -> Part:
    """Gives each literal to the clauses with the most holes, up to its weight. Holes in `kept` stay open.

    >>> block = Derivation(stairway=(3, 2, 1), size=3)
    >>> filled(block, [(1, 2), (-2, 2)]).stairway, filled(block, [(1, 2), (-2, 2)], kept=[3]).stairway
    ((1, 1), (3,))
    """
    clauses = [[lacks - keeps, lacks] for lacks, keeps in zip_longest(block.stairway, kept, fillvalue=0)]
    fills = []
    for literal, weight in sorted(weights, key=lambda pair: -pair[1]):
        if chosen := [clause for clause in sorted(clauses, reverse=True)[:weight] if clause[0] > 0]:
            fills.append((literal, tuple(lacks for _, lacks in chosen)))
        for clause in chosen:
            clause[:] = clause[0] - 1, clause[1] - 1
    return Part(block, tuple(fills))


def assembled_minimally(parts: Iterable[Part]) -> Derivation:
    """Assembles the parts, less those that the skeleton does not need. Earlier ones are dropped first.

    A literal that found no hole has left its clause, which can make other clauses needless.
    """
    offered = list(parts)
    needless = set(needless_clauses(skeleton_of(offered)))
    kept = [part for number, part in enumerate(offered, 1) if number not in needless]
    return assembled(tuple(kept)) if len(kept) > 1 else kept[0].source


@dataclass(frozen=True)
class _Subformula:
    """A block, and for each of its short clauses the skeleton's literals that it has been given."""

    block: Derivation
    given: tuple[tuple[int, ...], ...]


def unfolded(derivation: Derivation, most_variables: int, k: int) -> tuple[Skeleton, int]:
    """A skeleton of the derivation's formula, and its largest block. The largest are opened first."""
    subformulas = [_Subformula(derivation, ((),) * len(derivation.stairway))]
    used = 0
    while (largest := max(subformulas, key=lambda subformula: subformula.block.size)).block.size > 1:
        parts = largest.block.parts or _clauses_as_parts(largest.block, k)
        own = variables(skeleton_of(parts))
        if used + len(own) > most_variables or len(subformulas) + len(parts) > core.MOST_CLAUSES:
            break
        subformulas.remove(largest)
        subformulas += _opened(largest, parts, dict(zip(own, count(used + 1), strict=False)))
        used += len(own)
    weights = (
        Counter(literal for clause in subformula.given for literal in clause) for subformula in subformulas
    )
    return tuple(tuple(each.items()) for each in weights), largest.block.size


def _clauses_as_parts(axiom: Derivation, k: int) -> tuple[Part, ...]:
    empty = Derivation.of_axiom(((),), k)
    return tuple(filled(empty, [(literal, 1) for literal in clause]) for clause in axiom.axiom or ())


def _opened(subformula: _Subformula, parts: tuple[Part, ...], names: dict[int, int]) -> list[_Subformula]:
    """Replaces a subformula by its parts, which inherit the literals that it was given."""
    outer = list(zip(subformula.block.stairway, subformula.given, strict=True))
    subformulas = []
    for part in parts:
        given = []
        for clause, lacks in part.applied([((), lacks) for lacks in part.source.stairway], names):
            inherited = outer.pop([step for step, _ in outer].index(lacks))[1] if lacks else ()
            given.append(clause + inherited)
        subformulas.append(_Subformula(part.source, tuple(given)))
    return subformulas
