"""What the tables, the report and the commands say of a user's own problems."""

import html
import json
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest
import yaml
from helpers import ROOT, run_here, unpack

from smallunsat import load_bounds, load_cases
from smallunsat.campaign.config.loading import load_config
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.cli import main
from smallunsat.orchestrator.progress_line import tally
from smallunsat.report.freshness import is_fresh
from smallunsat.report.terminal.summary import closing_words

SCHUR = {"name": "schur", "grid": {"k": [2, 3], "n": [4, 5]}, "encode": "python schur.py {k} {n}"}
LISTED = {**SCHUR, "grid": {"n": [4, 5]}, "encode": "python schur.py 2 {n}", "find_all": True}
UNIT = {"name": "unit", "encode": r"printf 'p cnf 2 1\n1 0\n'"}
SEARCH = {"family": "2,4", "max_clauses": 4}
ABOUT_FORMULAS = re.compile(r"formula|bound|witness|famil|clause|\blift\b|\bm\b", re.IGNORECASE)


@pytest.fixture
def campaign(folder):
    shutil.copy(ROOT / "examples/schur.py", folder.path)
    return folder


@pytest.fixture
def printed(capsys):
    def run(*words, code=0):
        capsys.readouterr()
        assert main(list(words)) == code
        return "".join(capsys.readouterr())

    return run


def configure(*problems, **more):
    data = {"problems": list(problems), "limits": {"memory": "4G", "retries": 0}, **more}
    Path("config/config.yaml").write_text(yaml.safe_dump(data, sort_keys=False))
    return load_config(["config/config.yaml"])


def plan_in(folder):
    return CampaignPlan(load_config(["config/config.yaml"]), folder.store)


def columns(folder, *names, table="problems"):
    return [tuple(row[name] for name in names) for row in folder.table(table)]


def test_the_tables_of_problems_alone(campaign, printed):
    listed = {**LISTED, "name": "all_columns"}
    config = configure(SCHUR, listed, UNIT)
    said = printed("plan") + printed("status")
    assert "schur k=3 n=5" in said and "7 cases are open" in said
    plan = run_here(config)
    assert tally(plan) == "7 cases closed, 0 open"
    assert json.loads(printed("status", "--json"))["problems"][1]["points"][0]["count"] is None
    printed("tables")
    assert columns(campaign, "problem", "k", "n", "status", "count", "listed") == [
        ("schur", "2", "4", "found", "", "1"),
        ("schur", "2", "5", "none", "0", "0"),
        ("schur", "3", "4", "found", "", "1"),
        ("schur", "3", "5", "found", "", "1"),
        ("all_columns", "", "4", "found", "2", "2"),
        ("all_columns", "", "5", "none", "0", "0"),
        ("unit", "", "", "found", "", "1"),
    ]
    file = campaign.table("problems")[4]["solutions"]
    assert Path(file).read_text() == "-1 2 3 -4 5 -6 -7 8 0\n1 -2 -3 4 -5 6 7 -8 0\n"
    two, three = campaign.table("runtime_problem_schur")
    assert list(two) == ["k", "n=4", "n=5"] and two["n=5"].endswith("s") and three["n=5"].endswith("s found")
    assert campaign.table("runtime_problem_all_columns")[0]["CPU time"].endswith("s, 2 found")
    assert [list(row) for row in campaign.table("runtime_problem_unit")] == [["CPU time"]]
    assert {path.suffix for path in Path("results/tables").glob("*_unit.*")} == {".csv", ".md", ".tex"}
    status = json.loads(printed("status", "--json"))
    assert [each["closed"] for each in status["problems"]] == [4, 2, 1]
    assert [point["count"] for point in status["problems"][1]["points"]] == [2, 0]
    words, has_failed = closing_words(plan)
    assert re.search("all_columns n=4 +2 solutions", words) and "results/solutions" in words
    assert not has_failed
    page = Path("results/report/index.html").read_text()
    assert 'href="../solutions/all_columns/n=4.txt"' in page
    page = re.sub(r"<style>.*</style>|<[^>]*>", " ", page, flags=re.DOTALL)
    texts = said, words, page, printed("status"), Path("results/index.md").read_text()
    assert [ABOUT_FORMULAS.findall(text) for text in texts] == [[]] * len(texts)
    assert load_bounds().empty and load_cases().empty


def test_keys_and_values_stay_text_in_every_format(campaign, printed):
    values = ["<b>&amp;", r"\x_1 %", "a|*b*", "--flag", "-1", "=1+1", "../up"]
    grid = {"restrict": ["inf"], "family": ["true"], "file": values, "lower_bound": ["x_y"]}
    run_here(configure({**UNIT, "grid": grid, "encode": UNIT["encode"] + " || echo {file}"}))
    printed("tables")
    in_csv = [each.replace("--", "'--").replace("=", "'=") for each in values]
    assert columns(campaign, *grid) == [("inf", "true", each, "x_y") for each in in_csv]
    files = [Path(file).resolve() for (file,) in columns(campaign, "solutions")]
    assert sorted(files) == sorted(Path("results/solutions/unit").resolve().glob("[!.]*"))
    page = Path("results/report/index.html").read_text()
    cells = [html.unescape(each) for each in re.findall(r"<t[dh][^>]*>([^<]*)</t[dh]>", page)]
    assert {*grid, *values, "inf", "true", "lower_bound=x_y"} <= set(cells)
    for name in ("problems", "runtime_problem_unit"):
        latex = Path(f"results/tables/{name}.tex").read_text()
        assert all(each in latex for each in (r"\textbackslash{}x\_1 \%", "-{}-flag", "inf & true"))
        assert r"| inf | true | a\|\*b\* |" in Path(f"results/tables/{name}.md").read_text()


def test_an_edit_outdates_the_tables_and_leaves_the_old_cases_apart(campaign, printed):
    run_here(configure(LISTED))
    printed("tables")
    assert is_fresh(plan_in(campaign))
    encoder = Path("schur.py")
    original = encoder.read_text()
    encoder.write_text(original + "# edited\n")
    assert not is_fresh(plan_in(campaign))
    printed("tables")
    assert columns(campaign, "status", "count", "solutions") == [("pending", "", "")] * 2
    others = columns(campaign, "values", "status", table="other_problem_cases")
    assert others == [("n=4", "found"), ("n=5", "none")]
    assert not Path("results/solutions/schur").exists() and "2 other cases" in printed("status")
    encoder.write_text(original)
    assert not is_fresh(plan_in(campaign)) and not plan_in(campaign).open_cases


def test_a_lost_file_of_solutions_takes_the_count_away(campaign, printed):
    run_here(configure(LISTED))
    next(Path("results/store/files").glob("*/*.solutions")).unlink()
    assert "is lost" in printed("tables")
    assert columns(campaign, "status", "count")[0] == ("pending", "")


def test_a_failed_encoder_shows_its_cause_and_fails_a_run_that_has_chosen_it(campaign, printed):
    broken = {"name": "broken", "encode": "echo no such table >&2; exit 7"}
    words, has_failed = closing_words(run_here(configure(broken, UNIT)))
    assert has_failed and "code 7; it said: no such table" in words and "no such table" in printed("status")
    assert [case["status"] for case in json.loads(printed("plan", "--json"))["cases"]] == ["error"]
    assert not closing_words(run_here(configure(broken, UNIT, only_problems="unit")))[1]
    assert "0 cases are open" in printed("plan")


def test_a_spent_budget_names_its_key(campaign):
    endless = {"name": "endless", "encode": "while :; do :; done", "budget": "1s"}
    words, has_failed = closing_words(run_here(configure(endless)))
    assert "Raise `budget` in the problem endless" in words and "time left unknown" in words
    assert not has_failed


def test_forget_takes_one_problem_or_one_family(campaign, printed):
    run_here(configure(LISTED, UNIT, searches=[SEARCH | {"strategy": "basic"}]))
    assert "it has: schur, unit" in printed("forget", "--problem", "shur", code=2)
    printed("forget", "--family", "2,4")
    assert not plan_in(campaign).problems.open_cases
    # The new name owns the cases, though the store has them under the old one.
    configure({**LISTED, "name": "renamed"}, UNIT)
    assert "it has: renamed, unit" in printed("forget", "--problem", "schur", code=2)
    printed("forget", "--problem", "renamed")
    assert [case["kind"] for case in json.loads(printed("plan", "--json"))["cases"]] == ["source"] * 2
    assert {attempt.case.problem for attempt in campaign.store.attempts} == {"unit"}


@pytest.mark.parametrize("searches", [{}, {"searches": [SEARCH]}], ids=["alone", "with a search"])
def test_an_archive_is_a_folder_with_the_encoders_encodings_and_solutions(
    campaign, printed, monkeypatch, searches
):
    run_here(configure(LISTED, **searches))
    assert "It includes your schur.py" in printed("export", "all.tar.gz")
    unpack("all.tar.gz", ".")
    monkeypatch.chdir("smallunsat-results")
    subprocess.run(["sha256sum", "--quiet", "-c", "SHA256SUMS"], check=True)
    page = Path("README.md").read_text()
    assert "schur n=4: 2 solutions" in page and "schur n=5: none" in page
    named = re.findall(r"- (?:encoding|solutions): `(.+)`", page)
    assert len(named) == 3 and all(Path(name).is_file() for name in named)
    assert Path("Makefile").exists() == ("formula" in page) == bool(searches)
    assert json.loads(printed("plan", "--config", "config.yaml", "--json")) == {"cases": []}
    monkeypatch.chdir("..")
    shutil.rmtree("results")
    printed("merge", "smallunsat-results")
    printed("tables")
    assert columns(campaign, "status", "count") == [("found", "2"), ("none", "0")]


def test_an_archive_leaves_out_data_that_only_a_script_names(campaign, printed):
    files = {"mine.sh": 'test -f licence.key; cat "$1"', "licence.key": "private", "a.cnf": "1 0\n"}
    for name, text in files.items():
        Path(name).write_text(text)
    run_here(configure({"name": "mine", "encode": "sh mine.sh ./a.cnf"}))
    printed("export", "all.tar.gz")
    with tarfile.open("all.tar.gz") as archive:
        assert {Path(name).name for name in archive.getnames()} & files.keys() == {"mine.sh", "a.cnf"}
