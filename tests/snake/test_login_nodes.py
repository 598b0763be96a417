"""What the controller's host may limit: threads, files, folders and the CPU's instructions."""

import os
import random
import subprocess
import sys
from itertools import combinations
from pathlib import Path
from types import SimpleNamespace

import pytest

from smallunsat.formula.canonical import automorphism_count, canonical_form
from smallunsat.formula.cnf import as_formula, variables
from smallunsat.snake import startup
from smallunsat.snake.metadata import keep_no_metadata
from smallunsat.support.errors import InputError


def printed_by(code):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "64"}
    return subprocess.check_output([sys.executable, "-c", code], env=environment, text=True).split()


def test_only_our_own_programs_change_the_number_of_threads():
    show = "print(os.environ['OPENBLAS_NUM_THREADS'])"
    command = "from smallunsat.cli import main\ntry: main(['--help'])\nexcept SystemExit: pass"
    words = printed_by(f"import os, smallunsat.api\n{show}\n{command}\n{show}")
    assert (words[0], words[-1]) == ("64", "1")


@pytest.mark.parametrize(("snakefile", "threads"), [("from smallunsat.paths import RULES", "1"), ("", "64")])
def test_only_our_own_workflow_does(tmp_path, monkeypatch, snakefile, threads):
    (tmp_path / "Snakefile").write_text(snakefile)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", {"OPENBLAS_NUM_THREADS": "64"})
    monkeypatch.setattr(sys, "argv", ["snakemake"])
    monkeypatch.setitem(sys.modules, "snakemake.settings.types", None)
    startup.prepare_our_run()
    assert os.environ["OPENBLAS_NUM_THREADS"] == threads


def test_an_unknown_snakemake_keeps_its_way_of_filing_metadata():
    persistence = SimpleNamespace(started=print, finished=print)
    keep_no_metadata(persistence, Path("r/jobs"))
    assert persistence.started is print and persistence.finished is print


def test_a_folder_that_cannot_be_written_is_named_with_what_to_change(tmp_path):
    (tmp_path / "logs").touch()
    with pytest.raises(InputError, match=r"logs cannot be written \(Not a directory\).*set `results`"):
        startup.check_results(tmp_path)
    with pytest.raises(InputError, match="set `results`"):
        startup.check_results(tmp_path / "logs/results", is_written=False)
    startup.check_results(tmp_path / "new", is_written=False)
    assert not (tmp_path / "new").exists()


def test_naming_a_class_loads_only_the_compiled_part_of_igraph():
    naming = "from smallunsat.formula.canonical import canonical_form; canonical_form(((1,),), [1])"
    loaded = printed_by(f"{naming}; import sys; print(*sys.modules)")
    assert "igraph._igraph" in loaded and not {"igraph", "pynauty", "numpy"} & set(loaded)


def test_classes_and_automorphisms_agree_with_nauty():
    pynauty, chance = pytest.importorskip("pynauty"), random.Random(0)

    def graph_of(formula, marked):
        literals = [sign * x for x in variables(formula) for sign in (1, -1)]
        neighbours = [[-x] for x in literals] + list(formula)
        edges = {index: list(map(literals.index, each)) for index, each in enumerate(neighbours)}
        special = set(map(literals.index, marked))
        cells = [special, set(range(len(literals))) - special, set(range(len(literals), len(edges)))]
        return pynauty.Graph(len(edges), adjacency_dict=edges, vertex_coloring=[*filter(None, cells)])

    pairs = set()
    clauses = [(s * x, t * y) for x, y in combinations(range(1, 5), 2) for s in (1, -1) for t in (1, -1)]
    for _ in range(1500):
        formula = as_formula(chance.sample(clauses, 5))
        marked = chance.sample(formula[0], chance.randint(0, 1))
        pairs.add(
            (canonical_form(formula, marked), (len(marked), pynauty.certificate(graph_of(formula, marked))))
        )
        assert automorphism_count(formula) == pynauty.autgrp(graph_of(formula, []))[1]
    assert 50 < len(pairs) == len(dict(pairs)) == len({theirs for _, theirs in pairs}) < 1000
