"""Permutations of literals that respect negation, and the groups that they generate."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

# The literals that the variables 1, 2, ... are mapped to.
Permutation = tuple[int, ...]
Member = TypeVar("Member", bound=Hashable)


def identity(variables: int) -> Permutation:
    return tuple(range(1, variables + 1))


def image_of(permutation: Permutation, literal: int) -> int:
    return permutation[literal - 1] if literal > 0 else -permutation[-literal - 1]


def image(permutation: Permutation, literals: Iterable[int]) -> tuple[int, ...]:
    """What the permutation makes of each literal. The image of another permutation is their product.

    >>> image((2, -1, 3), (1, -2))
    (2, 1)
    """
    return tuple([image_of(permutation, literal) for literal in literals])


def orbit(
    start: Member, generators: Sequence[Permutation], moved: Callable[[Permutation, Member], Member]
) -> list[Member]:
    """All that the group makes of `start`, which comes first. `moved` applies one permutation."""
    members = [start]
    seen = {start}
    for member in members:
        for generator in generators:
            if (other := moved(generator, member)) not in seen:
                seen.add(other)
                members.append(other)
    return members


def elements(generators: Sequence[Permutation], variables: int) -> list[Permutation]:
    """The group that the permutations generate.

    >>> elements([(2, -1)], variables=2)
    [(1, 2), (2, -1), (-1, -2), (-2, 1)]
    """
    return orbit(identity(variables), generators, image)


def without_needless(generators: Sequence[Permutation], variables: int) -> list[Permutation]:
    """The generators, less those that the others generate."""
    kept = list(generators)
    for generator in generators:
        others = list(kept)
        others.remove(generator)
        if generator in elements(others, variables):
            kept = others
    return kept


def cycles(permutation: Permutation) -> list[list[int]]:
    """The cycles of the literals that it moves. A cycle's negation is left out.

    >>> cycles((2, -1, 3, -5, -4))
    [[1, 2, -1, -2], [4, -5]]
    """
    found: list[list[int]] = []
    seen = set[int]()
    for variable in identity(len(permutation)):
        cycle = orbit(variable, [permutation], image_of)
        if variable not in seen and len(cycle) > 1:
            found.append(cycle)
        seen.update(map(abs, cycle))
    return found
