"""A formula's clause-literal graph in nauty's graph6 (docs/tables.md).

The vertices need no colours: the graph of a minimally unsatisfiable formula is that of no other formula.
"""

import re
from collections.abc import Callable, Iterator
from math import isqrt

from smallunsat.formula.cnf import Clause, Formula, as_formula, edges_of
from smallunsat.support.errors import InputError
from smallunsat.support.watch import asking

_HEADER = ">>graph6<<"
_LINE = re.compile(r"[?-~]+")
_EMPTY = ord("?")
_MOST_EDGES = 200_000


def format_graph6(formula: Formula) -> str:
    """The formula's graph as one line.

    >>> format_graph6(((1,), (-1,)))
    'Cq\\n'
    """
    literals, edges = edges_of(formula)
    order = len(literals) + len(formula)
    body = bytearray([_EMPTY]) * _length(order)
    for low, high in edges:
        place, bit = divmod(high * (high - 1) // 2 + low, 6)
        body[place] += 32 >> bit
    return format_order(order) + body.decode() + "\n"


def format_order(order: int) -> str:
    """The number of vertices, with which a line starts. Tildes announce that it has more digits."""

    def digits(count: int) -> str:
        return "".join(chr(_EMPTY + (order >> 6 * place) % 64) for place in reversed(range(count)))

    if order < 63:
        return digits(1)
    if order < 63 * 64**2:
        return "~" + digits(3)
    return "~~" + digits(6)


def is_graph6(line: str) -> bool:
    """Is the line meant as graph6?

    A sparse graph has question marks, which give it away even if it is cut short.
    """
    if line.startswith(_HEADER):
        return True
    order, body = _split(line) if _LINE.fullmatch(line) else (1, "not graph6")
    return order > 0 and (len(body) == _length(order) or "??" in body)


def parse_graph6(line: str, place: str, watch: Callable[[], bool]) -> Formula:
    """The formula whose graph is on the line.

    The vertices may be in any order. Of two literals, the earlier is the positive one.
    """
    line = line.removeprefix(_HEADER)
    if not _LINE.fullmatch(line):
        raise InputError(f"{place}: not graph6, whose characters go from ? to ~")
    order, body = _split(line)
    if len(body) != _length(order):
        raise InputError(
            f"{place}: {order} vertices need {_length(order)} characters after the size, not {len(body)}"
        )
    neighbours: list[list[int]] = [[] for _ in range(order)]
    for count, (low, high) in enumerate(asking(watch, _edges(body))):
        if high >= order:
            raise InputError(f"{place}: not graph6, as the spare bits of the last character are not 0")
        if count == _MOST_EDGES:
            raise InputError(f"{place}: more than the limit of {_MOST_EDGES:,} edges")
        neighbours[low].append(high)
        neighbours[high].append(low)
    literals = _literal_vertices(neighbours, place, watch)
    name: dict[int, int] = {}
    for vertex in sorted(literals):
        if vertex not in name:
            (negation,) = literals.intersection(neighbours[vertex])
            name |= {vertex: len(name) // 2 + 1, negation: -(len(name) // 2 + 1)}
    return as_formula(map(name.__getitem__, each) for at, each in enumerate(neighbours) if at not in name)


def _length(order: int) -> int:
    """How many characters the edges of a graph with so many vertices take."""
    return (order * (order - 1) // 2 + 5) // 6


def _split(line: str) -> tuple[int, str]:
    """The number of vertices, and the rest of the line, which holds the edges."""
    if line.startswith("~~"):
        digits = slice(2, 8)
    elif line.startswith("~"):
        digits = slice(1, 4)
    else:
        digits = slice(0, 1)
    order = sum((ord(c) - _EMPTY) << 6 * place for place, c in enumerate(reversed(line[digits])))
    return order, line[digits.stop :]


def _edges(body: str) -> Iterator[tuple[int, int]]:
    for match in re.finditer(r"[^?]", body):
        for bit in (bit for bit in range(6) if (ord(match[0]) - _EMPTY) & (32 >> bit)):
            index = 6 * match.start() + bit
            high = (1 + isqrt(1 + 8 * index)) // 2
            yield index - high * (high - 1) // 2, high


def _literal_vertices(neighbours: list[list[int]], place: str, watch: Callable[[], bool]) -> set[int]:
    """The vertices that stand for literals. Exactly one choice of them has to fit."""
    from smallunsat.formula.sat import SatSolver  # python-sat takes a while to load

    with SatSolver(tuple(_conditions(neighbours)), watch) as solver:
        if not solver.solve():
            raise InputError(f"{place}: not the clause-literal graph of any formula")
        chosen = [each for each in solver.model() if abs(each) <= len(neighbours)]
        solver.add(tuple(-each for each in chosen))
        if solver.solve():
            raise InputError(
                f"{place}: the graph leaves open which vertices are clauses, "
                "so it is not that of a minimally unsatisfiable formula"
            )
    return {each - 1 for each in chosen if each > 0}


def _conditions(neighbours: list[list[int]]) -> Iterator[Clause]:
    """Clauses whose models are the ways to choose the literal vertices.

    Variable v + 1 makes vertex v a literal. No clauses are joined, and a literal has one negation.
    """
    seen = len(neighbours)
    for vertex, others in enumerate(neighbours, 1):
        yield -vertex, *(other + 1 for other in others)
        for count, other in enumerate(others):
            seen += 1  # true if one of the neighbours so far is a literal
            yield from ((vertex, other + 1), (-other - 1, seen))
            if count:
                yield from ((1 - seen, seen), (-vertex, 1 - seen, -other - 1))
