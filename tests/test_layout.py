"""Imports point one way, as docs/architecture.md lists the parts."""

import ast
import re
from pathlib import Path

import pytest

import smallunsat
from smallunsat.snake.internals import ATTRIBUTES, Internals

PACKAGE = Path(smallunsat.__file__).parent
# A part may import only from itself and from those before it.
PARTS = [
    *("version", "paths", "support", "formula", "theory", "engines", "skeletons", "certificate"),
    *(f"campaign.{part}" for part in ("failures", "config", "kinds", "store", "ledger", "jobs", "plan")),
    *("campaign.estimate", "campaign", "cluster", "report", "api", "cli", "snake", "__main__", "compat"),
]
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path
    for path in PACKAGE.rglob("*.py")
    if path != PACKAGE / "__init__.py"
}


def part_of(module):
    return max((part for part in PARTS if f"{module}.".startswith(f"{part}.")), key=len)


def imports_of(node):
    """What it imports when it runs, which leaves out what only names a type."""
    if isinstance(node, ast.ImportFrom):
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports_of(child)


@pytest.fixture(scope="module")
def imports():
    return [
        (name, each) for name, path in MODULES.items() for each in imports_of(ast.parse(path.read_text()))
    ]


def test_imports_point_one_way(imports):
    own = [
        (name, each.removeprefix("smallunsat.")) for name, each in imports if each.startswith("smallunsat.")
    ]
    assert [pair for pair in own if PARTS.index(part_of(pair[1])) > PARTS.index(part_of(pair[0]))] == []


def test_only_one_part_imports_snakemake(imports):
    assert {part_of(name) for name, each in imports if each.startswith("snakemake")} == {"snake"}


def test_snakemakes_workflow_is_reached_in_one_place():
    sources = {name: path.read_text() for name, path in MODULES.items() if name != "snake.internals"}
    assert {each for text in sources.values() for each in re.findall(r"workflow\.(\w+)", text)} == set()
    used = {each for text in sources.values() for each in re.findall(r'snake\["(.*?)"\]', text)}
    assert used <= ATTRIBUTES.keys()


def test_a_snakemake_that_lacks_an_attribute_gets_a_substitute_or_a_message(capsys):
    internals = Internals(object())
    internals.poll_queue_every(1)
    assert internals["execution_settings.latency_wait"] == 0
    with pytest.raises(SystemExit, match="2"):
        internals["dryrun"]
    assert "Snakemake lacks `dryrun`" in capsys.readouterr().err
