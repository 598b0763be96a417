"""A cross-check is a second opinion, on all that a bound rests on."""

import random

import pytest
from helpers import attempt, case_of, run_here, store_with

from smallunsat.campaign.crosscheck import CrossChecker
from smallunsat.cli import main
from smallunsat.search.cubes import Cube
from smallunsat.search.engine import Options
from smallunsat.support.errors import InputError

SEARCH = {"family": "3,5", "max_clauses": 11}
CELL = case_of("3,5", 11, 7)
SMALL = case_of("3,4", 8, 6)
FIRST_HALF, SECOND_HALF = Cube.from_json(["", "1/2"]), Cube.from_json(["1/2", "end"])


def test_crosscheck_agrees_and_stores_nothing(folder, capsys):
    run_here(folder.configure({"family": "3,4", "max_clauses": 10}))
    before = folder.snapshot()
    assert main(["crosscheck", "3,4"]) == 0 and "3 checks agree" in capsys.readouterr().out
    assert main(["crosscheck", "-m", "10", "--cubes", "3"]) == 0 and ", cube " in capsys.readouterr().out
    assert main(["crosscheck", "--engine", "lift"]) == 2
    assert folder.snapshot() == before


def test_crosscheck_catches_a_false_none_and_blocks_further_runs(folder, capsys):
    store_with(folder.configure(SEARCH).store, attempt(CELL, engine="sms", tree="sms-1"))
    assert main(["crosscheck", "--sample", "1"]) == 4 and "DISAGREEMENT" in capsys.readouterr().err
    assert main(["plan"]) == 4
    assert main(["forget", "--engine", "sms"]) == 0 and main(["plan"]) == 0


@pytest.mark.parametrize("engine", ["sms", "smsg"])
def test_an_engine_that_closed_a_part_of_the_cover_cannot_confirm_it(folder, engine):
    halves = (
        attempt(SMALL, [FIRST_HALF], engine="sms", tree="sms-1"),
        attempt(SMALL, [SECOND_HALF], engine="smsg", tree="sms-1"),
    )
    store = store_with(folder.configure(SEARCH).store, *halves)
    assert main(["crosscheck", "--engine", engine]) == 2
    with pytest.raises(InputError, match="cannot confirm"):
        list(CrossChecker(store, engine, Options(), 60, random.Random(0)).check(store[SMALL]))


def test_an_engine_that_only_began_a_case_may_check_it(folder, capsys):
    store_with(
        folder.configure(SEARCH).store,
        attempt(SMALL, [FIRST_HALF]),
        attempt(SMALL, engine="sms", tree="sms-1"),
    )
    assert main(["crosscheck"]) == 0
    assert f"{SMALL}: lift agrees" in capsys.readouterr().out


def test_the_cases_of_other_families_under_a_bound_are_checked_and_counted(folder, capsys):
    run_here(
        folder.configure(
            {"family": "3,5", "max_clauses": 9}, {"family": "3,4", "stairway": 2, "max_clauses": 5}
        )
    )
    capsys.readouterr()
    assert main(["crosscheck", "3,2,3"]) == 0
    output = capsys.readouterr().out
    assert (
        "(3,5) m=8: sms agrees" in output and "(3,5) m=9: sms agrees" in output and "stairway" not in output
    )
    assert output.endswith("(3,2,3): a second engine confirms 2 of 2 (100%) of the cases that it rests on.\n")
    assert main(["crosscheck", "3,2,3", "-m", "8"]) == 0
    assert capsys.readouterr().out.endswith("1 of 2 (50%) of the cases that it rests on; 1 not checked.\n")


def test_a_sample_of_cubes_or_a_timeout_confirms_nothing(folder, capsys):
    run_here(folder.configure({"family": "3,4", "max_clauses": 14}))
    for flags, outcome in (
        (["-m", "10", "--cubes", "2"], "only sampled"),
        (["-m", "14", "--timeout", "0.1"], "out of time"),
    ):
        assert main(["crosscheck", "3,4", *flags]) == 0
        last = capsys.readouterr().out.splitlines()[-1]
        assert "(0%)" in last and f"1 {outcome}" in last
