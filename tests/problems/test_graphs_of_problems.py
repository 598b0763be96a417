from itertools import combinations, compress, product

import pytest

from smallunsat.problems.cases import LISTING, Instance
from smallunsat.problems.graphs import Edges, class_key
from smallunsat.problems.solvers.smsg_tree import branching_edge


def key_for(vertices, flags=""):
    facts = {"kind": LISTING, "problem": "graphs", "values": (), "encoding": "", "solver": "smsg"}
    return class_key(Instance(**facts, flags=tuple(flags.split()), vertices=vertices))


def test_the_examples_in_the_definition_of_the_formats():
    edges = Edges(5, is_directed=False)
    assert edges.line(edges.variable[pair] for pair in [(0, 2), (0, 4), (1, 3), (3, 4)]) == "DQc"
    arcs = Edges(5, is_directed=True)
    assert arcs.line(arcs.variable[pair] for pair in [(0, 2), (0, 4), (3, 1), (3, 4)]) == "&DI?AO?"


@pytest.mark.parametrize("vertices", [2, 4, 9, 62, 63, 256])
@pytest.mark.parametrize("is_directed", [False, True])
def test_a_line_is_read_back(vertices, is_directed):
    edges = Edges(vertices, is_directed)
    chosen = list(edges.variable)[::-3]
    line = edges.line(map(edges.variable.get, chosen))
    assert sorted(edges.pairs_in(f"{line}\n".encode())) == sorted(chosen)
    assert line.lstrip("&").startswith("~") == (vertices > 62)


@pytest.mark.parametrize(
    ("vertices", "flags", "count"),
    [
        (5, "", 34),
        (5, "--initial-partition 1 4", 90),
        (5, "--initial-partition 4 1", 90),
        (4, "--initial-partition 2 2", 28),
        (4, "--initial-partition 1 1 1 1", 64),
        (4, "--directed", 218),
        (3, "--directed --initial-partition 2 1", 36),
    ],
)
def test_all_graphs_fall_into_the_known_number_of_classes(vertices, flags, count):
    edges = Edges(vertices, "--directed" in flags)
    choices = product((0, 1), repeat=len(edges))
    lines = (edges.line(compress(edges.variable.values(), choice)).encode() for choice in choices)
    key = key_for(vertices, flags)
    keys = set(map(key, lines))
    assert len(keys) == count and keys == set(map(key, keys))


def leaves(edges, partition, assumed=frozenset()):
    if not (edge := branching_edge(edges, partition, assumed)):
        return [assumed]
    assert edge not in assumed and -edge not in assumed
    return [leaf for literal in (edge, -edge) for leaf in leaves(edges, partition, assumed | {literal})]


def test_the_tree_that_stored_cubes_refer_to():
    """A change here needs a new name for the tree of the engine."""
    assert [sorted(leaf, key=abs) for leaf in leaves(Edges(3, False), [3])] == [
        [1, 2, 3],
        [1, 2, -3],
        [-1, 2, 3],
        [-1, 2, -3],
        [-2, 3],
        [-2, -3],
    ]
    shapes = [(6, False, [6]), (5, False, [2, 3]), (4, True, [4])]
    assert [len(leaves(Edges(size, arcs), parts)) for size, arcs, parts in shapes] == [1626, 280, 1664]


def test_a_split_passes_over_the_edges_of_a_users_cube():
    edges = Edges(4, is_directed=False)
    for first, second in combinations(range(1, 7), 2):
        assert leaves(edges, [4], frozenset({first, -second}))
