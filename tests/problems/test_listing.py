"""The list of a point's solutions, made from files as jobs leave them."""

import random
from itertools import permutations

import pytest
from helpers import attempt, store_with

from smallunsat.problems import listing as listing_module
from smallunsat.problems.cases import DECISION, LISTING, SMSG, Instance
from smallunsat.problems.graphs import Edges
from smallunsat.problems.listing import Listing
from smallunsat.problems.solutions import SolutionWriter
from smallunsat.store.union import united
from smallunsat.support.errors import InputError

MODELS = [" ".join(str(x if bits >> x & 1 else -x) for x in range(1, 7)) + " 0" for bits in range(0, 128, 2)]


def instance(kind=LISTING, values=(("n", "6"),), **more):
    return Instance(kind=kind, problem="free", values=values, encoding="source_0/0.encoding", **more)


def store_of(root, case, *batches):
    """Each batch is the file of one attempt."""
    attempts = []
    for batch in batches:
        writer = SolutionWriter(store_with(root).folder(case), patience=60)
        for line in batch:
            writer.add(line)
        writer.save()
        attempts.append(attempt(case, closed=(), files=tuple(writer.written)))
    return store_with(root, *attempts)


def lines_of(store, case, results):
    listing = Listing(store, case, results)
    listing.write()
    lines = (results / listing.name).read_text().splitlines()
    assert listing.count == len(lines)
    return lines


def test_each_model_is_listed_once_in_one_order_however_the_work_was_cut(tmp_path):
    case = instance()
    shuffled = random.Random(0).sample(MODELS * 2, 128)
    for name, batches in {"whole": [MODELS], "cut": [shuffled[:50], shuffled[40:], MODELS[:3]]}.items():
        store = store_of(tmp_path / name / "store", case, *batches)
        assert lines_of(store, case, tmp_path / name) == sorted(MODELS)


def test_a_decision_lists_one_solution_though_two_jobs_found_one(tmp_path):
    case = instance(DECISION)
    assert lines_of(store_of(tmp_path / "store", case, MODELS[-1:], MODELS[:1]), case, tmp_path) == MODELS[:1]


@pytest.mark.parametrize(("flags", "classes"), [((), 2), (("--initial-partition", "1", "3"), 4)])
def test_graphs_are_listed_once_for_each_class_that_the_partition_allows(tmp_path, flags, classes):
    edges = Edges(4, is_directed=False)
    path_and_star = [(0, 1), (1, 2), (2, 3)], [(0, 1), (0, 2), (0, 3)]
    copies = [
        edges.line(edges.variable[tuple(sorted((order[u], order[v])))] for u, v in graph)
        for graph in path_and_star
        for order in permutations(range(4))
    ]
    case = instance(solver=SMSG, vertices=4, flags=flags)
    lines = lines_of(store_of(tmp_path / "one/store", case, copies), case, tmp_path / "one")
    assert len(lines) == classes and set(lines) <= set(copies)
    store = store_of(tmp_path / "two/store", case, copies[:30:-1], copies[30::-1])
    assert lines_of(store, case, tmp_path / "two") == lines


@pytest.mark.parametrize("fault", ["is lost", "is damaged"])
def test_a_faulty_file_gives_an_error_and_no_smaller_count(tmp_path, fault):
    case = instance()
    store = store_of(tmp_path / "store", case, MODELS[:10], MODELS[10:])
    first, second = store.files()
    first.unlink()
    if fault == "is damaged":
        first.write_bytes(second.read_bytes())
    listing = Listing(store, case, tmp_path)
    with pytest.raises(InputError, match=f"{first.name} {fault}"):
        listing.write()
    assert listing.count is None and not list((tmp_path / "solutions/free").iterdir())


def test_a_list_is_made_again_only_after_it_or_its_inputs_have_changed(tmp_path, monkeypatch):
    case = instance()
    store = store_of(tmp_path / "store", case, MODELS[:10])
    assert len(lines_of(store, case, tmp_path)) == 10
    with monkeypatch.context() as patch:
        patch.delattr(listing_module, "solutions_in")
        assert len(lines_of(store, case, tmp_path)) == 10
    (tmp_path / "solutions/free/n=6.txt").write_text("edited\n")
    assert len(lines_of(store, case, tmp_path)) == 10
    store = store_of(tmp_path / "store", case, MODELS[5:])
    assert Listing(store, case, tmp_path).count is None
    assert len(lines_of(store, case, tmp_path)) == 64


def test_stores_that_are_read_as_one_give_one_list(tmp_path):
    case = instance()
    stores = [store_of(tmp_path / "a", case, MODELS[:40]), store_of(tmp_path / "b", case, MODELS[30:])]
    assert lines_of(united(stores), case, tmp_path) == sorted(MODELS)


def test_any_values_name_different_files_within_the_problems_folder(tmp_path):
    texts = ["a", "A", "a/b", "a b", "a_b", "..", "../..", "", "é" * 300, "é" * 301, "1,y=2", "a\nb"]
    store = store_with(tmp_path)
    names = [Listing(store, instance(values=(("x", text),)), tmp_path).name for text in texts]
    assert len({name.lower() for name in names}) == len(texts)
    assert all(name.isascii() and name.count("/") == 2 and len(name) < 130 for name in names)
