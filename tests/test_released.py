"""What a release offered stays: each function, class and method, with its arguments in their places."""

import inspect
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

from smallunsat.compat.names import MOVED

LISTS = sorted((Path(__file__).parent / "data").glob("released-*.txt"))


def problem_with(entry):
    module, _, rest = entry.partition(":")
    name, is_callable, listed = rest.rstrip(")").partition("(")
    try:
        found = reduce(getattr, name.split("."), import_module(module))
    except (ImportError, AttributeError) as error:
        return f"{entry}: {error}"
    if not is_callable:
        return None
    released = listed.split(",") if listed else []
    named = (p for p in inspect.signature(found).parameters.values() if "VAR_" not in p.kind.name)
    today = [p for p in named if p.name != "self" and p.name[0] != "_"]
    is_optional = all(p.default is not p.empty for p in today[len(released) :])
    if [p.name for p in today[: len(released)]] != released or not is_optional:
        return f"{entry}: now takes {[p.name for p in today]}"
    return None


@pytest.mark.parametrize("path", LISTS, ids=lambda path: path.stem)
def test_released_names_and_arguments_still_work(path):
    assert [problem for entry in path.read_text().split() if (problem := problem_with(entry))] == []


def test_a_moved_module_is_one_module_under_both_names():
    for old, new in MOVED.items():
        assert import_module(old) is import_module(new)
