"""Snakemake on this machine, as a user runs it."""

import json
import os
import re
import signal
from types import SimpleNamespace

import pytest
from clocks import path_for_workers
from helpers import assert_nothing_solved_twice, attempt, case_of, store_with, wait_for, worker_id

from smallunsat.cli import main
from smallunsat.snake.timers import coalesce_timers

SNAKEMAKE = ("snakemake", "--cores", "2")
LONG = {"family": "3,2,2", "max_clauses": 19}
OFTEN = {"save_interval": "0.3s"}


def test_the_default_campaign_proves_the_papers_values_and_then_rests(folder):
    output = folder.run(*SNAKEMAKE)
    assert (
        "Progress:" in output and "a smallest enforcer has 7 clauses" in output and "results/tables" in output
    )
    assert len(output.splitlines()) <= 50
    expected = {
        "3,3": "inf",
        "3,4": "16",
        "3,5": "11",
        "3,6": "8",
        "3,2,3": "11",
        "3,2,4": "10",
        "3,3,3": "8",
    }
    expected = {(family, ""): size for family, size in expected.items()}
    expected |= {("3,4", "2"): "6", ("3,5", "2"): "5", ("3,1,3", "2"): "8"}
    assert {key: folder.bounds()[key] for key in expected} == {
        key: (size, size) for key, size in expected.items()
    }
    for row in (row for row in folder.table("bounds") if row["upper"] != "inf"):
        assert main(["verify", row["witness"], "--family", row["family"], "--stairway", row["stairway"]]) == 0

    store, tables = folder.snapshot(), folder.snapshot("tables")
    assert "Nothing to be done" in folder.run(*SNAKEMAKE)
    folder.run("snakemake", "--profile", "profiles/local", "--forceall")
    kept = [path for kind in ("metadata", "incomplete") for path in folder.path.glob(f".snakemake/{kind}/*")]
    assert {json.loads(path.read_text()).get("rule") for path in kept} == {"publish"}
    folder.run("snakemake", "--report", "report.html")
    assert "index.html" in (folder.path / "report.html").read_text()
    assert (folder.snapshot(), folder.snapshot("tables")) == (store, tables)


def test_tables_and_dry_runs_solve_nothing(folder):
    folder.configure({"family": "3,5", "max_clauses": 9, "strategy": "basic"})
    for flag in ("--dry-run", "--dag"):
        output = folder.run("snakemake", flag)
        assert all(f"(3,5) m=9 n={n}, by lift" in output for n in (6, 7, 8))
    folder.run("snakemake", "tables", "--cores", "1")
    assert {row["status"] for row in folder.table("cases")} == {"pending"} and not folder.store.records


def test_a_timeout_still_gives_tables_and_more_budget_goes_on(folder):
    folder.configure({"family": "3,1,3", "max_clauses": 21}, limits={"budget": "1s"})
    path = path_for_workers(folder, "import clocks; clocks.WorkClock(setattr, is_wall=False)")
    assert "Raise limits.budget" in folder.run("env", f"PYTHONPATH={path}", *SNAKEMAKE)
    assert {row["status"] for row in folder.table("cases") if row["m"] == "21"} == {"timeout"}
    folder.run(*SNAKEMAKE, "--config", "limits={budget: 1h}")
    assert folder.bounds()["3,1,3", ""] == ("22", "22")
    assert_nothing_solved_twice(folder.store)


@pytest.mark.parametrize("fault", ["ctrl-c", "controller killed", "worker killed"])
def test_an_interrupted_run_loses_and_repeats_nothing(folder, fault):
    folder.configure(LONG, limits=dict(OFTEN))
    process = folder.start(*SNAKEMAKE)
    job = folder.half_done_job()
    if fault == "worker killed":
        os.kill(worker_id(job), signal.SIGKILL)
        assert "killed or cancelled" in folder.finish(process)
    else:
        os.killpg(process.pid, signal.SIGINT) if fault == "ctrl-c" else process.kill()
        folder.finish(process, code=None)
        if fault == "ctrl-c":
            wait_for(lambda: not worker_id(job), 10)
        folder.run(*SNAKEMAKE)
    assert folder.bounds()["3,2,2", ""] == ("20", "20")
    assert_nothing_solved_twice(folder.store)


def test_status_and_tables_work_during_a_run_and_a_second_run_is_refused(folder):
    config = folder.configure({"family": "4,8", "max_clauses": 20}, limits=dict(OFTEN))
    # The one case that is left takes days.
    closed = (attempt(case_of("4,8", m, None), cpu_seconds=10 ** (m - 16)) for m in range(16, 20))
    store_with(config.store, *closed)
    folder.start("snakemake", "--cores", "1")
    folder.half_done_job()
    wait_for(lambda: any(survey.marks for each in folder.store.attempts for survey in each.surveys))
    assert "already running" in folder.run(*SNAKEMAKE, code=2)
    folder.run("snakemake", "tables", "--cores", "1")
    status = json.loads(folder.run("smallunsat", "status", "--json", "--no-forecast"))
    (family,) = status["families"]
    assert (status["running_jobs"], family["running"], family["closed"], family["open"]) == (1, 1, 4, 0)
    assert family["cpu_seconds"] > 1111
    (running,) = status["unfinished"]
    assert family["estimated_seconds_left"] == pytest.approx(running["forecast"]["cpu_seconds"], abs=0.01)
    assert 0 < running["done_share"] < 0.1


def test_failures_and_bad_input_end_the_run_with_a_plain_message(folder):
    folder.script("smsg", "exit 3")
    folder.configure({"family": "3,6", "max_clauses": 8, "engine": "smsg"}, limits={"retries": 0})
    assert "smsg exited with code 3" in folder.run(*SNAKEMAKE, code=1)
    assert {row["status"] for row in folder.table("cases")} == {"error"}
    store_with(folder.path / "results/store", attempt(case_of("3,8", 8, None)))
    assert "CONTRADICTION" in folder.run(*SNAKEMAKE, code=4)
    (folder.path / "config/config.yaml").write_text("searchs: []\n")
    assert "line 1: searchs: unknown key; did you mean 'searches'" in folder.run(*SNAKEMAKE, code=2)


def test_init_overwrites_nothing(folder):
    (folder.path / "config/config.yaml").write_text("mine")
    (folder.path / "examples").unlink()
    (folder.path / "examples").symlink_to("gone")
    assert main(["init", "."]) == 0 and (folder.path / "config/config.yaml").read_text() == "mine"


def test_configs_that_snakemake_cannot_read_work_or_get_our_message(folder):
    text = '# Gaë\nsearches:\n  - {family: 3,6, max_clauses: 8}\ncluster: {account: "a<b>{c}"}\n'
    (folder.path / "typed.yaml").write_bytes(text.encode("cp1252"))
    assert "8 clauses" in folder.run(*SNAKEMAKE, "--configfile", "typed.yaml")
    (folder.path / "typed.yaml").write_text("searches:\n\t- family: 3,6")
    assert "line 2: not valid YAML" in folder.run(*SNAKEMAKE, "--configfile", "typed.yaml", code=2)
    assert "cannot use the folder 'a<b>'" in folder.run(*SNAKEMAKE, "--config", "results=a<b>", code=2)
    (folder.path / "other.smk").write_text("rule all:\n    shell: 'true'")
    assert "not valid JSON or YAML" in folder.run(
        *SNAKEMAKE, "-s", "other.smk", "--configfile", "typed.yaml", code=1
    )


def test_a_scheduler_without_the_patched_method_is_left_alone():
    scheduler = SimpleNamespace(_open_jobs=None)
    coalesce_timers(scheduler)
    assert vars(scheduler) == {"_open_jobs": None}


def test_a_run_ends_without_the_patch(folder, monkeypatch):
    (folder.path / "sitecustomize.py").write_text(
        "from smallunsat.snake import timers\ntimers._SCHEDULE = '_gone'"
    )
    monkeypatch.setenv("PYTHONPATH", str(folder.path))
    folder.configure({"family": "3,5", "max_clauses": 11})
    assert "11 clauses" in folder.run(*SNAKEMAKE)


def test_a_terminal_shows_the_done_share_of_a_running_case(folder):
    folder.configure({"family": "4,8", "min_clauses": 20, "max_clauses": 20, "variables": 10})
    terminal, screen = os.openpty()
    folder.start("sh", "-c", f"COLUMNS=200 exec snakemake --cores 1 2> {os.ttyname(screen)}")
    line, shown = rb"\rProgress \[.*\]: 0 cases closed, 1 open; .*left.*; \(4,8\) m=20 n=10 <?\d+%", b""
    while not re.search(line, shown):
        shown += os.read(terminal, 4096)
        assert shown.count(b"\n") < 10
    os.close(terminal)
    os.close(screen)


def test_an_interrupt_that_reaches_only_snakemake_ends_its_jobs_too(folder):
    folder.configure({"family": "4,8", "min_clauses": 20, "max_clauses": 20}, limits=dict(OFTEN))
    process = folder.start("snakemake", "--cores", "1")
    job = folder.half_done_job()
    process.send_signal(signal.SIGINT)
    process.wait(60)
    assert folder.store.records[job].final
    output = process.output.read_text()
    assert "Interrupted. Run the same command" in output and "Error" not in output


def test_a_run_in_a_locale_that_knows_only_ascii(folder):
    folder.configure({"family": "3,6", "max_clauses": 8}, results="résultats")
    # With Python's own UTF-8 mode turned off as well, Snakemake cannot name the folder.
    assert "set LC_ALL=C.UTF-8" in folder.run("env", "LC_ALL=C", "PYTHONUTF8=0", *SNAKEMAKE, code=2)
    output = folder.run("env", "LC_ALL=C", "PYTHONIOENCODING=ascii", *SNAKEMAKE)
    assert "8 clauses" in output and (folder.path / "résultats/tables/bounds.csv").exists()
