"""Paths as the nodes get them, and what the controller asks of the file server."""

import io
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from canned import JOB

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.controller import controller_for
from smallunsat.cluster.dispatcher import Dispatcher
from smallunsat.cluster.locations import as_given
from smallunsat.orchestrator.settings import Site
from smallunsat.store.records import Record
from smallunsat.store.saves import RECHECK_SECONDS, Saves
from smallunsat.store.store import Store


@pytest.mark.parametrize("name", ["plain", "a b'c\"d %j $HOME,e:f\\é", os.fsdecode(b"latin\xe9")])
def test_paths_reach_the_node_and_the_scheduler_by_the_users_link(site, tmp_path, monkeypatch, name):
    disk = tmp_path / "disk"
    link = tmp_path / name
    (disk / "work").mkdir(parents=True)
    link.symlink_to(disk)
    (disk / "python").write_text('#!/bin/bash\nprintf "%s\\n" "$0" "$PWD" "$3"')
    (disk / "python").chmod(0o755)
    monkeypatch.chdir(link / "work")
    monkeypatch.setenv("PWD", str(link / "work"))
    monkeypatch.setattr(sys, "executable", str(disk / "python"))
    site.folder = Path("results")
    site.start()
    assert str(link / "work") in site.last("sbatch")
    assert not any(str(disk) in word for word in site.last("sbatch"))
    subprocess.run(["bash", site.last("sbatch")[-1]], cwd="/", env={"PATH": os.defpath}, check=True)
    seen = os.fsdecode(site.job_folder.log("su1").read_bytes()).splitlines()
    assert seen == [str(link / "python"), str(link / "work"), str(link / "work/results")]


@pytest.mark.parametrize("stale", ["/nowhere/at/all", "/usr", "relative", ""])
def test_a_stale_pwd_leads_to_no_other_folder(tmp_path, monkeypatch, stale):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PWD", stale)
    assert as_given(Path("results")) == tmp_path / "results"


@pytest.mark.parametrize("state", ["PENDING", "RUNNING"])
def test_the_file_server_is_asked_seldom_about_each_job(site, folder, monkeypatch, state):
    config = folder.configure({"family": "3,5", "max_clauses": 9})
    dispatcher = Dispatcher("slurm", Site(), config.results, CLIENT, print)
    job_folder = dispatcher.job_folder
    names = [f"su{number}" for number in range(100)]
    for number, name in enumerate(names):
        job_folder.post(replace(JOB, name=name))
        job_folder.id_file(name).write_text(str(number))
        if state == "RUNNING":
            job_folder.claim(name).touch()
            job_folder.beat(name, None)
            dispatcher.store.path(name).parent.mkdir(parents=True, exist_ok=True)
            dispatcher.store.path(name).write_bytes(Record((), final=False).to_bytes(CLIENT))
    site.answers["squeue"] = "\n".join(f"{number}|{state}|None|{name}" for number, name in enumerate(names))
    controller = controller_for(config, print, clock=lambda: site.now)
    controller.take_charge()
    dispatcher.poll(names)
    controller.step({}, 0)
    look_ups = []

    def count(module, function):
        real = getattr(module, function)

        def counted(path, *arguments, **more):
            look_ups.append(path)
            return real(path, *arguments, **more)

        monkeypatch.setattr(module, function, counted)

    for function in ("stat", "lstat", "readlink", "open", "listdir", "scandir"):
        count(os, function)
    count(io, "open")
    count(sys.modules["builtins"], "open")
    for site.now in range(1, 61):
        if state == "RUNNING":
            # As on a real site, some job is always saving, and all beat.
            os.utime(config.store / "records", (site.now, site.now))
            for name in names[site.now % 10 :: 10]:
                os.utime(job_folder.heartbeat_file(name), (site.now, site.now))
        assert not dispatcher.poll(names, is_paced=True) and not controller.step({}, 0)
    rate = len(look_ups) / 60 / len(names)
    assert rate <= 0.2 and len(controller.active) == len(names)
    controller.close()


def test_a_save_is_noticed_at_once_and_one_under_the_old_inode_number_in_time(tmp_path):
    store = Store(tmp_path, CLIENT)
    now = [0]
    saves = Saves(store, lambda: now[0])
    names = [f"su{number}" for number in range(100)]
    assert not saves.stamps(names)
    store.write("su1", Record((), final=False))
    first = saves.stamps(names)
    store.write("su1", Record((), final=False))
    second = saves.stamps(names)
    assert list(first) == ["su1"] and first != second == saves.stamps(names)
    store.path("su1").write_bytes(Record(()).to_bytes(CLIENT))
    now[0] += RECHECK_SECONDS
    assert saves.stamps(names) != second
