"""Derivations: how a formula is put together from smaller ones (docs/constructions.md)."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, count, repeat

from smallunsat.formula.cnf import Clause, Formula, as_formula, renamed, stairway_of, variables
from smallunsat.theory.permutations import Permutation

Stairway = tuple[int, ...]
# Each clause is paired with the number of literals that it lacks.
Block = list[tuple[Clause, int]]
# Which of a block's `short_clauses` get a literal. Only a restriction makes that matter.
Places = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Derivation:
    """An axiom, two halves joined by a new variable, or the parts of a skeleton.

    `symmetry` generates a group under whose orbits the skeleton was chosen. It only shortens the description.
    """

    stairway: Stairway
    size: int
    axiom: Formula | None = None
    halves: tuple["Half", ...] = ()
    skeleton: tuple["Part", ...] = ()
    symmetry: tuple[Permutation, ...] = ()

    @classmethod
    def of_axiom(cls, axiom: Formula, k: int) -> "Derivation":
        return cls(stairway_of(axiom, k), len(axiom), axiom)

    @property
    def parts(self) -> tuple["Part", ...]:
        """The parts that it is made of. Two halves count as the skeleton x, ¬x."""
        signed = zip(self.halves, (1, -1), strict=False)
        return self.skeleton or tuple(
            Part(half.source, ((sign, half.filled),), (half.places,)) for half, sign in signed
        )

    @cached_property
    def short_clauses(self) -> Block:
        """The short clauses of its formula, in their order there, up to the numbers of the variables."""
        if self.axiom is not None:
            return list(zip(sorted(self.axiom, key=len), self.stairway, strict=False))
        parts = self.parts
        block = []
        names = {abs(literal): abs(literal) for part in parts for literal, _ in part.fills}
        fresh = count(max(names) + 1)
        for part in parts:
            new = defaultdict[int, int](fresh.__next__)
            own = part.source.short_clauses
            copy = [(tuple(new[x] if x > 0 else -new[-x] for x in clause), lacks) for clause, lacks in own]
            block += [pair for pair in part.applied(copy, names) if pair[1]]
        return block


@dataclass(frozen=True, eq=False)
class Half:
    """A derivation, and what its short clauses lack that are given the new literal."""

    source: Derivation
    filled: Stairway
    places: Places = ()

    @property
    def stairway(self) -> Stairway:
        return _after(self.source.stairway, self.filled)


@dataclass(frozen=True, eq=False)
class Part:
    """A clause of a skeleton: its block, and for each literal in turn what the clauses lack that get it."""

    source: Derivation
    fills: tuple[tuple[int, Stairway], ...]
    places: tuple[Places, ...] = ()

    @property
    def stairway(self) -> Stairway:
        return _after(self.source.stairway, (step for _, filled in self.fills for step in filled))

    def applied(self, block: Block, names: dict[int, int]) -> Block:
        """The block's clauses with the part's literals added, whose variables get the new names."""
        block = list(block)
        short = [index for index, (_, lacks) in enumerate(block) if lacks]
        for (literal, filled), places in zip(self.fills, chain(self.places, repeat(())), strict=False):
            unfilled = list(filled)
            named = names[literal] if literal > 0 else -names[-literal]
            for index in [short[at] for at in places] or short:
                clause, lacks = block[index]
                if lacks in unfilled:
                    unfilled.remove(lacks)
                    block[index] = (*clause, named), lacks - 1
        return block


def _after(stairway: Stairway, filled: Iterable[int]) -> Stairway:
    """The stairway that is left when clauses that lack so many literals each get one."""
    steps = list(stairway)
    for step in filled:
        steps[steps.index(step)] -= 1
    return tuple(sorted(filter(None, steps), reverse=True))


def joined(left: Half, right: Half) -> Derivation:
    """Gives a new variable to one half, and its negation to the other."""
    stairway = tuple(sorted(left.stairway + right.stairway, reverse=True))
    return Derivation(stairway, left.source.size + right.source.size, halves=(left, right))


def assembled(parts: tuple[Part, ...]) -> Derivation:
    """The derivation whose skeleton has these parts as its clauses."""
    stairway = tuple(sorted((step for part in parts for step in part.stairway), reverse=True))
    return Derivation(stairway, sum(part.source.size for part in parts), skeleton=parts)


def flipped(derivation: Derivation) -> Derivation:
    """The derivation of the formula with all variables negated.

    >>> build(flipped(Derivation.of_axiom(((1, 2), (-1,), (-2,)), k=2)))
    ((1,), (2,), (-1, -2))
    """
    done: dict[Derivation, Derivation] = {}
    for node in steps_of(derivation):
        if node.axiom is not None:
            done[node] = replace(node, axiom=as_formula((-x for x in clause) for clause in node.axiom))
        else:
            parts = (
                Part(done[part.source], tuple((-x, filled) for x, filled in part.fills), part.places)
                for part in node.parts
            )
            done[node] = replace(node, halves=(), skeleton=tuple(parts))
    return done[derivation]


def skeleton_of(parts: Iterable[Part]) -> Formula:
    """The skeleton as a plain formula, without blocks and weights."""
    return as_formula((literal for literal, _ in part.fills) for part in parts)


def build(derivation: Derivation) -> Formula:
    """The formula that a derivation describes.

    >>> unit = Half(Derivation.of_axiom(((),), k=1), filled=(1,))
    >>> build(joined(unit, unit))
    ((1,), (-1,))
    """
    fresh = count(1)

    def clauses_of(node: Derivation) -> Block:
        if node.axiom is not None:
            copy = renamed(node.axiom, {variable: next(fresh) for variable in variables(node.axiom)})
            lacking = [*node.stairway, *[0] * (node.size - len(node.stairway))]
            return list(zip(sorted(copy, key=len), lacking, strict=True))
        parts = node.parts
        names = {x: next(fresh) for x in variables(skeleton_of(parts))}
        return [pair for part in parts for pair in part.applied(clauses_of(part.source), names)]

    return as_formula(clause for clause, _ in clauses_of(derivation))


def steps_of(derivation: Derivation) -> list[Derivation]:
    """Each distinct part of a derivation once, after the parts it is made of."""
    ordered: dict[Derivation, None] = {}

    def visit(node: Derivation) -> None:
        if node not in ordered:
            for part in node.parts:
                visit(part.source)
            ordered[node] = None

    visit(derivation)
    return list(ordered)
