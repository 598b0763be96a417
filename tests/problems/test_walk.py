"""However the tree of a user's CNF is cut, stopped and resumed, the walk finds what brute force does."""

import hashlib
import random
from itertools import count, product

import pytest
from problems.walks import Walks, brute_force, random_clauses

from smallunsat.problems import solutions
from smallunsat.problems._cnf import Lookahead
from smallunsat.problems.dimacs import read_cnf
from smallunsat.problems.engine import EmbeddedEngine
from smallunsat.problems.solvers import embedded, lookahead
from smallunsat.problems.solvers.pacing import Pacing
from smallunsat.search.cubes import END, START, WHOLE, Cube, Position
from smallunsat.search.driver import Driver
from smallunsat.support.errors import InputError


@pytest.fixture(autouse=True)
def quick_files(monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)


def pace_at_random(monkeypatch, chance):
    """Small formulas would never be split. This also has the root, trials and both solvers take part."""
    monkeypatch.setattr(Pacing, "allowance", lambda *_: chance.choice((0, 0, 1e-9, 1)))
    monkeypatch.setattr(Pacing, "wants_trial", lambda *_: chance.random() < 0.2)
    monkeypatch.setattr(lookahead, "root_seconds", lambda *_: chance.choice((0, 0, 0, 1)))
    monkeypatch.setattr(lookahead, "_MOST_SOLUTIONS", 3)
    monkeypatch.setattr(embedded, "_MOST_ADDED", 0)
    monkeypatch.setattr(embedded, "_SMALL_CUBE_SECONDS", chance.choice((0, 100)))
    monkeypatch.setattr(embedded, "_LARGE_LITERALS", chance.choice((0, 1000, 1000)))


@pytest.mark.parametrize("find_all", [False, True])
@pytest.mark.parametrize("has_cubes", [False, True])
def test_any_cuts_and_stops_give_what_brute_force_does(tmp_path, monkeypatch, find_all, has_cubes):
    verdicts = set()
    for seed in range(60):
        chance = random.Random(seed)
        pace_at_random(monkeypatch, chance)
        variables = chance.randint(3, 9)
        clauses = random_clauses(seed, variables - seed % 2, chance.randint(0, 7 * variables))
        cubes = random_clauses(-seed, variables, chance.randint(1, 5), (0, 1, 2, 2, 3)) if has_cubes else ()
        project = chance.choice((None, chance.randint(1, variables))) if find_all else None
        walks = Walks(tmp_path / str(seed), variables, clauses, find_all, cubes, project=project)
        arities = [len(cubes) + 1 if cubes else 2, *[2] * 11]
        ways = [arities[: chance.randint(1, 12)] for _ in range(chance.randint(0, 3))]
        points = [Position.of((chance.randrange(arity), arity) for arity in way) for way in ways]
        waiting = WHOLE.cut_at(sorted(points, key=lambda point: point.key))
        while waiting and (find_all or not walks.lines):
            chance.shuffle(waiting)
            driver = Driver(waiting[:2])
            with walks.engine() as engine:
                driver.run(engine, lambda chance=chance: chance.random() < 0.9, lambda _: False)
            waiting[:2] = [piece for cube in driver.open for piece in cube.cut(2)]
            if driver.closed == [WHOLE]:
                break
        expected = brute_force(variables, clauses, project)
        assert set(walks.lines) == expected if find_all else set(walks.lines) <= expected, seed
        assert bool(walks.lines) == bool(expected), seed
        verdicts.add(bool(expected))
    assert verdicts == {False, True}


@pytest.mark.parametrize(("variables", "clauses"), [(0, []), (0, [[]]), (2, [[1], []]), (11, [])])
def test_lists_formulas_without_literals(tmp_path, variables, clauses):
    walks = Walks(tmp_path, variables, clauses)
    assert walks.search() == []
    assert set(walks.lines) == brute_force(variables, clauses)


def test_the_reported_position_follows_the_saved_solutions_and_never_leads(tmp_path, monkeypatch):
    monkeypatch.setattr(solutions, "_MOST_UNSAVED_BYTES", 200)
    monkeypatch.setattr(Pacing, "allowance", lambda _, assigned: float((assigned or 0) >= 4))
    walks = Walks(tmp_path, 6, [])
    shares = []

    def progress(position):
        assert len(set(walks.lines)) >= 64 * position.share
        shares.append(position.share)
        return True

    assert walks.search(progress=progress) == []
    assert len(set(shares)) >= 5


def test_a_refuted_root_closes_the_cubes_of_other_jobs_too(tmp_path, monkeypatch):
    monkeypatch.setattr(Pacing, "allowance", lambda *_: 1e-12)
    walks = Walks(tmp_path, 8, [*product(*((each, -each) for each in range(1, 9)))], find_all=False)
    with walks.engine() as engine:
        Driver([WHOLE]).run(engine, lambda: False, lambda _: False)
        monkeypatch.setattr(lookahead, "root_seconds", lambda *_: 5)
        driver = Driver([Cube(START, Position("1/2"))])
        assert driver.run(engine, lambda: True, lambda _: False)
    assert driver.closed == [Cube(START, END)]


@pytest.mark.parametrize(("end", "closed"), [("end", ["", "end"]), ("1/2", ["0/2.1/2", "1/2"])])
def test_of_the_later_jobs_only_the_last_works_on_the_root(tmp_path, monkeypatch, end, closed):
    monkeypatch.setattr(lookahead, "root_seconds", lambda *_: 5)
    walks = Walks(tmp_path, 8, [*product(*((each, -each) for each in range(1, 9)))], find_all=False)
    driver = Driver([Cube(Position("0/2.1/2"), Position(end))])
    with walks.engine() as engine:
        assert driver.run(engine, lambda: True, lambda _: False)
    assert [cube.to_json() for cube in driver.closed] == [closed]


def test_a_hard_node_is_split_and_the_search_can_be_stopped(tmp_path):
    walks = Walks(tmp_path, 500, random_clauses(1, 500, 2500, (3,)), find_all=False)
    looks = count()
    (left,) = walks.search(progress=lambda _: next(looks) < 5)
    assert left.start.steps and left.end == END


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"cubes": [[1], [-1, 7]]}, "cube 2 has the variable 7, but the encoding has only 2"),
        ({"project": 3}, "`project` is 3, but the encoding has 2 variables"),
    ],
)
def test_refuses_variables_that_the_encoding_lacks(tmp_path, fields, message):
    with pytest.raises(InputError, match=message):
        Walks(tmp_path, 2, [[1, 2]], **fields).search()


def test_refuses_qcir(tmp_path):
    walks = Walks(tmp_path, 1, [])
    (tmp_path / "encoding").write_text("#QCIR-G14\nexists(1)\noutput(2)\n2 = and(1)\n")
    with pytest.raises(InputError, match="only `solver: smsg`"):
        walks.search()


def splits(tree, assumed, depth, signs=(1, -1)):
    """The literal of each node, by its path."""
    literal, *_ = tree.descend(assumed)
    found = {(): literal}
    for sign in signs if literal and depth else ():
        below = splits(tree, [sign * literal], depth - 1, signs)
        found |= {(sign, *path): each for path, each in below.items()}
    tree.ascend()
    return found


def test_the_tree_is_the_one_that_stored_cubes_refer_to(tmp_path):
    trees = []
    shapes = [(150, 520, (3,), 150), (60, 500, (3, 4, 4, 5, 5, 9), 60), (90, 150, (2, 3, 3, 4), 4)]
    for seed, (variables, clauses, lengths, preferred) in enumerate(shapes):
        Walks(tmp_path / str(seed), variables, random_clauses(seed, variables, clauses, lengths))
        cnf = read_cnf(tmp_path / str(seed) / "encoding", "")
        trees.append(splits(Lookahead(cnf, preferred), [], 7))
        assert splits(Lookahead(cnf, preferred), [], 7, (-1, 1)) == trees[-1]
    assert all(len(tree) > 20 for tree in trees)
    assert abs(trees[2][()]) <= 4
    digest = hashlib.sha256(repr(trees).encode()).hexdigest()[:16]
    assert (EmbeddedEngine.tree, digest) == ("lookahead-1", "6fe9480c12f0a6b7")


def test_pacing_finds_the_depth_at_which_cubes_take_the_target():
    pacing = Pacing(1, 100)
    times = []
    waiting = [0]
    while waiting:
        depth = waiting.pop()
        seconds = 2.0 ** (12 - depth)
        if (allowance := pacing.allowance(depth)) >= seconds:
            pacing.note_success(seconds)
        else:
            waiting += [depth + 1] * 2
            if allowance:
                pacing.note_failure(depth)
        times.append(min(seconds, allowance))
    assert sum(times) < 1.05 * 2**12
    assert 2**12 < len(times) < 2**15
