"""The one document with all of the paper's tables."""

import re
import shutil
import subprocess

import pytest
from helpers import ROOT, attempt, case_of, shipped, store_with
from paper_formulas import FORMULAS

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.ledger.items import reduction_items, row_items
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.cli import main
from smallunsat.formula.family import Family
from smallunsat.report.paper import cited
from smallunsat.report.paper.basic_method import BasicBounds
from smallunsat.report.paper.document import paper_document
from smallunsat.search.cubes import START, Cube, Position
from smallunsat.store.records import Host
from smallunsat.store.store import Store
from smallunsat.store.transfer import forget
from smallunsat.store.union import united

LABELS = [
    *("tab:3-s", "tab:3-enf", "table:prelim-findings", "table:3-4-time", "tab:stairway_1"),
    *("table:smallest-MU-1", "tab:time-3-1-3", "tab:time-3-1-4", "table:3-4-cases"),
]
QUARTER = [Cube(START, Position("1/4"))]


def by_sms(case, *closed, **more):
    return attempt(case, *closed, engine="sms", tree="sms-1", **more)


def document_of(store):
    return paper_document(CampaignPlan(Config(), store))


def lines_of(document, label, start):
    """The entries of each line of a table that starts so."""
    table = document.partition(rf"\label{{{label}}}")[2].partition(r"\end{table}")[0]
    return [line.removesuffix(r" \\").split(" & ") for line in table.splitlines() if line.startswith(start)]


def test_each_engine_has_its_own_time_and_a_timeout_has_no_share_that_is_unknown(tmp_path):
    store = store_with(
        tmp_path,
        attempt(case_of("3,4", 13, 10, detect_blocked=False), cpu_seconds=8),
        attempt(case_of("3,4", 13, 10), cpu_seconds=7),
        by_sms(case_of("3,4", 13, 10), QUARTER, cpu_seconds=30),
        by_sms(reduction_items(Family(3, (4,)), 15, 12)[1].case, cpu_seconds=5),
        by_sms(row_items(Family(3, (1, 4)), 17, 11)[6].case, cpu_seconds=9),
    )
    document = document_of(store)
    assert lines_of(document, "table:3-4-time", "$n = 10$")[1][2:4] == ["lift", r"\multicolumn{2}{c}{7s}"]
    assert lines_of(document, "table:3-4-time", " &  & SMS")[6][3:5] == [r"$\cdot$", r"\stopped{30s}{}"]
    assert "Of the 234 timed cells, 4 are closed" in document
    profile = ["12", "15", "1", "1", "no", "11", "14", "1", "0", "1", r"$\cdot$", "5s", r"\cited{2.1h}"]
    assert lines_of(document, "table:3-4-cases", "12 & 15")[1] == profile
    assert lines_of(document, "tab:time-3-1-4", " &  & SMS")[1][3:7] == [*[r"$\cdot$"] * 2, "9s", r"$\cdot$"]


def test_a_split_cell_sums_its_sub_cases_and_is_a_timeout_while_some_are_untouched(tmp_path):
    parts = row_items(Family(3, (1, 3)), 20, 17)[1].finer()
    store = store_with(tmp_path, *(by_sms(part.case, cpu_seconds=1) for part in parts[:34]))
    entry = lines_of(document_of(store), "tab:time-3-1-3", " &  & SMS")[7][4]
    assert len(parts) == 136 and entry == r"\stopped{34s$^\blacktriangle$}{}"


def test_the_cited_cells_are_those_that_the_bounds_on_n_allow():
    assert set(cited.TIMES_3_4) == {(m, n) for m in range(8, 17) for n in Family(3, (4,)).variable_counts(m)}
    for times, q, smallest in ((cited.TIMES_3_1_3, 3, (22, 21)), (cited.TIMES_3_1_4, 4, (19, 18))):
        ms = {m for m, _ in times if m < 22}
        assert set(times) == {(m, n) for m in ms for n in Family(3, (1, q)).variable_counts(m)[:-1]} | {
            smallest
        }


def test_the_basic_method_takes_nothing_from_other_methods(tmp_path):
    family = Family(3, (2, 3))
    others = BasicBounds(Store.load(ROOT / "tests/data/stores/format-1", CLIENT))
    assert (others.lower(family), others.upper(family)) == (8, float("inf"))
    # (3,2,2) stands for (3,2,3) at m = 8, and the cell with n = m - 1 needs a search too.
    cells = [case_of("3,2,2", 8, n) for n in (6, 7)] + [case_of("3,5", 9, n) for n in (6, 7)]
    found = by_sms(case_of("3,5", 11, 7), [], witness=FORMULAS["M_3_2_3"])
    bounds = BasicBounds(store_with(tmp_path, *map(by_sms, cells), found))
    assert (bounds.lower(family), bounds.upper(family), bounds.lower(Family(3, (5,)))) == (9, 11, 8)
    assert BasicBounds(store_with(tmp_path, by_sms(case_of("3,2,3", 9, 8)))).lower(family) == 10


def test_a_heading_claims_larger_bounds_only_when_proved(tmp_path):
    """The basic method has no one-occurrence count, so its table needs searches for that."""
    store = store_with(tmp_path, *(by_sms(case_of("3,1,5", m, None)) for m in range(8, 16)))
    assert lines_of(document_of(store), "table:prelim-findings", " & $q")[0][-1] == "$q = 5$"
    assert lines_of(document_of(store), "tab:3-s", " & $q")[0][-1] == r"$q \geq 5$"
    store = store_with(tmp_path, *(by_sms(case_of("3,1,15", m, None)) for m in range(13, 16)))
    assert lines_of(document_of(store), "table:prelim-findings", " & $q")[0][-1] == r"$q \geq 5$"


def test_the_example_store_proves_every_range_and_differs_only_in_the_enforcers():
    plan = shipped("paper.yaml", "store")
    parts = dict(zip(LABELS, paper_document(plan).split(r"\begin{table}")[1:], strict=True))
    assert all(rf"\label{{{label}}}" in text for label, text in parts.items())
    exact = ("tab:3-s", "tab:3-enf", "tab:stairway_1", "table:smallest-MU-1")
    assert [parts[label].count(r"\geq") for label in exact] == [3, 3, 1, 3]
    assert [parts[label].count(r"\differs") for label in exact] == [0, 4, 0, 0]
    assert not any(re.search(r"\{\]\} \\cited", parts[label]) for label in exact)


def test_united_stores_leave_out_what_one_of_them_forgot(tmp_path):
    shared, own = attempt(case_of("3,5", 8, None)), attempt(case_of("3,5", 9, None))
    other = store_with(tmp_path / "other", shared, own)
    assert len(united([store_with(tmp_path / "first", shared), other]).attempts) == 2
    forget(Store.load(tmp_path / "first", CLIENT), lambda _: True)
    assert united([Store.load(tmp_path / "first", CLIENT), other]).attempts == [own]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_one_command_draws_on_two_stores_and_the_document_compiles(folder, tmp_path):
    folder.configure({"family": "3,6", "max_clauses": 8})
    host = Host("node", r"Odd $CPU_{1}% \end{document} ü", 0.01)
    part = row_items(Family(3, (1, 3)), 20, 17)[1].finer()[0]
    store_with(tmp_path / "times", by_sms(part.case, QUARTER, cpu_seconds=42, host=host))
    assert main(["tables", "--store", str(ROOT / "examples/store"), "--store", str(tmp_path / "times")]) == 0
    results = folder.path / "results"
    document = (results / "paper-tables.tex").read_text()
    assert r"22 \cited{(22)}" in document and r"\stopped{42s" in document and not (results / "store").exists()
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper-tables"]
    done = subprocess.run(command, cwd=results, capture_output=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout[-2000:]


def test_a_timeout_is_set_with_the_letters_that_say_so(tmp_path):
    document = document_of(store_with(tmp_path, by_sms(case_of("3,4", 13, 10), QUARTER, cpu_seconds=60)))
    (definition,) = (line for line in document.splitlines() if line.startswith(r"\newcommand{\stopped}"))
    assert r"\stopped{1m}{}" in document and r"t.o.\,#1" in definition
