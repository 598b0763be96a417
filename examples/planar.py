"""A restriction of your own: formulas whose graph of variables and clauses is planar (docs/restrictions.md).

The test is the path addition of Demoucron, Malgrange and Pertuiset (1964), so it needs no library.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import smallunsat

Edges = Iterable[tuple[int, ...]]
# The neighbours of each vertex.
Graph = dict[int, set[int]]


@smallunsat.restriction(hereditary=True)
def planar(formula: tuple[tuple[int, ...], ...]) -> bool:
    """Joins each clause to its variables. The clauses are the negative vertices."""
    edges = [(-number, abs(literal)) for number, clause in enumerate(formula, 1) for literal in clause]
    vertices = {vertex for edge in edges for vertex in edge}
    # Euler's formula bounds the edges of a planar graph without triangles.
    return len(edges) <= max(2, 2 * len(vertices) - 4) and is_planar(edges)


def is_planar(edges: Edges) -> bool:
    """Draws a cycle, and then one path after another, each into a face that its piece fits."""
    left = without_trees(edges)
    if not left:
        return True
    cycle = cycle_in(left)
    faces = [cycle, cycle]
    drawn = set(cycle)
    remove(left, pairwise([*cycle, cycle[0]]))
    while True:
        choices = []
        for contacts, inner in list(pieces(left, drawn)):
            if len(contacts) > 1:
                choices.append(([face for face in faces if contacts.issubset(face)], contacts, inner))
                continue
            # It hangs on one vertex at most, so it can be drawn by itself.
            own = [(one, other) for one in inner for other in left[one]]
            if not is_planar(own):
                return False
            remove(left, own)
        if not choices:
            return True
        fitting, contacts, inner = min(choices, key=lambda choice: len(choice[0]))
        if not fitting:
            return False
        path = path_through(left, contacts, inner)
        faces.remove(fitting[0])
        faces += halves(fitting[0], path)
        drawn.update(path)
        remove(left, pairwise(path))


def without_trees(edges: Edges) -> Graph:
    """The graph, after all vertices with only one neighbour have been taken away."""
    graph: Graph = {}
    for one, other in edges:
        graph.setdefault(one, set()).add(other)
        graph.setdefault(other, set()).add(one)
    while leaves := [(vertex, *others) for vertex, others in graph.items() if len(others) == 1]:
        remove(graph, leaves)
    return {vertex: others for vertex, others in graph.items() if others}


def remove(graph: Graph, edges: Edges) -> None:
    for one, other in edges:
        graph[one].discard(other)
        graph[other].discard(one)


def cycle_in(graph: Graph) -> list[int]:
    """Walks on without turning back, until it meets its own track."""
    track = [next(iter(graph))]
    while True:
        step = next(each for each in graph[track[-1]] if [each] != track[-2:-1])
        if step in track:
            return track[track.index(step) :]
        track.append(step)


def pieces(graph: Graph, drawn: set[int]) -> Iterator[tuple[set[int], set[int]]]:
    """What is left to draw, piece by piece: the drawn vertices that it touches, and its other ones."""
    seen = set(drawn)
    for vertex, others in graph.items():
        if vertex in drawn:
            yield from (({vertex, other}, set()) for other in others & drawn if vertex < other)
        elif others and vertex not in seen:
            inner = [vertex]
            seen.add(vertex)
            for each in inner:
                inner += graph[each] - seen
                seen |= graph[each]
            yield {other for each in inner for other in graph[each] & drawn}, set(inner)


def path_through(graph: Graph, contacts: set[int], inner: set[int]) -> list[int]:
    """A path from one of a piece's contacts to another."""
    if not inner:
        return list(contacts)
    start = min(contacts)
    paths = [[start, each] for each in graph[start] & inner]
    unseen = inner - graph[start]
    for path in paths:
        if ends := graph[path[-1]] & contacts - {start}:
            return [*path, min(ends)]
        paths += [[*path, each] for each in graph[path[-1]] & unseen]
        unseen -= graph[path[-1]]
    raise AssertionError("a piece is connected")


def halves(face: list[int], path: list[int]) -> list[list[int]]:
    """The two faces into which a path cuts a face."""
    first = face.index(path[0])
    face = face[first:] + face[:first]
    last = face.index(path[-1])
    return [face[:last] + path[:0:-1], face[last:] + path[:-1]]
