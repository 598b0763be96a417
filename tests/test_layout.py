"""Imports point one way, as docs/architecture.md lists the parts."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
from helpers import ROOT

import smallunsat
from smallunsat.snake.internals import ATTRIBUTES, Internals

PACKAGE = Path(smallunsat.__file__).parent
# A part may import only from itself and from those before it.
GENERAL = ("version", "paths", "support", "search", "store", "orchestrator", "cluster")
MATHEMATICS = ("formula", "theory", "engines", "constructions", "certificate")
PARTS = [*GENERAL, *MATHEMATICS, "problems", "campaign", "report", "api", "cli", "snake", "__main__"]
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path
    for path in PACKAGE.rglob("*.py")
    if path != PACKAGE / "__init__.py"
}


def part_of(module):
    return max((part for part in PARTS if f"{module}.".startswith(f"{part}.")), key=len)


def imports_of(node):
    """All that it imports: also in a function, and also if only to name a type."""
    if isinstance(node, ast.ImportFrom):
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    else:
        for child in ast.iter_child_nodes(node):
            yield from imports_of(child)


@pytest.fixture(scope="module")
def imports():
    return [
        (name, each) for name, path in MODULES.items() for each in imports_of(ast.parse(path.read_text()))
    ]


@pytest.fixture(scope="module")
def own_imports(imports):
    """Pairs of modules. A name that is no module stands for the module that it is taken from."""

    def module_of(path):
        candidates = (
            path,
            f"{path}.__init__",
            path.rpartition(".")[0],
            f"{path.rpartition('.')[0]}.__init__",
        )
        return next((each for each in candidates if each in MODULES), None)

    own = (
        (name, each.removeprefix("smallunsat.")) for name, each in imports if each.startswith("smallunsat.")
    )
    return [(name, module) for name, each in own if (module := module_of(each))]


def test_imports_point_one_way(own_imports):
    ranks = {name: PARTS.index(part_of(name)) for name in MODULES}
    assert [(name, other) for name, other in own_imports if ranks[other] > ranks[name]] == []


def test_the_mathematics_knows_nothing_of_stores_and_jobs(own_imports):
    used = {part_of(other) for name, other in own_imports if part_of(name) in MATHEMATICS}
    assert used.isdisjoint({"store", "orchestrator", "cluster"}) and "search" in used


def test_no_files_import_each_other_in_a_circle(own_imports):
    graph = TopologicalSorter()
    for name, other in own_imports:
        graph.add(name, other)
    assert len(list(graph.static_order())) > 150


def test_no_subsystem_lives_in_an_init_file():
    assert [path for path in PACKAGE.rglob("__init__.py") if len(path.read_text().splitlines()) >= 80] == []


def test_each_folder_of_tests_has_its_folder_of_source():
    folders = {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")}
    assert len(folders) > 10 and folders <= set(PARTS)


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
