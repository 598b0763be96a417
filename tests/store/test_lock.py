"""One controller per store, where `flock` is of no help."""

import errno
import fcntl
import json
import platform
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from smallunsat.store import lock
from smallunsat.store.lock import hold_lock
from smallunsat.support.errors import InputError


@pytest.fixture(autouse=True, params=["missing", "node-local"])
def useless_flock(request, monkeypatch):
    def flock(*_):
        if request.param == "missing":
            raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr(lock, "RENEWAL_SECONDS", 0.05)


def leave_lease_of_dead_host(results):
    (results / "store").mkdir(exist_ok=True)
    (results / "store/.lease-3").write_text(json.dumps({"host": "gone", "process": 1, "renewals": 9}))


@pytest.mark.parametrize("host", [platform.node(), "login2"])
def test_a_second_is_refused_under_any_path_until_the_first_ends(tmp_path, monkeypatch, host):
    first, link, other = (tmp_path / name for name in ("first", "link", "other"))
    link.symlink_to(first)
    other.mkdir()
    (other / "store").symlink_to(first / "store")
    with hold_lock(first):
        monkeypatch.setattr(platform, "node", lambda: host)
        for results in (first, link, other):
            with pytest.raises(InputError, match="already running"):
                hold_lock(results)
    hold_lock(other).close()
    assert not list((first / "store").iterdir())


def test_a_killed_holder_and_a_copied_lease_need_no_wait(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "SILENCE_SECONDS", float("inf"))
    code = f"import os, pathlib, {lock.__name__} as m; held = m.hold_lock(pathlib.Path('a')); os._exit(0)"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert list(tmp_path.glob("a/store/.lease-*"))
    with hold_lock(tmp_path / "a") as held:
        shutil.copytree(tmp_path / "a", tmp_path / "b")
        hold_lock(tmp_path / "b").close()
        held.check()


def test_just_one_of_many_takes_over_from_a_dead_host(tmp_path, monkeypatch):
    def contend(_):
        try:
            return hold_lock(tmp_path)
        except InputError:
            return None

    def is_held(held):
        try:
            return held and not held.check()
        except InputError:
            return False

    monkeypatch.setattr(lock, "SILENCE_SECONDS", 1)
    leave_lease_of_dead_host(tmp_path)
    with ThreadPoolExecutor(6) as pool:
        locks = list(pool.map(contend, range(6)))
    assert sum(bool(is_held(held)) for held in locks) == 1


def test_a_holder_that_was_taken_for_dead_finds_out(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "_renew", lambda *_: None)
    monkeypatch.setattr(lock, "SILENCE_SECONDS", 0.1)
    suspended = hold_lock(tmp_path)
    monkeypatch.setattr(platform, "node", lambda: "login2")
    with hold_lock(tmp_path) as successor:
        with pytest.raises(InputError, match="taken it over"):
            suspended.check()
        suspended.close()
        successor.check()
