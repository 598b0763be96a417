"""A packed store says what its plain records said, whatever happens while it is packed or read."""

import errno
import gzip
import itertools
import os
import random
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import ROOT, attempt, case_of, check_bounds, store_with

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.problems.cases import Source
from smallunsat.search.cubes import WHOLE, Cube, Position, disagreement
from smallunsat.search.engine import Choice
from smallunsat.store import ends, packing, transfer
from smallunsat.store.packs import Member, packs_in
from smallunsat.store.records import Failure, Host, Record, Survey
from smallunsat.store.store import Store
from smallunsat.support.errors import ContradictionError, InputError

CASE = case_of("3,5", 9, None)
OTHER = case_of("3,5", 8, None)
SIXTHS = WHOLE.cut_at(Position(f"{child}/6.1/2") for child in range(5))


@pytest.fixture(autouse=True)
def small_packs(monkeypatch):
    monkeypatch.setattr(packing, "RECORDS_PER_PACK", 4)
    monkeypatch.setattr(os, "fsync", lambda _: None)


def piece(number, **more):
    """The attempt of one of the six jobs that together close CASE."""
    facts = {"job": f"su{number}", "started": number, "cpu_seconds": 0.1 * number, "wall_seconds": 1}
    facts["host"] = Host(f"node{number % 2}", "Some CPU", 0.012)
    return attempt(CASE, [SIXTHS[number]], **facts | {"open": tuple(SIXTHS[number + 1 :])} | more)


@pytest.fixture
def root(tmp_path):
    """A plain store, in which CASE is closed and OTHER has failed."""
    store = store_with(tmp_path / "results/store", *map(piece, range(6)))
    survey = Survey(1, 0.5, ((Position("1/2"), 4.0),))
    choice = Choice("lift-x", "lift-x", 1, 1, 1, 1, 1, False, ())
    begun = attempt(OTHER, SIXTHS[:1], job="su6", open=tuple(SIXTHS[1:]), surveys=(survey,), choice=choice)
    failed = attempt(OTHER, [], job="su6+1", failure=Failure("crashed", "signal 11", "su6.log", 2048))
    store.write("su6", Record((begun, failed), final=False, holding={"order": 1}))
    return store.root


def load(root):
    return Store.load(root, CLIENT)


def pack(root):
    store = load(root)
    packing.pack_records(store, store.names())
    return store


def state(store):
    """All that follows from a store's attempts, and each of their fields as a command gets it."""
    return [
        (
            [{name: getattr(each, name) for name in each.__dataclass_fields__} for each in progress.attempts],
            (progress.status(100), progress.cpu_seconds, progress.closed_share, progress.failure),
            {tree: (cubes, progress.open_cubes(tree)) for tree, cubes in progress.closed.items()},
            progress.until_closed().cpu_seconds,
        )
        for progress in store.of_kind()
    ]


def files_of(root):
    return {path.relative_to(root): path.read_bytes() for path in root.rglob("*") if path.is_file()}


def at_each_change(monkeypatch, action):
    """Calls `action` before each rename and removal, and not within itself."""
    busy = []

    def watched(change):
        def call(*arguments, **flags):
            if not busy:
                busy.append(True)
                try:
                    action()
                finally:
                    busy.clear()
            return change(*arguments, **flags)

        return call

    for name in ("replace", "unlink"):
        monkeypatch.setattr(os, name, watched(getattr(os, name)))


def copies_at_each_change(root, monkeypatch, work):
    """What a kill would leave of the store at each point of the work."""
    copies = []
    with monkeypatch.context() as patch:
        at_each_change(patch, lambda: copies.append(shutil.copytree(root, f"{root}-{len(copies)}")))
        work()
    return list(map(Path, copies))


def test_packs_hold_the_records_byte_for_byte_and_say_the_same(root):
    before = state(load(root))
    plain = {name: load(root).path(name).read_bytes() for name in load(root).names()}
    assert state(pack(root)) == before
    packed = files_of(root)
    store = load(root)
    assert not store.names() and len(packs_in(root)) == 2 and state(store) == before
    assert {name: record.to_bytes(CLIENT) for name, record in store.records.items()} == plain
    printed = b"".join(gzip.decompress(path.read_bytes()) for path in packs_in(root))
    assert all(content in printed for content in plain.values())
    store.summary.path.unlink()
    assert state(load(root)) == before
    assert files_of(root) == {path: content for path, content in packed.items() if "summary" not in path.name}


def test_a_verdict_needs_no_packed_record_to_be_read(root, monkeypatch):
    store = load(root)
    packing.pack_records(store, ["su0", "su1", "su3", "su5"])
    monkeypatch.setattr(Member, "read", lambda member: pytest.fail(f"{member} is read"))
    assert load(root)[CASE].status(100) == store[CASE].status(100) == "none"


def test_a_kill_at_any_point_of_packing_loses_nothing_and_the_next_run_finishes(root, monkeypatch):
    before = state(load(root))
    copies = copies_at_each_change(root, monkeypatch, lambda: pack(root))
    assert len(copies) > 2 * 7
    for copy in copies:
        # Release 1.2.0 refuses every format above 3.
        assert not packs_in(copy) or (copy / "FORMAT").read_text() == "4\n"
        assert state(load(copy)) == before
        assert state(pack(copy)) == state(load(copy)) == before
        assert not load(copy).names() and load(copy).summary.is_saved and not [*copy.glob("packs/.*")]


def test_a_full_disk_at_any_point_of_packing_loses_nothing(root, monkeypatch):
    before = state(load(root))
    for point in itertools.count():
        store = load(shutil.copytree(root, root.with_name(str(point))))
        changes = itertools.count()

        def fill_disk(changes=changes, point=point):
            if next(changes) >= point:
                raise OSError(errno.ENOSPC, "No space left on device")

        with monkeypatch.context() as patch:
            at_each_change(patch, fill_disk)
            try:
                packing.pack_records(store, store.names())
                break
            except OSError:
                assert state(store) == state(load(store.root)) == before
    assert point > 2 * 7


@pytest.mark.parametrize("step", ["names", "peek", "read_packs", "check_files"])
def test_a_reader_misses_nothing_that_is_packed_while_it_reads(root, monkeypatch, step):
    before = state(load(root))
    reader = getattr(Store, step)

    def read_and_be_overtaken(*arguments):
        result = reader(*arguments)
        monkeypatch.setattr(Store, step, reader)
        pack(root)
        return result

    monkeypatch.setattr(Store, step, read_and_be_overtaken)
    assert state(load(root)) == before and packs_in(root)


def test_a_save_at_any_point_of_packing_or_after_it_is_kept(tmp_path, monkeypatch):
    last = piece(5, wall_seconds=2, cpu_seconds=7)
    for point in range(7):
        store = store_with(tmp_path / str(point), *map(piece, range(5)))
        packing.pack_records(store, store.names())
        store.write("su5", Record((replace(last, closed=(), wall_seconds=1, cpu_seconds=1),), final=False))
        changes = itertools.count()

        def save_late(changes=changes, point=point, root=store.root):
            if next(changes) == point:
                Store(root, CLIENT).write("su5", Record((last,)))

        with monkeypatch.context() as patch:
            at_each_change(patch, save_late)
            packing.pack_records(store, ["su5"])
        for _ in range(point + 1):
            save_late()
        for later in (load(store.root), pack(store.root), load(store.root)):
            assert later[CASE].is_none and later[CASE].cpu_seconds == pytest.approx(8)


def test_a_later_save_that_has_closed_less_takes_the_verdict_back_as_with_plain_files(root):
    pack(root)
    Store(root, CLIENT).write("su5", Record((replace(piece(5), closed=(), wall_seconds=2),)))
    assert not load(root)[CASE].is_closed and not pack(root)[CASE].is_closed


def test_a_summary_of_other_packs_is_not_believed(root, tmp_path):
    open_store = store_with(tmp_path / "open", *map(piece, range(5)))
    pack(root)
    pack(open_store.root)
    for own, other in zip(packs_in(open_store.root), packs_in(root), strict=True):
        own.rename(own.with_name(other.name))
    shutil.copy(load(root).summary.path, open_store.summary.path)
    assert not load(open_store.root)[CASE].is_closed
    packs_in(root)[-1].unlink()
    assert not load(root)[CASE].is_closed


def test_an_altered_summary_is_not_believed(tmp_path):
    path = pack(store_with(tmp_path, *map(piece, range(5))).root).summary.path
    content = path.read_bytes()
    forged = content.replace(b'[["","4/6.1/2"', b'[["","end"')
    for altered in (forged, content[:-70], b""):
        assert altered != content
        path.write_bytes(altered)
        store = load(tmp_path)
        assert not store[CASE].is_closed and len(store.attempts) == 5 and not store.summary.is_saved


def test_damage_to_a_pack_is_named_and_costs_only_the_records_that_it_hits(root):
    hit = pack(root).records["su1"].member
    content = hit.pack.read_bytes()
    middle = hit.offset + hit.size // 2
    flipped = content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]
    for damaged, left in ((content[: hit.offset], {"su0"}), (flipped, {"su0", "su2", "su3"})):
        hit.pack.write_bytes(damaged)
        store = load(root)
        assert set(store.records) == left | {"su4", "su5", "su6"} and not store[CASE].is_closed
        assert str(hit.pack) in store.warnings()[0]
    assert "is redone" in store.mend_packs()[0]
    assert (root / "set-aside/damaged" / hit.pack.name).read_bytes() == flipped
    assert not store.warnings() and not load(root).warnings() and state(load(root)) == state(store)
    assert len(store.records) == 6


def test_cubes_that_do_not_fit_the_packed_ones_are_refused_by_name(root):
    pack(root)
    store_with(root, attempt(CASE, [Cube(Position("2/6.1/3"), Position("3/6"))], job="su7"))
    for store in (load(root), pack(root), load(root)):
        assert not store[CASE].is_closed
        with pytest.raises(ContradictionError, match=r"su[0-3] of .*packs/000001"):
            check_bounds(store)


def test_compressed_ends_find_each_misfit_that_comparing_all_positions_finds(monkeypatch):
    monkeypatch.setattr(ends, "_BLOCK_LENGTH", 3)
    chance = random.Random(0)

    def position(odds):
        arities = (chance.choice([2, 120]) if chance.random() < odds else 12 for _ in range(4))
        return Position.of([(chance.choice([0, 1, 10]), arity) for arity in arities][: chance.randint(1, 4)])

    known = ends.Ends()
    positions = []
    for _ in range(5):
        positions += (further := [position(0) for _ in range(8)])
        known, misfit = known.after(further)
        known = known.compressed()
        assert not misfit
    trials = [position(0.2) for _ in range(300)]
    expected = [bool(disagreement([*positions, each])) for each in trials]
    assert [bool(known.after([each])[1]) for each in trials] == expected and 30 < sum(expected) < 270


def test_merging_packed_and_plain_stores_to_and_fro_counts_no_work_twice(root, tmp_path):
    before = state(load(root))
    plain = store_with(tmp_path / "plain", piece(0), piece(1)).root
    pack(root)
    (root / "records").rmdir()  # as git does with an empty folder
    assert transfer.merge(plain, [transfer.store_at(root.parent, CLIENT)], check_bounds) == 5
    assert transfer.merge(root, [load(plain)], check_bounds) == 0
    assert not packs_in(plain) and (plain / "FORMAT").read_text() == "1\n"
    assert transfer.merge(root, [pack(plain)], check_bounds) == 0
    assert state(load(root)) == state(load(plain)) == before


def test_forgetting_packed_attempts_can_be_killed_repeated_and_undone(root, monkeypatch):
    def forget(root):
        return transfer.forget(load(root), lambda each: each.host.name == "node1" and each.job != "su6")

    before = state(load(root))
    plain = shutil.copytree(root, root.with_name("plain"))
    assert forget(plain) == 4
    reader = pack(root)
    for copy in (*copies_at_each_change(root, monkeypatch, lambda: forget(root)), root):
        assert {"su0", "su2", "su4", "su6"} <= {each.job for each in load(copy).attempts}
        forget(copy)
        assert state(load(copy)) == state(load(plain)) and not load(copy)[CASE].is_closed
    assert files_of(root / "set-aside") == files_of(plain / "set-aside")
    with pytest.raises(InputError, match="has changed while it was being read"):
        state(reader)
    for path in transfer.forgotten_records(load(root)):
        path.rename(root / "records" / path.name)
    assert state(load(root)) == before


def test_each_packed_attempt_keeps_the_name_that_its_problem_had(tmp_path):
    cases = [Source(problem=name, values=(), content="cubes") for name in ("old", "new")]
    store = store_with(tmp_path, *(attempt(case, [], started=index) for index, case in enumerate(cases)))
    pack(store.root)
    assert [each.case.problem for each in load(tmp_path)[cases[0]].attempts] == ["old", "new"]


def test_the_sample_of_format_4_has_its_answers():
    store = load(ROOT / "tests/data/stores/format-4")
    assert store.summary.records and store.names() and not store.warnings()
    statuses = {each.case.label: each.status(100) for each in store.of_kind("decision", "listing")}
    assert statuses == {"small name=all": "none", "small name=some": "found", "listed": "done"}
    assert str(Ledger(store, [CASE.family]).lower(CASE.family)) == "11"


def test_files_of_an_older_release_are_judged_alike_in_a_packed_store(tmp_path):
    root = shutil.copytree(ROOT / "tests/data/stores/format-2", tmp_path / "store")
    before = load(root)
    pack(root)
    assert state(load(root)) == state(before) and load(root).audit == before.audit


def test_a_shipped_store_is_not_packed():
    with pytest.raises(PermissionError, match="installed package"):
        packing.pack_records(Store(ROOT / "examples/store", CLIENT), [])
