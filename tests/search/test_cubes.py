from fractions import Fraction
from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from smallunsat.search.cubes import END, START, WHOLE, Cube, Position, gaps, merged

ARITIES = (3, 2, 4)
LEAVES = [tuple(zip(path, ARITIES, strict=True)) for path in product(*map(range, ARITIES))]
nodes = st.builds(lambda leaf, depth: Position.of(leaf[:depth]), st.sampled_from(LEAVES), st.integers(1, 3))
cubes = st.builds(Cube, nodes | st.just(START), nodes | st.just(END)).filter(lambda cube: not cube.is_empty)


def leaves_in(cube):
    def value(steps):
        return sum(Fraction(child, 1) / (3, 6, 24)[depth] for depth, (child, _) in enumerate(steps))

    end = 1 if cube.end == END else value(cube.end.steps)
    return [leaf for leaf in LEAVES if value(cube.start.steps) <= value(leaf) < end]


@given(cubes, st.integers(1, 12))
def test_a_cut_holds_each_leaf_once(cube, pieces):
    parts = cube.cut(pieces)
    assert len(parts) <= pieces and not any(part.is_empty for part in parts)
    assert [leaf for part in parts for leaf in leaves_in(part)] == leaves_in(cube)


@given(cubes.filter(lambda cube: cube != WHOLE))
def test_subtrees_hold_each_leaf_once(cube):
    held = [
        leaf
        for steps, children in cube.subtrees()
        for leaf in LEAVES
        if leaf[: len(steps)] == steps and leaf[len(steps)][0] in children
    ]
    assert sorted(held) == leaves_in(cube)


@given(st.lists(cubes, max_size=5))
def test_gaps_are_exactly_the_uncovered_leaves(some):
    covered = {leaf for cube in some for leaf in leaves_in(cube)}
    assert [leaf for gap in gaps(some) for leaf in leaves_in(gap)] == sorted(set(LEAVES) - covered)
    assert abs(sum(cube.share for cube in merged(some)) - len(covered) / len(LEAVES)) < 1e-9
