"""The Python interface, called as people call it."""

import io
import math
import re
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, attempt, case_of, store_with

import smallunsat
from smallunsat import InputError, TimeLimitError

FULL = ((1, 2), (1, -2), (-1, 2), (-1, -2))
# A call that works, for each function.
CALLS = {
    "solve": {
        "family": "2,4",
        "m": 4,
        "n": 2,
        "stairway": None,
        "engine": "auto",
        "find_all": 0,
        "timeout": 9,
    },
    "verify": {"formula": FULL, "family": "2,4", "stairway": None, "enforcer": False, "timeout": 9},
    "construct": {"family": "2,4", "stairway": None, "axioms": (), "merge": 0, "search": None, "seed": 0},
    "smallest": {"family": "2,4", "stairway": None, "timeout": 9},
    "format_dimacs": {"formula": FULL},
    "write_dimacs": {"formula": FULL, "target": "f.cnf"},
    "read_dimacs": {"source": "f.cnf"},
    "read_all_dimacs": {"source": "f.cnf"},
    "parse_dimacs": {"text": "p cnf 0 0"},
    "load_bounds": {"config": "config/config.yaml", "store": None},
    "load_cases": {"config": "config/config.yaml", "store": None},
}
NONSENSE = ["what\0", b"what", {"a": 1}, [[["a"]]], [object()], np.array([[0.5]])]
NOT_FLAGS = [object(), 1j, math.nan]


@pytest.fixture
def folder(folder):
    folder.configure({"family": "2,4", "max_clauses": 4})
    return folder


def test_the_calls_work_as_they_stand(folder):
    for function, arguments in CALLS.items():
        assert (getattr(smallunsat, function)(**arguments) is None) == (function == "write_dimacs")


def test_every_public_name_loads_and_is_documented():
    page = (ROOT / "docs/api.md").read_text()
    for name in smallunsat.__all__:
        assert getattr(smallunsat, name) and name in dir(smallunsat) and re.search(rf"`{name}\b", page), name


@pytest.mark.parametrize(("function", "name"), [(f, name) for f, call in CALLS.items() for name in call])
def test_nonsense_in_any_argument_is_an_input_error(function, name, folder):
    is_flag = name in ("find_all", "enforcer", "merge")
    for value in NONSENSE + NOT_FLAGS * (not is_flag):
        with pytest.raises(InputError):
            getattr(smallunsat, function)(**CALLS[function] | {name: value})


@pytest.mark.parametrize("m", [4.0, "4", np.int64(4), np.float64(4)], ids=repr)
@pytest.mark.parametrize("timeout", ["2m", "90", 90, timedelta(minutes=2), math.inf], ids=repr)
def test_what_has_one_meaning_is_taken(m, timeout):
    assert smallunsat.solve([2, 4], m=m, n=2.0, timeout=timeout).witnesses == [tuple(sorted(FULL))]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"m": 9.5}, "m is 9.5, but must be a whole number"),
        ({"m": True}, "m is True"),
        ({"m": 40}, "m is 40, but a search over every n needs an m between 2 and 33"),
        ({"m": 1}, "m is 1,"),
        ({"m": 9, "timeout": "soon"}, "timeout: 'soon' is not a duration"),
        ({"m": 9, "find_all": "no"}, "find_all is 'no', but must be True or False"),
    ],
)
def test_the_message_names_the_argument(arguments, message):
    with pytest.raises(InputError, match=message):
        smallunsat.solve("3,4", **arguments)


def test_results_are_true_or_false_as_their_verdict_is():
    assert smallunsat.verify(np.array(FULL)) and not smallunsat.verify([[1]])
    assert smallunsat.solve("2,4", m=4) and not smallunsat.solve("3,4", m=8)
    with pytest.raises(TimeLimitError):
        bool(smallunsat.solve("3,2,2", m=20, n=15, engine="sms", timeout=0))
    with pytest.raises(TimeLimitError):
        smallunsat.verify([[x, x + 1] for x in range(1, 2000)], timeout=0)


@pytest.mark.parametrize("load", [smallunsat.load_bounds, smallunsat.load_cases])
def test_a_store_that_is_named_has_to_exist(load, folder):
    folder.configure({"family": "3,5", "max_clauses": 8})
    with pytest.raises(InputError, match="nosuch: no result store"):
        load(store="nosuch")
    before = load()
    store_with(Path("elsewhere/store"), attempt(case_of("3,5", 8, None)))
    assert not load(store="elsewhere").equals(before)


@pytest.mark.parametrize("name", ["f.cnf", "f.cnf.gz", "f.cnf.xz", "new/f.cnf.bz2"])
def test_dimacs_goes_out_and_comes_back(name, tmp_path):
    smallunsat.write_dimacs(FULL, tmp_path / name, "two lines\np cnf 1 1")
    assert smallunsat.read_dimacs(tmp_path / name) == FULL and smallunsat.verify(tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(b"c two") == (name == "f.cnf")


def test_a_list_goes_through_an_open_file():
    formulas, stream = smallunsat.solve("2,4", m=5, find_all=True).witnesses, io.StringIO()
    for formula in formulas:
        smallunsat.write_dimacs(formula, stream)
    assert len(formulas) > 1 and smallunsat.read_all_dimacs(io.StringIO(stream.getvalue())) == formulas
    with pytest.raises(InputError, match="line 7: a second formula"):
        smallunsat.parse_dimacs(stream.getvalue())
    with pytest.raises(InputError, match="parse_dimacs"):
        smallunsat.read_dimacs(stream.getvalue())
