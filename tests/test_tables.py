import json
import os
import re
import shutil
import subprocess

import pytest
from helpers import attempt, case_of, run_here, store_with

from smallunsat.campaign.plan.methods import row_items
from smallunsat.campaign.store.records import Failure, Host
from smallunsat.cli import main
from smallunsat.formula.family import Family

ODD_HOST = Host(r"=1+1 <b>&$x_{1}%#\input|", "Slow <i>CPU", 0.02)


@pytest.fixture
def mixed(folder):
    """A store with every kind of cell."""
    config = folder.configure(
        {"family": "3,5", "max_clauses": 11, "strategy": "basic", "detect_blocked": "both"},
        {"family": "3,4", "max_clauses": 13, "strategy": "reductions", "min_clauses": 13},
        {"family": "3,1,3", "max_clauses": 9},
        {"family": "3,2,4", "stairway": [2], "max_clauses": 5, "strategy": "basic"},
        limits={"budget": "1h"},
    )
    unique, double = row_items(Family(3, (1, 3)), 17, 13)
    store_with(
        config.store,
        attempt(case_of("3,5", 8, 5), cpu_seconds=0.4),
        attempt(case_of("3,5", 8, 5, detect_blocked=False), cpu_seconds=720),
        attempt(case_of("3,5", 8, 6), cpu_seconds=5760, host=ODD_HOST),
        attempt(case_of("3,5", 9, 6), [], cpu_seconds=3600),
        attempt(
            case_of("3,5", 9, 7), [], failure=Failure("crashed", "<script>alert(1)</script>", "a.log", 1)
        ),
        attempt(unique.case, cpu_seconds=5 * 86400),
        *(attempt(item.case, cpu_seconds=1) for item in double.finer()),
    )
    run_here(folder.configure({"family": "3,2,4", "stairway": [2], "max_clauses": 5, "strategy": "basic"}))
    (folder.path / "config/config.yaml").write_text(json.dumps({**config.source, "results": "results"}))
    assert main(["tables"]) == 0
    return folder


def test_every_kind_of_cell_looks_different(mixed):
    grid = {row["n"]: row for row in mixed.table("runtime_3-5")}
    assert [grid[n]["m=8"] for n in "5678"] == ["12m / 0.4s", "? / 1.6h", "? / ?", ""]
    assert [grid[n]["m=9"] for n in "67"] == ["? / t.o.", "? / error"]
    assert mixed.table("runtime_3-5_normalised")[1]["m=8"] == "? / 48m"
    assert mixed.table("runtime_3-2-4_stairway_2")[0]["m=5"].endswith("found")
    assert mixed.table("runtime_3-1-3")[0]["m=8"] == "lemma"
    (row,) = mixed.table("rows_3-1-3")
    assert (row["one singular 3-3-3"], row["two singular 3-3-3"][-1]) == ("5d", "*")
    assert mixed.table("profiles")[0]["hard-coded"] == "1"


def test_sizes_and_the_difference_from_the_paper(mixed):
    assert mixed.table("mu_ks") == [{"k": "3", "s=4": "[9, 16]", "s=5": "[9, 12]"}]
    assert mixed.table("enforcers_kpq") == [{"k": "3", "p": "2", "q=4": "4"}]
    assert mixed.table("mu1_ks")[0] == {
        "k": "3",
        "s=3": "∞",
        "s=4": "16",
        "s=5": "12",
        "s=6": "10",
        "s=7": "9",
        "s=8": "8",
    }
    assert [row["family"] for row in mixed.table("paper_sizes") if row["verdict"] == "differs"] == ["3,2,4"]
    assert main(["verify", "results/witnesses/3-2-4_enforcer.cnf", "--family", "3,2,4", "--enforcer"]) == 0


def test_the_same_store_gives_the_same_bytes(mixed):
    first = [mixed.snapshot(part) for part in ("tables", "witnesses", "report")]
    mixed.run("smallunsat", "tables")
    assert [mixed.snapshot(part) for part in ("tables", "witnesses", "report")] == first


def test_users_text_stays_text(mixed):
    assert f"'{ODD_HOST.name}" in [row["hosts"] for row in mixed.table("cases")]
    page = (mixed.path / "results/report/index.html").read_text()
    assert "&lt;script&gt;alert" in page and "<script" not in page and "<i>" not in page


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_all_latex_compiles(mixed):
    files = sorted(path.relative_to(mixed.path) for path in mixed.path.glob("results/*/*.tex"))
    body = "\n\n".join(rf"\input{{{path}}}" for path in files)
    (mixed.path / "all.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}"
        rf"\begin{{document}}{body}\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all"],
        capture_output=True,
        errors="replace",
    )
    assert len(files) > 20 and done.returncode == 0, done.stdout[-2000:]


PROBE = """<iframe src="results/report/index.html" width="%d" height="900"></iframe><script>
onload = () => { const page = frames[0].document, images = [...page.images];
  document.body.dataset.seen = JSON.stringify([page.documentElement.scrollWidth - frames[0].innerWidth <= 0,
    images.length, images.filter(image => image.naturalWidth > 0).length,
    page.querySelectorAll("pre.matrix").length,
    frames[0].performance.getEntriesByType("resource").length]) }</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
@pytest.mark.parametrize("width", [380, 1400])
def test_the_report_fits_the_screen_and_needs_nothing_else(mixed, width):
    (mixed.path / "probe.html").write_text(PROBE % width)
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]
    flags += ["--disable-component-update", "--disable-sync", "--allow-file-access-from-files", "--dump-dom"]
    flags += [f"--user-data-dir={mixed.path / 'browser'}", *["--no-sandbox"] * (os.geteuid() == 0)]
    page = mixed.run("chromium", *flags, (mixed.path / "probe.html").as_uri())
    fits, images, drawn, matrices, fetched = json.loads(re.search(r'data-seen="(.*?)"', page)[1])
    assert fits and images == drawn >= 7 and matrices == 4 and fetched == 0
