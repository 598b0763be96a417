"""Do the engines find exactly the formulas that exist? An over-eager pruning rule loses some."""

import csv
import hashlib
from contextlib import closing
from dataclasses import replace

import oracle
import pytest
from helpers import ALL_ENGINES, ROOT, case_of
from hypothesis import given, settings
from hypothesis import strategies as st

from smallunsat.engines.lift.compiled import build
from smallunsat.engines.registry import ENGINES
from smallunsat.engines.sms import engine as sms
from smallunsat.engines.solve import solve_case
from smallunsat.formula.canonical import canonical_form, distinct
from smallunsat.formula.cnf import degrees, renamed, renumbered, variables
from smallunsat.formula.masks import from_masks, to_masks
from smallunsat.formula.partial import Partial
from smallunsat.formula.verifier import matches, surplus
from smallunsat.search.cubes import END, WHOLE, Cube, Position, gaps
from smallunsat.search.engine import Listener, Options
from smallunsat.support.errors import EngineError

with open(ROOT / "tests/data/counts.tsv") as stream:
    # Counted by smsg on the paper's encoding, independently of this project.
    COUNTS = {
        case_of(row["family"], int(row["m"]), int(row["n"]), row["stairway"].strip("-")): int(row["classes"])
        for row in csv.DictReader(stream, delimiter="\t")
    }
ALL = Options(find_all=True)


def every(case, engine, cube=WHOLE):
    solution = solve_case(case, engine, ALL, cube=cube)
    assert solution.status == ("found" if solution.witnesses else "none")
    return solution.witnesses


@pytest.mark.parametrize("engine", ALL_ENGINES)
@pytest.mark.parametrize("case", COUNTS, ids=str)
def test_reference_counts(case, engine):
    if engine == "smsg" and case.m >= 10 and case.n > 5:
        pytest.skip("smsg takes minutes here; benchmarks/counts.py runs it")
    assert len(every(case, engine)) == COUNTS[case]


@st.composite
def tiny_cases(draw):
    k = draw(st.sampled_from([2, 3, 3, 4]))
    n = draw(st.integers(max(2, k - 1), 4))
    m = draw(st.integers(n + 1, min(n + 3, 6)))
    bounds = draw(st.sampled_from([(3,), (4,), (5,), (6,), (1, 2), (1, 3), (2, 2), (2, 3), (1, 4), (3, 3)]))
    # So many short clauses that most cells hold formulas.
    stairway = draw(
        st.lists(st.integers(1, k - 1), min_size=0 if k == 2 else k - 1, max_size=m if k > 2 else 2)
    )
    return case_of([k, *bounds], m, n, stairway, detect_blocked=draw(st.booleans()))


@pytest.mark.parametrize("engine", ALL_ENGINES)
def test_engines_agree_with_brute_force(engine):
    sizes = []

    @settings(max_examples=150)
    @given(tiny_cases())
    def check(case):
        expected = oracle.classes(case)
        assert sorted(oracle.normal_form(formula, case.n) for formula in every(case, engine)) == sorted(
            expected
        )
        assert solve_case(case, engine).status == ("found" if expected else "none")
        sizes.append(len(expected))

    check()
    assert sum(size > 0 for size in sizes) >= 20


def positions_of(case, engine):
    """Places to cut at, from all levels of the engine's tree."""
    heard = []
    with closing(ENGINES[engine](case, ALL)) as search:
        if engine == "lift":
            cube = WHOLE
            while left := search.search(cube, Listener(lambda _: False, lambda _: True)):
                cube = left[0]
                heard += [piece.start for piece in cube.cut(6)]
        else:
            cubes = [WHOLE]
            for _ in range(3):
                cubes = [piece for cube in cubes[:: 1 + len(cubes) // 8] for piece in search.split(cube, 6)]
                heard += [cube.start for cube in cubes]
    return sorted(set(heard), key=lambda position: (position.key, position.text))


@pytest.mark.parametrize("engine", ALL_ENGINES)
def test_cubes_together_give_what_brute_force_gives(engine):
    cut = []

    @given(tiny_cases(), st.randoms(use_true_random=False))
    def check(case, chance):
        if not (expected := oracle.classes(case)):
            return
        points = positions_of(case, engine)
        cubes = WHOLE.cut_at(sorted(chance.sample(points, min(4, len(points))), key=lambda point: point.key))
        found = {
            oracle.normal_form(formula, case.n) for cube in cubes for formula in every(case, engine, cube)
        }
        assert found == expected
        cut.append(len(cubes) > 1)

    check()
    assert any(cut)


@pytest.mark.parametrize("engine", ALL_ENGINES)
def test_many_cubes_lose_no_class_and_share_the_work(engine):
    case = case_of("3,2,2", 7, 5, "1,1,1,1")
    points = positions_of(case, engine)
    cubes = WHOLE.cut_at(points[:: 1 + len(points) // 25])
    parts = [every(case, engine, cube) for cube in cubes]
    assert len(cubes) >= 10 and not gaps(cubes)
    assert len(distinct(formula for part in parts for formula in part)) == COUNTS[case]
    assert sum(map(len, parts)) < 2 * COUNTS[case]


@pytest.mark.parametrize(("engine", "case"), [("lift", case_of("3,5", 11, 7)), ("sms", case_of("3,6", 9, 5))])
def test_stopping_and_resuming_loses_no_class(engine, case, monkeypatch):
    monkeypatch.setattr(sms, "CONFLICTS_PER_CALL", 5)
    found, left, slices = [], [WHOLE], 0
    while left:
        lives = iter(range(0 if engine == "lift" else 60))
        listener = Listener(lambda _: next(lives, None) is not None, lambda f: found.append(f) or True)  # noqa: B023
        with closing(ENGINES[engine](case, ALL)) as search:
            left, slices = search.search(left[0], listener), slices + 1
    assert slices >= 3
    assert len(distinct(found)) == COUNTS[case]


@pytest.mark.parametrize(
    ("family", "stairway", "m"),
    [("3,4", "1,1", 9), ("3,4", "2,1", 8), ("3,1,3", "2,1", 8), ("3,1,3", "1,1,1", 8), ("3,2,2", "1,1,1", 8),
     ("3,2,3", "1", 8), ("3,1,4", "2", 8), ("3,5", "2", 7), ("2,2,2", None, 8), ("4,5", "3,2", 8),
     ("4,2,4", "3,2,1", 7), ("3,7", None, 8)],
)  # fmt: skip
def test_lift_and_sms_agree_beyond_brute_force(family, stairway, m):
    case = case_of(family, m, None, stairway)
    assert every(case, "lift") == every(case, "sms") != []


@pytest.mark.parametrize("engine", ALL_ENGINES[1:])
def test_hard_coded_rows_keep_exactly_the_matching_formulas(engine):
    case = case_of("3,2,2", 7, 5, "1,1,1,1")
    parent, sizes = every(case, "lift"), set()

    @settings(max_examples=12)
    @given(st.sampled_from(parent), st.randoms(use_true_random=False))
    def check(formula, chance):
        stubs = renumbered(
            tuple(tuple(chance.sample(c, chance.randint(1, len(c)))) for c in chance.sample(formula, 4))
        )
        partial = Partial.of(stubs, [literal for literal in degrees(stubs) if chance.random() < 0.2])
        expected = [each for each in parent if matches(each, partial)]
        assert every(replace(case, partial=partial), engine) == expected
        sizes.add(len(expected))

    check()
    assert any(0 < size < len(parent) for size in sizes)


@pytest.mark.parametrize("engine", ALL_ENGINES[1:])
@pytest.mark.parametrize("case", [case_of("3,2,2", 7, 5, "1,1,1,1"), case_of("3,4", 6, 4, "1,1,1")], ids=str)
def test_surplus_sorts_the_formulas(case, engine):
    parent = every(case, "lift")
    values = sorted({surplus(formula, case.family) for formula in parent})
    assert len(values) > 1
    for value in [0, *values[:3]]:
        assert every(replace(case, surplus=value), engine) == [
            f for f in parent if surplus(f, case.family) == value
        ]


@given(st.data())
def test_compiled_canonical_form_agrees_with_bliss(data):
    formulas = every(case_of("2,2,2", 6, None), "lift")
    formula = data.draw(st.sampled_from(formulas))
    names = data.draw(st.permutations(variables(formula)))
    copy = renamed(
        formula, {x: name * data.draw(st.sampled_from([1, -1])) for x, name in enumerate(names, 1)}
    )

    def compiled(each):
        return from_masks(build.canonical(to_masks(each)))

    assert compiled(copy[::-1]) == compiled(formula)
    # With a marked set, even an empty one, the form is BLISS's.
    assert canonical_form(compiled(copy), ()) == canonical_form(formula, ())


@pytest.mark.parametrize("engine", ALL_ENGINES)
def test_a_cube_of_another_tree_is_an_error(engine):
    with pytest.raises(EngineError, match="does not fit"):
        solve_case(case_of("3,4", 9, 7), engine, cube=Cube(Position("1/999.1/999"), END))


@pytest.mark.parametrize(
    ("engine", "tree", "digest"), [("lift", "lift-3", "c96e9c61d688"), ("sms", "sms-1", "e446adabc9cd")]
)
def test_stored_positions_keep_their_meaning(engine, tree, digest):
    """If this fails the tree has changed: give it a new name."""
    cases = [case_of("3,5", 11, 7), case_of("3,1,3", 14, 12, "1"), case_of("4,5", 8, 6, "3,2")]
    text = repr([[position.text for position in positions_of(case, engine)] for case in cases])
    assert (ENGINES[engine].tree, hashlib.sha256(text.encode()).hexdigest()[:12]) == (tree, digest)
