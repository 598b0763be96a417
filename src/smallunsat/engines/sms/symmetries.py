"""The renamings that leave hard-coded rows as they are, in the form that the minimality check takes."""

from itertools import groupby

from smallunsat.formula.canonical import automorphism_generators
from smallunsat.formula.partial import Partial

# Each one slows the check. Leaving some out only keeps more copies.
MOST_SYMMETRIES = 100


def symmetries(partial: Partial) -> list[tuple[list[int], list[int]]]:
    """Lists the symmetries of hard-coded rows, but for the identity.

    Each says where every pinned row comes from, and every run of equal hard-coded clauses.

    >>> symmetries(Partial.of([[1], [2]]))
    [([2, 3, 0, 1], [1, 0])]
    """
    literals = tuple(sign * x for x in range(1, partial.size + 1) for sign in (1, -1))
    generators = automorphism_generators(partial.clauses, partial.closed)
    images = [literals]
    for image in images:
        for generator in generators:
            new = tuple(map(generator.__getitem__, image))
            if len(images) <= MOST_SYMMETRIES and new not in images:
                images.append(new)
    cells = [set(clause) for clause, _ in groupby(partial.clauses)]
    names = [dict(zip(literals, image, strict=True)) for image in images[1:]]
    return [
        (
            [literals.index(name[x]) for x in literals],
            [cells.index({name[x] for x in cell}) for cell in cells],
        )
        for name in names
    ]
