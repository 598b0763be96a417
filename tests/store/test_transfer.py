"""No sequence of runs, copies, packs, merges and exports loses an attempt or brings a forgotten one back."""

import itertools
import os
import shutil
import sys
import tempfile
import tracemalloc
from dataclasses import dataclass, replace
from pathlib import Path

import pytest
from helpers import attempt, case_of, check_bounds, store_with, unpack
from hypothesis import given, settings
from hypothesis import strategies as st

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.cli import main
from smallunsat.engines.lift.prices import starts, tree_name
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.packing import Packer
from smallunsat.report.referee.archive import export
from smallunsat.search.cubes import START, Cube, Position
from smallunsat.search.engine import Choice
from smallunsat.store import transfer
from smallunsat.store.lock import hold_lock
from smallunsat.store.packing import pack_records
from smallunsat.store.records import Host, Record, Survey
from smallunsat.store.store import Store
from smallunsat.support.errors import ContradictionError

SOURCES = list(itertools.product(("lift", "sms"), ("node1", "node2")))
SEARCH = {"family": "3,5", "max_clauses": 11}


@dataclass
class Copy:
    """A store, and what it has to hold: for each attempt's key, the length of its latest save."""

    root: Path
    held: dict
    forgotten: set


class World:
    def __init__(self, path):
        self.path, self.names, self.running = path, itertools.count(), None
        self.copies = [Copy(path / "first", {}, set())]
        self.run(self.copies[0], None, 15)

    def run(self, copy, _, choice):
        """A job that stops at its first save. `resume` takes it on, if nothing was forgotten in between."""
        job = f"job{next(self.names)}"
        picked = [source for bit, source in enumerate(SOURCES) if choice >> bit & 1]
        attempts = [
            attempt(case_of("3,4", 8 + number, None), [], job=job, engine=engine, host=Host(host))
            for number, (engine, host) in enumerate(picked)
        ]
        self._save(copy, job, Record(tuple(attempts[:2]), final=False))
        self.running = copy, job, Record(tuple(replace(each, wall_seconds=5) for each in attempts))

    def resume(self, *_):
        if self.running:
            self._save(*self.running)

    def _save(self, copy, job, record):
        Store(copy.root, CLIENT).write(job, record)
        copy.held |= {each.key: each.wall_seconds for each in record.attempts}

    def copy(self, copy, *_):
        root = shutil.copytree(copy.root, self.path / str(next(self.names)))
        self.copies.append(Copy(root, dict(copy.held), set(copy.forgotten)))

    def export(self, copy, *_):
        place = self.path / str(next(self.names))
        export(Config(results=place), Store.load(copy.root, CLIENT), place / "a.tgz")
        unpack(place / "a.tgz", place)
        root = place / "smallunsat-results/results/store"
        self.copies.append(Copy(root, dict(copy.held), set(copy.forgotten)))

    def forget(self, copy, _, choice):
        def is_faulty(each):
            return ("lift", "sms", "node1", "node2")[choice % 4] in (each.engine, each.host.name)

        store = Store.load(copy.root, CLIENT)
        keys = {each.key for each in store.attempts if is_faulty(each)}
        assert transfer.forget(store, is_faulty) == len(keys)
        copy.forgotten |= keys
        copy.held = {key: length for key, length in copy.held.items() if key not in keys}
        if self.running and self.running[0] is copy:
            self.running = None

    def pack(self, copy, *_):
        store = Store.load(copy.root, CLIENT)
        pack_records(store, store.names())

    def merge(self, copy, other, _):
        transfer.merge(copy.root, [Store.load(other.root, CLIENT)], check_bounds)
        for key in other.held.keys() - copy.forgotten:
            copy.held[key] = max(other.held[key], copy.held.get(key, 0))
        assert transfer.merge(copy.root, [Store.load(other.root, CLIENT)], check_bounds) == 0


STEPS = st.tuples(
    st.sampled_from(["run", "resume", "copy", "export", *["pack", "forget"] * 2, *["merge"] * 3]),
    st.integers(0, 5),
    st.integers(0, 5),
    st.integers(1, 15),
)


@settings(max_examples=100)
@given(st.lists(STEPS, min_size=6, max_size=16))
def test_each_copy_holds_exactly_what_it_got_and_did_not_forget(steps):
    with tempfile.TemporaryDirectory() as path:
        world = World(Path(path))
        for step, first, second, choice in [("copy", 0, 0, 0), *steps]:
            one, other = (world.copies[index % len(world.copies)] for index in (first, second))
            getattr(world, step)(one, other, choice)
            for copy in (one, world.copies[-1]):
                assert {
                    each.key: each.wall_seconds for each in Store.load(copy.root, CLIENT).attempts
                } == copy.held


def test_parts_that_an_older_release_kept_under_one_name_both_survive(tmp_path):
    first, second = (attempt(case_of("3,5", m, None), job="job") for m in (8, 9))
    Store(tmp_path / "a", CLIENT).write("job-kept", Record((first,)))
    Store(tmp_path / "b", CLIENT).write("job-kept", Record((second,)))
    transfer.merge(tmp_path / "a", [Store.load(tmp_path / "b", CLIENT)], check_bounds)
    assert Store.load(tmp_path / "a", CLIENT).attempts == [first, second]


@pytest.mark.parametrize("is_new", [True, False])
@pytest.mark.parametrize("name", ["results", ".", "results/store"])
def test_every_name_of_a_store_means_the_same_to_merge_and_forget(folder, tmp_path, name, is_new):
    config = folder.configure(SEARCH)
    store_with(config.store, *([] if is_new else [attempt(case_of("3,5", 8, None))]))
    store_with(tmp_path / "other", attempt(case_of("3,5", 9, None), host=Host("flaky")))
    assert main(["merge", str(tmp_path / "other"), "--store", name]) == 0
    assert list(folder.path.rglob("records")) == [config.store / "records"]
    assert main(["forget", "--host", "flaky", "--store", name]) == 0
    assert len(folder.store.attempts) == (not is_new)


def test_merge_warns_of_attempts_that_the_other_store_has_forgotten(folder, tmp_path, capsys):
    doubted = attempt(case_of("3,5", 8, None))
    store_with(folder.configure(SEARCH).store, doubted)
    transfer.forget(store_with(tmp_path / "other", doubted), lambda _: True)
    assert main(["merge", str(tmp_path / "other")]) == 0
    assert "1 attempts are in use here" in capsys.readouterr().err and folder.store.attempts == [doubted]


@pytest.mark.parametrize(
    "halves",
    [
        (["", "1/100"], ["1/2", "end"]),
        (["", "1/3.2/9"], ["1/3.1/2", "end"]),
        (["", "1/3.0/4.1/7"], ["1/3.0/5", "end"]),
        (["", "7/2"], ["7/2", "end"]),
    ],
)
def test_cubes_of_unlike_trees_cover_nothing_and_are_refused_by_name(folder, tmp_path, capsys, halves):
    case = case_of("3,5", 9, None)
    first, second = (attempt(case, [Cube.from_json(half)], host=Host(half[1])) for half in halves)
    store = store_with(folder.configure(SEARCH).store, first)
    with pytest.raises(ContradictionError, match=second.job):
        transfer.merge(store.root, [store_with(tmp_path / "other", second)], check_bounds)
    assert not store_with(store.root, second)[case].is_closed
    assert main(["status"]) == 4
    message = capsys.readouterr().err
    assert f"{second.job}.jsonl" in message and (f"{first.job}.jsonl" in message) == (halves[0][1] != "7/2")
    assert main(["forget", "--engine", "lift"]) == 0 and main(["status"]) == 0


def test_merge_and_forget_are_refused_during_a_run(folder, tmp_path, capsys):
    config = folder.configure(SEARCH)
    store = store_with(config.store, attempt(case_of("3,5", 8, None)))
    store_with(tmp_path / "other", attempt(case_of("3,5", 9, None)))
    with hold_lock(config.results):
        assert main(["merge", str(tmp_path / "other")]) == 2 and "is in use" in capsys.readouterr().err
        assert main(["forget", "--engine", "lift"]) == 2 and "is in use" in capsys.readouterr().err
    assert folder.store.attempts == store.attempts != []
    assert main(["merge", str(tmp_path / "other")]) == 0 and len(folder.store.attempts) == 2


def test_forget_is_refused_while_a_job_would_save_the_attempts_again(folder, capsys):
    config = folder.configure(SEARCH)
    Store(config.store, CLIENT).write("su1", Record((attempt(case_of("3,5", 8, None)),), final=False))
    job_folder = JobFolder(config.results, CLIENT)
    job_folder.beat("su1", None)
    assert main(["forget", "--engine", "lift"]) == 2 and "su1 is still running" in capsys.readouterr().err
    assert folder.store.attempts
    os.utime(job_folder.heartbeat_file("su1"), (0, 0))
    assert main(["forget", "--engine", "lift"]) == 0 and not folder.store.attempts


def test_merging_takes_work_and_memory_in_proportion(tmp_path, monkeypatch):
    def cost(jobs):
        source = Store(tmp_path / "unwritten", CLIENT)
        for job in range(jobs):
            cube = Cube.from_json([f"{job}/1000", f"{job + 1}/1000"])
            source.records[f"su{job}"] = Record((attempt(case_of("3,5", 9, None), [cube]),))
        events = itertools.count()
        tracemalloc.start()
        sys.setprofile(lambda *_: next(events))
        try:
            assert transfer.merge(tmp_path / str(jobs), [source], check_bounds) == jobs
            return next(events), tracemalloc.get_traced_memory()[1]
        finally:
            sys.setprofile(None)
            tracemalloc.stop()

    monkeypatch.setattr(os, "fsync", lambda _: None)
    for small, large in zip(cost(100), cost(400), strict=True):
        assert large < 5 * small


@pytest.mark.parametrize("is_surveyed", [False, True])
@pytest.mark.parametrize("is_latest", [False, True])
def test_after_a_merge_a_case_is_shown_and_run_in_the_tree_with_least_left(
    folder, tmp_path, is_latest, is_surveyed
):
    config = folder.configure({"family": "3,4", "min_clauses": 15, "max_clauses": 15, "variables": 12})
    (case,) = CampaignPlan(config, folder.store).open_cases
    far_tree, near_tree = (tree_name(prices, case.family) for prices in starts(case.family)[:2])

    def work(tree, tenths, started):
        stop = Position(f"{tenths}/10")
        marks = tuple((Position(f"{tenth}/10"), 10.0) for tenth in range(10))
        return attempt(
            case,
            [Cube(START, stop)],
            open=(Cube(stop),),
            tree=tree,
            started=started,
            cpu_seconds=10 * tenths,
            choice=Choice(tree, tree, 100, compared=(tree,)),
            surveys=(Survey(0, 1, marks),) if is_surveyed else (),
        )

    store_with(config.store, work(near_tree, 1, started=2))
    store_with(tmp_path / "other", work(far_tree, 9, started=3 if is_latest else 1))
    assert main(["merge", str(tmp_path / "other")]) == 0
    plan = CampaignPlan(config, folder.store)
    assert plan.tree(case) == far_tree
    (task,) = (task for job in Packer(plan).jobs(1) for task in job.tasks if task.case == case)
    assert task.tree == far_tree and task.cubes == (Cube(Position("9/10")),)
