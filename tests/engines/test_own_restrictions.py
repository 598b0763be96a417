"""A user's own restrictions: lists against filtered ones, broken promises, and what a store makes of them."""

import csv
import os
import re
import subprocess
import sys
from itertools import combinations

import pytest
from helpers import ROOT, attempt, run_here, store_with, unpack

import smallunsat
from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.controller import controller_for
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.cli import main
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.engines.lift.own_filter import OwnFilter
from smallunsat.engines.solve import solve_case
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.formula.restrictions import own, plugins
from smallunsat.search.cubes import WHOLE
from smallunsat.search.engine import Options
from smallunsat.store.causes import BREACH, PLUGIN_FAILED
from smallunsat.store.records import Failure
from smallunsat.store.store import Store
from smallunsat.support.errors import BreachError, InputError, PluginError

with open(ROOT / "tests/data/restricted-counts.tsv") as stream:
    COUNTS = [row for row in csv.DictReader(stream, delimiter="\t") if int(row["linear"])]
HEAD = "import smallunsat\n@smallunsat.restriction(hereditary=True)\ndef mine(formula):\n"
THIN = (
    "    return all(len({*map(abs, a)} & {*map(abs, b)}) < 2 for a in formula for b in formula if a != b)\n"
)
SEARCH = {"family": "2,inf", "restrict": "mine", "max_clauses": 8, "find_all": True}


def is_thin(formula):
    return all(len({*map(abs, one)} & {*map(abs, other)}) < 2 for one, other in combinations(formula, 2))


def unload():
    for table in (own._OWN, plugins.KEYS, plugins.SOURCES):
        table.clear()


@pytest.fixture(autouse=True)
def _as_a_new_process(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for table in (plugins.KEYS, plugins.SOURCES):
        table.clear()


@pytest.fixture
def eager(monkeypatch):
    """Prunes wherever it can, also in a small search."""
    monkeypatch.setattr(OwnFilter, "patience", 1)
    monkeypatch.setattr(OwnFilter, "spared_drafts", 0)


def listed(family, m, restrict=None, stairway=None):
    return smallunsat.solve(family, m=m, stairway=stairway, restrict=restrict, find_all=True).witnesses


def test_a_restated_linear_gives_the_reference_counts(eager):
    thin = smallunsat.restriction(hereditary=True)(is_thin)
    assert len(COUNTS) > 5
    for row in COUNTS:
        cell = {"family": row["family"], "m": int(row["m"]), "stairway": row["stairway"].strip("-")}
        assert len(listed(**cell, restrict=thin)) == int(row["linear"])
        assert len(listed(**cell, restrict=[thin, "monotone"])) == int(row["both"])


def test_planar_formulas_are_the_plain_list_filtered(eager):
    plugins.load_plugins([ROOT / "examples/planar.py"])
    planar = Family.parse("3,4", restrict="planar").own_restrictions[0].accepts
    plain = listed("3,2,3", 7, stairway="2,1,1")
    assert plain != listed("3,2,3", 7, "planar", "2,1,1") == list(filter(planar, plain)) != []
    is_planar = sys.modules["smallunsat_plugin_planar"].is_planar
    assert not is_planar(list(combinations(range(5), 2))) and is_planar(list(combinations(range(5), 2))[1:])
    assert not planar(((1, 2, 3), (-1, 2, 3), (1, -2, 4), (-4, 3)))


def test_cubes_of_a_pruned_search_add_up(eager):
    thin = smallunsat.restriction(hereditary=True)(is_thin)
    case = FormulaCase(Family.parse("2,1,3", restrict=thin), 10, None)
    # Where a plain search stops, a pruned one can begin and end.
    plain = LiftEngine(FormulaCase(case.family.plain, 10, None), Options())
    marks = {position.key: position for position, _ in plain.marks([WHOLE], 3, 1, lambda: True)}
    cubes = WHOLE.cut_at(marks[key] for key in sorted(marks)[:: len(marks) // 20 + 1])
    parts = [solve_case(case, "lift", Options(find_all=True), cube=cube).witnesses for cube in cubes]
    assert len(cubes) > 3
    assert sorted({each for part in parts for each in part}) == listed("2,1,3", 10, "linear")


def test_pruning_spares_calls():
    def calls(hereditary):
        seen = []
        function = smallunsat.restriction(hereditary=hereditary)(lambda f: not seen.append(f) and is_thin(f))
        assert listed("3,5", 12, function) == []
        return len(seen)

    assert calls(True) < calls(False) / 2


def test_one_that_is_not_hereditary_sees_only_whole_formulas():
    seen = set()

    @smallunsat.restriction(hereditary=False)
    def five(formula):
        seen.add(formula)
        return len({abs(x) for clause in formula for x in clause}) == 5

    assert listed("2,4", 7, five) == smallunsat.solve("2,4", m=7, n=5, find_all=True).witnesses != []
    bounds = smallunsat.smallest("2,2,2", restrict=five)
    assert (bounds.lower, bounds.upper) == (6, 6) and "minimally unsatisfiable" in str(bounds)
    assert not smallunsat.verify([[1, 2]], "2,4", restrict=five)
    assert all(smallunsat.verify(formula, "2,4") for formula in seen)
    with pytest.raises(InputError, match="hereditary"):
        smallunsat.construct("2,4", restrict=five)


def test_the_lemma_on_stairways_needs_heredity(tmp_path):
    plain = Family.parse("3,1,3")

    def lower(key):
        family = Family.parse("3,1,3", restrict=key)
        cases = [FormulaCase(family.with_stairway((1,)), m, None) for m in range(2, 20)]
        return Ledger(store_with(tmp_path / key, *map(attempt, cases)), [family]).lower(family).value

    assert (
        lower("mine@0") == 23
        and lower("mine@mu-0") == Ledger(store_with(tmp_path), [plain]).lower(plain).value
    )


@pytest.mark.parametrize(
    "function, fault",
    [
        (lambda f: sum(x > 0 for clause in f for x in clause) <= 6, "minds names"),
        (lambda f: len(f[0]) < 3 or abs(f[0][0]) == 1, "minds names"),
        (lambda f: len(f) >= 9, "not hereditary"),
        (lambda f: len(f) % 2 == 0, "not hereditary"),
        (lambda f: all(len(clause) == 3 for clause in f), "not hereditary"),
    ],
)
def test_a_breach_shows_the_formula(function, fault, eager):
    with pytest.raises(BreachError, match=rf"restrictions.py, line \d+: .*{fault}.*\[\[-?\d"):
        listed("3,6", 9, smallunsat.restriction(hereditary=True)(function))


def test_a_function_is_asked_afresh_in_each_call():
    limit = [10]
    short = smallunsat.restriction(hereditary=True)(lambda formula: len(formula) < limit[0])
    assert smallunsat.smallest("2,4", restrict=short).upper == 4
    limit[0] = 4
    assert smallunsat.smallest("2,4", restrict=short, timeout=0).upper == float("inf")


@pytest.mark.parametrize(
    "source, words",
    [
        (None, "mine.py: the plug-in is unreadable"),
        ("x = 1\nx +", "mine.py, line 2: .*SyntaxError"),
        ("\nimport no_such_module", "mine.py, line 2: .*ModuleNotFoundError"),
        ("x = 1", "no function that is marked"),
        (HEAD + "    return 1 / 0", r"mine.py, line 4: .*ZeroDivisionError.*\[\["),
        (HEAD + "    raise SystemExit(0)", "mine.py, line 4: .*SystemExit"),
        (HEAD + "    pass", "mine.py, line 2: .*returned None"),
        (HEAD.replace("mine", "linear") + THIN, "'linear' is taken"),
    ],
)
def test_a_faulty_plugin_is_named(source, words, tmp_path, capsys):
    if source:
        (tmp_path / "mine.py").write_text(source)
    assert main(["solve", "2,4", "-m", "4", "--restrict", "mine", "--plugin", f"{tmp_path}/mine.py"]) == 2
    assert re.search(words, capsys.readouterr().err)


@pytest.mark.parametrize(
    "command", ["solve 2,4 -m 6 --engine sms", "encode 2,4 -m 6 -n 5", "certify 2,4 -m 5 -o out"]
)
def test_what_cannot_call_the_function_refuses(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(HEAD + THIN)
    assert main([*command.split(), "--restrict", "mine", "--plugin", "mine.py"]) == 2
    assert "mine@" in capsys.readouterr().err


def test_the_key_changes_with_all_that_the_function_uses(tmp_path, monkeypatch):
    def key_and_answer(folder, helper, limit):
        (tmp_path / folder).mkdir(exist_ok=True)
        (tmp_path / folder / "my_helper.py").write_text(f"def size(formula):\n    return {helper}\n")
        start = "import os, my_helper\nLIMIT = int(os.environ['LIMIT'])\n"
        (tmp_path / folder / "mine.py").write_text(
            start + HEAD + "    return my_helper.size(formula) < LIMIT"
        )
        monkeypatch.setenv("LIMIT", limit)
        plugins.load_plugins([tmp_path / folder / "mine.py"])
        return plugins.KEYS["mine"], own.own_restriction(plugins.KEYS["mine"]).accepts(())

    results = [key_and_answer("a", 1, "2"), key_and_answer("a", 3, "2"), key_and_answer("a", 3, "4")]
    assert len(dict(results)) == 3 and [answer for _, answer in results] == [True, False, True]
    assert key_and_answer("moved", 1, "2") == results[0]


def test_a_campaign_and_its_store_without_the_plugin(folder, capsys):
    (folder.path / "mine.py").write_text(HEAD + THIN)
    config = folder.configure(SEARCH, plugins=["mine.py"])
    (family,) = config.families
    ledger = run_here(config).ledger
    assert ledger.smallest_size(family) == 6 and not ledger.is_certified(family)
    assert ledger.lower(family.plain).value == 4 and ledger.store.marked_format() == 4

    (folder.path / "mine.py").write_text(HEAD + "    return True")
    (edited,) = folder.configure(SEARCH, plugins=["mine.py"]).families
    assert Ledger(Store.load(config.store, CLIENT), [edited]).lower(edited).value == 4

    unload()
    (folder.path / "mine.py").unlink()
    folder.configure({"family": "2,3", "max_clauses": 4})
    assert main(["explain", "2,inf", "--restrict", family.restrict_name]) == 0
    assert "a smallest formula has 6 clauses" in capsys.readouterr().out
    with pytest.raises(PluginError, match="no plug-in"):
        listed("2,inf", 6, family.restrict_name)


def test_a_job_loads_the_plugin_and_refuses_an_edited_one(folder):
    (folder.path / "mine.py").write_text(HEAD + THIN)
    config = folder.configure(SEARCH, plugins=["mine.py"])
    controller = controller_for(config, say=lambda _: None)
    (job,) = controller.take_charge() or controller.step({}, 1)
    (folder.path / "mine.py").write_text(HEAD + "    return False  # No space left")
    worker = [sys.executable, "-m", CLIENT.worker_module, os.fspath(config.results), job.name]
    subprocess.run(worker, check=True, capture_output=True)
    controller.close()
    (failure,) = {each.failure.cause for each in Store.load(config.store, CLIENT).attempts}
    assert failure == PLUGIN_FAILED


def test_a_breach_stops_a_run_and_takes_back_its_nones(folder):
    (folder.path / "mine.py").write_text(HEAD + "    return len(formula) > 5")
    config = folder.configure(SEARCH, plugins=["mine.py"])
    (family,) = config.families
    other = FormulaCase(Family.parse("3,5", restrict=family.restrict), 8, None)
    assert store_with(config.store, attempt(other))[other].is_none
    with pytest.raises(BreachError, match=r"mine.py, line 2: .* is not hereditary"):
        run_here(config)
    store = Store.load(config.store, CLIENT)
    assert not store[other].is_none and "no result under mine@" in store.warnings()[0]
    assert Ledger(store, []).lower(other.family).value == 8


def test_a_breach_leaves_other_restrictions_alone(tmp_path):
    both, sound = (FormulaCase(Family.parse("3,5", restrict=keys), 8, None) for keys in ("a@1,b@1", "b@1"))
    breach = attempt(both, (), failure=Failure(BREACH, "the restriction a@1 is not hereditary", "", 0))
    assert store_with(tmp_path, attempt(sound), breach)[sound].is_none


@pytest.mark.parametrize("hereditary", [True, False])
@pytest.mark.parametrize("measure", [{"minimize": "variables"}, {"deficiency": 2}])
def test_another_measure_under_a_restriction_of_ones_own(hereditary, measure):
    own_bounds = smallunsat.smallest(
        "2,inf", restrict=smallunsat.restriction(is_thin, hereditary=hereditary), **measure
    )
    built_in = smallunsat.smallest("2,inf", restrict="linear", **measure)
    assert own_bounds.is_exact and own_bounds.upper == built_in.upper
    assert own_bounds.upper > smallunsat.smallest("2,inf", **measure).upper


def test_an_archive_has_the_plugin_but_not_the_data_that_it_names(folder):
    for name in ("licence.key", ".env"):
        (folder.path / name).write_text("private")
    (folder.path / "mine.py").write_text(HEAD + THIN + "NAMED = ['licence.key', '.env']\n")
    run_here(folder.configure(SEARCH, plugins=["mine.py"]))
    assert main(["export", "all.tar.gz"]) == 0
    unpack("all.tar.gz", ".")
    assert {"mine.py", "licence.key", ".env"}.intersection(os.listdir("smallunsat-results")) == {"mine.py"}
