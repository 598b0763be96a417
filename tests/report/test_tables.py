import json
import os
import re
import shutil
import subprocess
from itertools import cycle
from typing import get_args

import pytest
from helpers import attempt, case_of, run_here, shipped, store_with

from smallunsat.campaign.ledger.items import row_items
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.cli import main
from smallunsat.formula.cnf import as_formula, renumbered
from smallunsat.formula.dimacs import read_dimacs
from smallunsat.formula.family import Family
from smallunsat.report.formats.matrix import columns_latex, matrix_latex
from smallunsat.report.formats.table import Entry, Style, Table
from smallunsat.report.tables.timing import measured
from smallunsat.report.terminal.summary import closing_words
from smallunsat.search.cubes import END, START, Cube, Position
from smallunsat.store.records import Failure, Host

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
    assert [grid[n]["m=8"] for n in "5678"] == ["12m / 0.4s", "to run / 1.6h", "to run / to run", ""]
    assert [grid[n]["m=9"] for n in "67"] == ["? / t.o. 1h", "? / error"]
    assert mixed.table("runtime_3-5_normalised")[1]["m=8"] == "to run / 48m"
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


def test_a_search_over_all_n_is_timed_once_and_only_open_cells_ask(folder):
    config = folder.configure({"family": "3,4", "max_clauses": 16})
    store_with(config.store, *(attempt(case_of("3,4", m, None), cpu_seconds=69) for m in range(8, 15)))
    assert main(["tables"]) == 0
    grid = {row["n"]: row for row in folder.table("runtime_3-4")}
    assert [grid[n]["m=14"] for n in ("11", "12", "13", "all")] == ["†", "†", "†", "1.1m"]
    assert [grid[n]["m=15"] for n in ("12", "13", "14", "all")] == ["?", "?", "lemma", "?"]
    assert [grid[n]["m=16"] for n in ("12", "13", "14", "15")] == [*["needless"] * 3, "known"]
    lines = [row for row in folder.table("cases") if row["m"] == "14"]
    facts = {(row["cpu_seconds"], row["is_share"], row["case_cpu_seconds"], row["searched"]) for row in lines}
    assert facts == {("23.0000", "true", "69.0000", "all n")}


def test_a_time_is_one_engines_and_solving_again_adds_nothing(tmp_path):
    case, half = case_of("3,5", 8, 5), Position("1/2")
    sms = {"engine": "sms", "tree": "sms-1"}
    progress = store_with(
        tmp_path,
        attempt(case, [Cube(START, half)], cpu_seconds=1, started=1, **sms),
        attempt(case, cpu_seconds=10, started=2),
        attempt(case, [Cube(half, END)], cpu_seconds=2, started=3, **sms),
        attempt(case, cpu_seconds=100, started=4, **sms),
    )[case]
    assert [measured(progress, engine).cpu_seconds for engine in ("sms", "lift", "smsg")] == [3, 10, 0]


def test_ranges_are_claimed_only_where_proved(folder):
    families = ("3,1,4", "3,1,5", "3,3,3", "4,1,15", "4,1,16", "4,5", "4,16")
    config = folder.configure(*({"family": family, "max_clauses": 16} for family in families))
    store_with(config.store, *(attempt(case_of("3,1,4", m, None)) for m in range(16, 19)))

    def ranges():
        assert main(["tables"]) == 0
        return [(r["k"], r["bounds"], r["clauses"]) for r in folder.table("ranges") if r["quantity"] == "μ"]

    assert ranges() == [("3", "p=1, q≥5", "16"), ("4", "p=1, q≥16", "65"), ("4", "s≥16", "16")]
    assert [folder.bounds()[family, ""] for family in ("3,1,4", "4,1,15")] == [("19", "19"), ("69", "69")]
    assert "16 for k=3, p=1, q≥5" in (config.results / "tables/mu_kpq.md").read_text()
    narrow, wide = folder.table("mu_bounds_k4")
    assert (narrow["s"], narrow["lower"], wide["s"], wide["upper"]) == ("5", "16", "≥16", "16")
    assert "cannot exclude" in narrow["lower_reason"] and narrow["upper"] in narrow["upper_reason"]


def test_the_index_leads_with_the_report_and_links_every_file(mixed):
    results = mixed.path / "results"
    links = re.findall(r"\]\((.*?)\)", (results / "index.md").read_text())
    written = set((results / ".generated").read_text().splitlines()[1:]) - {"index.md"}
    assert links[:2] == ["report/index.html", "tables/bounds.csv"] and set(links) == written


def test_the_default_campaign_ends_in_few_lines():
    plan = shipped("config.yaml", "store")
    assert not plan.open_cases and len(closing_words(plan)[0].splitlines()) <= 25


def test_the_same_store_gives_the_same_bytes(mixed):
    first = [mixed.snapshot(part) for part in ("tables", "witnesses", "report")]
    mixed.run("smallunsat", "tables")
    assert [mixed.snapshot(part) for part in ("tables", "witnesses", "report")] == first


def test_users_text_stays_text(mixed):
    assert f"'{ODD_HOST.name}" in [row["hosts"] for row in mixed.table("cases")]
    page = (mixed.path / "results/report/index.html").read_text()
    assert "&lt;script&gt;alert" in page and "<script" not in page and "<i>" not in page


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_all_latex_compiles_and_fits(mixed):
    (mixed.path / "results/extremes").mkdir()
    for number, text in enumerate(extreme_latex()):
        (mixed.path / f"results/extremes/{number}.tex").write_text(text, encoding="ascii")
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
    assert re.findall("Overfull.*|Missing character.*", (mixed.path / "all.log").read_text("latin-1")) == []
    bounds = (mixed.path / "results/tables/bounds.tex").read_text()
    assert "reason for the" in bounds and not re.search(r"\\_|\binf\b|false", bounds)


def extreme_latex():
    """More than any shipped config writes: wide, long, wordy, and in a user's own characters."""
    source = "Döcker & Łoś, “50% ~ $x_1$ #2” \\input{f} ^^M \x07 漢字 https://example.org/" + "W%m_" * 60
    families = [["4,inf,inf", "3,2,2,1,1,1,1", "inf", source * size, "linear,monotone"] for size in (1, 9)]
    yield Table.of("", source, ["family", "stairway", "upper", "upper_reason", "restrict"], families).latex()
    styles = cycle(get_args(Style))
    times = [
        [n, *(Entry("t.o. 1.5h (12%)▲ / needless"[m:], next(styles)) for m in range(20))] for n in range(50)
    ]
    yield Table.of("", "", ["n", *(f"m={m}" for m in range(20))], times).latex()
    yield Table.of("", "", [f"a long heading {n}" for n in range(9)], [["W" * 12] * 9] * 2).latex()
    for m, n in ((1, 0), (30, 34), (76, 9), (76, 99), (373, 1200)):
        formula = as_formula([(-1) ** i * (1 + (4 * i + j) % n) for j in range(4) if n] for i in range(m))
        yield from (matrix_latex(formula), columns_latex(formula, 4))


def test_a_table_in_blocks_loses_no_entry_and_names_every_row():
    rows = [[f"r{n}", *(f"e{n}x{m}e" for m in range(30))] for n in range(100)]
    text = Table.of("", "", ["name", *(f"m={m}" for m in range(30))], rows).latex()
    lines = [
        line.removesuffix(r" \\").split(" & ") for line in text.splitlines() if re.match(r"r\d+ &", line)
    ]
    entries = sorted((name, entry) for name, *rest in lines for entry in rest)
    assert entries == sorted((name, entry) for name, *rest in rows for entry in rest)
    assert text.count(r"\begin{tabular}") == text.count("name &") > 6


def test_every_text_of_a_witness_is_read_as_that_witness(mixed):
    folder = mixed.path / "results/witnesses"
    witnesses = list(folder.glob("*.cnf"))
    for path in witnesses:
        forms = [f"{path.stem}{end}" for end in (".txt", ".tex", "_columns.txt", "_columns.tex")]
        assert {renumbered(read_dimacs(folder / form)) for form in forms} == {renumbered(read_dimacs(path))}
    assert len(witnesses) >= 4


def test_a_reason_names_its_grounds(tmp_path):
    store_with(tmp_path, *(attempt(case_of("3,5", m, None)) for m in (8, 9)))
    store = store_with(tmp_path, attempt(case_of("3,4", 10, None)))
    assert Ledger(store, []).lower(Family(3, (4,))).reason.text == (
        "m<8: too few clauses; m=8 to 9: every cell is empty, by search in the wider (3,5); "
        "m=10: every cell is empty, by search"
    )
    inherited = Ledger(store, []).lower(Family(3, (2, 2))).reason.text
    assert inherited.startswith("(3,2,2) is part of (3,4)") and inherited.endswith("by search")


@pytest.mark.parametrize("search", [{"family": "3,3"}, {"family": "3,5", "stairway": [1, 1]}])
def test_the_report_leads_with_results_and_has_no_empty_part(folder, search):
    run_here(folder.configure(search | {"max_clauses": 8}))
    assert main(["tables"]) == 0
    page = (folder.path / "results/report/index.html").read_text()
    sections = dict(re.findall(r'<h2 id="(\w+)">.*?</h2>(.*?)(?=<h2|</body)', page, re.DOTALL))
    assert list(sections) == re.findall(r'href="#(\w+)"', page) and next(iter(sections)) in (
        "sizes",
        "bounds",
    )
    assert all(re.search("<td|<img|<details|<li", content) for content in sections.values())
    assert "per host" not in page and "catalogues" not in sections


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
