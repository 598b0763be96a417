"""The graphs that smsg searches: their edge variables, their graph6, and their isomorphism classes."""

import base64
import string
from collections.abc import Callable, Iterable
from itertools import combinations, compress, permutations

from smallunsat.formula.canonical import graph_class
from smallunsat.formula.graph6 import format_order
from smallunsat.problems.cases import Instance
from smallunsat.problems.solvers.smsg_flags import read_flags

# graph6 packs six bits into a character as base64 does, with other characters.
_BASE64 = f"{string.ascii_uppercase}{string.ascii_lowercase}{string.digits}+/".encode()
_GRAPH6 = bytes(range(ord("?"), ord("~") + 1))
_TO_GRAPH6 = bytes.maketrans(_BASE64, _GRAPH6)
_TO_BASE64 = bytes.maketrans(_GRAPH6, _BASE64)
_DIGIT_VALUES = bytes.maketrans(b"01", b"\0\1")
_ONE = ord("1")


class Edges:
    """The possible edges of a graph. Their variables go row by row from 1, as smsg numbers them.

    >>> edges = Edges(4, is_directed=False)
    >>> edges.variable[0, 3], edges.line([1, 3]), edges.pairs_in(b"Cc")
    (3, 'Cc', [(0, 1), (0, 3)])
    """

    def __init__(self, vertices: int, is_directed: bool) -> None:
        self.vertices = vertices
        self.is_directed = is_directed
        pairs = (permutations if is_directed else combinations)(range(vertices), 2)
        self.variable = {(tail, head): number for number, (tail, head) in enumerate(pairs, 1)}
        # The pairs in the order of the line's bits.
        if is_directed:
            self._start = "&" + format_order(vertices)
            self._pairs = [(tail, head) for tail in range(vertices) for head in range(vertices)]
        else:
            self._start = format_order(vertices)
            self._pairs = [(low, high) for high in range(vertices) for low in range(high)]
        self._bit = {self.variable.get(pair): bit for bit, pair in enumerate(self._pairs)}
        self._characters = (len(self._pairs) + 5) // 6
        # base64 works on groups of 24 bits.
        self._bytes = (len(self._pairs) + 23) // 24 * 3

    def __len__(self) -> int:
        return len(self.variable)

    def line(self, variables: Iterable[int]) -> str:
        """The graph with these edges as graph6, or as digraph6 if it is directed."""
        digits = bytearray(b"0" * (8 * self._bytes))
        for bit in map(self._bit.__getitem__, variables):
            digits[bit] = _ONE
        packed = base64.b64encode(int(digits, 2).to_bytes(self._bytes))
        return self._start + packed.translate(_TO_GRAPH6)[: self._characters].decode()

    def pairs_in(self, line: bytes) -> list[tuple[int, int]]:
        """The edges of a graph that `line` has written."""
        body = line.rstrip()[len(self._start) :].translate(_TO_BASE64)
        number = int.from_bytes(base64.b64decode(body.ljust(self._bytes // 3 * 4, b"A")))
        digits = f"{number:0{8 * self._bytes}b}".encode()
        return list(compress(self._pairs, digits.translate(_DIGIT_VALUES)))


def class_key(case: Instance) -> Callable[[bytes], bytes]:
    """Maps a line of the case's solutions to the canonical form of its graph, which is such a line too.

    Two graphs have the same form exactly if an isomorphism keeps each vertex in its part of the partition.
    The form itself need not satisfy the encoding.
    """
    assert case.vertices
    flags = read_flags(case.flags, case.vertices)
    edges = Edges(case.vertices, flags.is_directed)
    colours = [colour for colour, size in enumerate(flags.partition) for _ in range(size)]
    variable = {(head, tail): number for (tail, head), number in edges.variable.items()} | edges.variable
    new_graph = graph_class()

    def key(line: bytes) -> bytes:
        pairs = edges.pairs_in(line)
        order = new_graph(edges.vertices, pairs, edges.is_directed).canonical_permutation(color=colours)
        place = {vertex: index for index, vertex in enumerate(sorted(order, key=colours.__getitem__))}
        return edges.line([variable[place[tail], place[head]] for tail, head in pairs]).encode()

    return key
