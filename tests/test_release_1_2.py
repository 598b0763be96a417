"""A program that follows the user docs of release 1.2.0 keeps working.

The names, flags, keys and columns here are those of that release. Add to the product, never change them.
"""

import csv
import gzip
import inspect
import io
import json
import math
import shlex
import signal
import tarfile
from datetime import timedelta
from itertools import combinations
from pathlib import Path

import pytest
from certificates import needs_coq
from helpers import ROOT, Folder, attempt, case_of, store_with, wait_for

import smallunsat
from smallunsat.cli import main
from smallunsat.cli.parser import build_parser

FULL = ((1, 2), (1, -2), (-1, 2), (-1, -2))

# After the star, an argument is given by its name.
SIGNATURES = {
    "smallest": "family * stairway restrict timeout",
    "solve": "family * m n stairway restrict engine find_all timeout",
    "verify": "formula family * stairway restrict enforcer timeout",
    "construct": "family * stairway restrict axioms merge search seed timeout",
    "certify": "family * m output stairway restrict find_all pieces timeout",
    "check": "certificate * timeout",
    "add": "* source config store timeout",
    "load_bounds": "config store *",
    "load_cases": "config store *",
    "read_dimacs": "source *",
    "read_all_dimacs": "source *",
    "write_dimacs": "formula target comments *",
    "parse_dimacs": "text *",
    "format_dimacs": "formula comments *",
}
ATTRIBUTES = {
    "Bounds": "lower upper lower_reason upper_reason witness is_exact timed_out",
    "Solution": "status witnesses cpu_seconds engine",
    "Verdict": "holds problems variables clauses satisfiable assignment minimal redundant enforced",
    "Certification": "is_written counterexample is_afresh",
    "Check": "holds words family stairway restrict m catalogue checker is_afresh",
    "Addition": "name kind status words family stairway restrict m formula checker",
}
ERRORS = ["SmallunsatError", "InputError", "EngineError", "ContradictionError", "TimeLimitError"]

FAMILY = "3,4 --stairway 1 --restrict linear --restrict monotone"
CAMPAIGN = "--config a.yaml --configfile b.yaml --store one"
COMMANDS = [
    "init study",
    f"smallest {FAMILY} --timeout 90m --json",
    f"solve {FAMILY} -m 9 -n 7 --engine sms --all --count --graph6 --no-blocked --smsg x --timeout 1 --json",
    "verify a.cnf - --family 3,4 --stairway 1 --restrict linear --enforcer --timeout 1 --json",
    f"encode {FAMILY} -m 9 -n 7 --minimal --no-blocked -o a --output b",
    f"construct {FAMILY} --axiom a --axiom b --merge --decide --search 1m --seed 1 --timeout 1m",
    f"certify {FAMILY} -m 9 -o a --output b --all --pieces c --timeout 1m",
    "check a b --json --timeout 1m",
    f"plan {CAMPAIGN} --store two --json --forecast 1m --no-forecast",
    f"status {CAMPAIGN} --store two --json --forecast 1m --no-forecast",
    f"explain {FAMILY} {CAMPAIGN} --store two --full",
    f"tables {CAMPAIGN} --store two --results out",
    f"doctor {CAMPAIGN} --profile slurm --scheduler sge --timeout 1m",
    f"crosscheck {FAMILY} {CAMPAIGN} -m 9 --case a --sample 1 --cubes 5 --seed 1 --engine sms --smsg x",
    "crosscheck --timeout 1m",
    f"add a b {CAMPAIGN} --source me --json --timeout 1m",
    f"merge a b {CAMPAIGN}",
    f"export a.tar.gz {CAMPAIGN}",
    f"forget {CAMPAIGN} --engine sms --engine-version 1 --version 1 --host h --source me --family {FAMILY}",
]

EVERY_KEY = """
searches:
  - {family: "3,5", max_clauses: 11, engine: lift, budget: 1h, share_budget: true, find_all: true}
  - {family: [3, 6], max_clauses: "8", certify: true}
  - {family: "(4,7)", construct: 1m}
  - {family: "3,inf", restrict: [monotone, linear], max_clauses: 9, strategy: auto}
  - {family: "3,1,4", stairway: [1], max_clauses: 9}
  - {family: "3,1,3", min_clauses: 17, max_clauses: 17, strategy: rows, finer_splits: true,
     variables: [13], profile: one singular}
  - {family: "3,2,2", min_clauses: 16, max_clauses: 16, strategy: reductions}
  - {family: "3,4", max_clauses: 9, strategy: basic, engine: [lift, sms], detect_blocked: both}
  - {family: "3,2,3", max_clauses: 9, engine: smsg, partial: {clauses: [[1, 2], [-1, 2]], closed: [1, -1]}}
limits: {slice: "01:30:00", budget: 2-00:00:00, memory: 4 GB, max_memory: 8192M, save_interval: 90m,
         split_after: 30s, retries: 2}
cluster: {slots: 2, account: ours, memory_resource: mem_free, parallel_environment: smp,
          extra_flags: [--qos long], setup: module load gcc, poll_interval: 10s, cores_per_job: 2,
          max_idle: 3m, submit_interval: 0.2s, max_wait: 7d, %s}
smsg: /bin/true
only_families: 3,5 3,4/none/plain
only_kinds: [search, catalogue, construction, certificate]
only_engines: lift sms
results: 2026
"""
QUEUES = ["queue: no", "partition: long", "queues: [{name: short, max_time: 2h, max_memory: 64G}]"]

SNAKEFILE = """\
from smallunsat.paths import RULES


include: RULES / "common.smk"
include: RULES / "campaign.smk"
include: RULES / "tables.smk"


rule all:
    default_target: True
    input:
        tables=rules.publish.output,
        campaign=feed.outstanding,
"""
PROFILES = {
    "default": "nolock: true\nignore-incomplete: true\nrerun-triggers: mtime\nscheduler: greedy\n",
    "local": "cores: all\n",
    **{
        name: f"executor: smallunsat\nsmallunsat-scheduler: {name}\njobs: unlimited\n"
        for name in ("sge", "slurm", "drmaa")
    },
}
CONFIG = """
searches:
  - {family: "2,4", max_clauses: 4, find_all: true}
  - {family: "3,5", max_clauses: 8, engine: [lift]}
limits: {memory: 4G}
"""
COLUMNS = {
    "bounds": "family,stairway,lower,upper,lower_reason,upper_reason,witness,certified,certified_lower,"
    "checker,lower_source,upper_source,restrict",
    "cases": "family,stairway,m,n,profile,status,cpu_seconds,attempts,closed_share,normalised_seconds,"
    "wall_seconds,peak_megabytes,engine,detect_blocked,hosts,case,cells,witness,failure,is_share,"
    "case_cpu_seconds,searched,done_share,restrict",
    "further_cases": "family,stairway,kind,m,n,status,cpu_seconds,attempts,formulas,case,restrict",
    "catalogue": "family,stairway,m,n,types,automorphisms,file,restrict",
    "catalogues": "family,stairway,m,classes,complete,checker,source,restrict",
    "added": "family,stairway,result,m,n,source,checker,restrict",
    **dict.fromkeys(["mu_ks", "enforcers_ks", "mu1_ks"], "k"),
    **dict.fromkeys(["mu_kpq", "enforcers_kpq", "mu1_kpq"], "k,p"),
    "stairways": 'family,stairway,clauses,"in MU(1), at least",restrict',
    "restricted": "family,stairway,clauses,restrict",
    "mu_bounds_k3": "s,lower,upper,lower_reason,upper_reason",
    "ranges": "quantity,k,stairway,bounds,clauses",
    **dict.fromkeys(["runtime_3-5", "runtime_3-5_normalised"], "n,m=8"),
    "rows_3-1-3": "m,n,one singular 3-3-3",
    "profiles": "family,n,m,n2,n3,overlap,n',m',2-clauses,surplus,hard-coded,time,restrict",
    "engines_3-5": "m,n,profile,lift",
    "paper_sizes": "family,stairway,here,paper,verdict,restrict",
    "paper_times": "work,here,paper,ratio,engine",
}


@pytest.fixture
def study(tmp_path, monkeypatch):
    """A working folder as the `init` of 1.2.0 made it."""
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    for name, text in PROFILES.items():
        (tmp_path / "profiles" / name).mkdir(parents=True)
        (tmp_path / "profiles" / name / "config.yaml").write_text(text)
    links = {"sge": "profiles/sge", "slurm": "profiles/slurm", "examples": ROOT / "examples"}
    for name, place in links.items():
        (tmp_path / name).symlink_to(place)
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text(CONFIG)
    monkeypatch.chdir(tmp_path)
    smallunsat.write_dimacs(FULL, "full.cnf")
    folder = Folder(tmp_path)
    yield folder
    folder.stop_all()


@pytest.fixture
def run(capsys):
    """Runs a command line, and returns what it printed."""

    def run_line(line, code=0):
        result = main(shlex.split(line))
        printed = capsys.readouterr()
        assert result == code, printed
        return printed.out

    return run_line


def assert_is(result, name):
    assert isinstance(result, getattr(smallunsat, name))
    assert [each for each in ATTRIBUTES[name].split() if not hasattr(result, each)] == []


def assert_has_keys(facts, keys):
    assert set(keys.split()) <= facts.keys()


def pigeonholes(holes):
    """A formula that is too hard to verify."""
    pigeons = [[1 + holes * pigeon + hole for hole in range(holes)] for pigeon in range(holes + 1)]
    return pigeons + [[-x, -y] for a, b in combinations(pigeons, 2) for x, y in zip(a, b, strict=True)]


def test_the_package_has_its_names_and_arguments():
    assert {*SIGNATURES, *ATTRIBUTES, *ERRORS, "__version__"} <= set(smallunsat.__all__)
    assert all(issubclass(getattr(smallunsat, name), smallunsat.SmallunsatError) for name in ERRORS)
    for name, arguments in SIGNATURES.items():
        positional, named = (part.split() for part in arguments.split("*"))
        signature = inspect.signature(getattr(smallunsat, name))
        bound = signature.bind(*positional, **{each: each for each in named})
        assert bound.arguments == {each: each for each in positional + named}


def test_the_functions_do_what_the_docs_show(study):
    bounds = smallunsat.smallest([2, math.inf], restrict=["linear"], timeout=timedelta(minutes=1))
    assert_is(bounds, "Bounds")
    assert (bounds.lower, bounds.upper, bounds.is_exact) == (6, 6, True)

    solution = smallunsat.solve("3,5", m=11.0, n="7", find_all=True, timeout="2m")
    assert_is(solution, "Solution")
    assert solution and solution.status == "found" and len(solution.witnesses) == 13
    assert not smallunsat.solve("3,5", m=8, engine="lift", timeout=None)

    verdict = smallunsat.verify(solution.witnesses[0], "3,5")
    assert_is(verdict, "Verdict")
    assert verdict and smallunsat.verify("full.cnf") and not smallunsat.verify(FULL, "2,3")
    assert smallunsat.verify([{1, 2}, {1, -2}], enforcer=True).enforced == [1]
    with pytest.raises(smallunsat.TimeLimitError):
        smallunsat.verify(pigeonholes(12), timeout=0.01)
    with pytest.raises(smallunsat.InputError):
        smallunsat.solve("three", m=8)

    assert len(smallunsat.construct("3,4")) == 16 and smallunsat.construct("3,2,2") is None
    assert len(smallunsat.construct("2,4", axioms=["full.cnf"], merge=True, timeout="1m")) == 4

    text = smallunsat.format_dimacs(FULL, comments=["mine"])
    smallunsat.write_dimacs(FULL, "full.cnf.gz", comments=["mine"])
    assert gzip.decompress(Path("full.cnf.gz").read_bytes()).decode() == text
    assert smallunsat.parse_dimacs(text) == smallunsat.read_dimacs("full.cnf.gz") == FULL
    assert smallunsat.read_all_dimacs(io.StringIO(text + text)) == [FULL, FULL]

    (addition,) = smallunsat.add(FULL, source="me", store="mine", timeout="1m")
    assert_is(addition, "Addition")
    assert addition and (addition.kind, addition.status, addition.m) == ("formula", "added", 4)
    table = smallunsat.load_bounds(["config/config.yaml"], store="examples/store")
    assert set(COLUMNS["bounds"].split(",")) <= set(table.columns)
    assert set(table[(table.family == "3,5") & (table.stairway == "")].lower) == {11}
    assert set(COLUMNS["cases"].split(",")) <= set(smallunsat.load_cases("config/config.yaml").columns)


@needs_coq
def test_certificates_are_written_and_checked(study, run):
    certification = smallunsat.certify("3,5", m=8, output="proof.cert", timeout="5m")
    assert_is(certification, "Certification")
    assert certification.is_written
    check = smallunsat.check("proof.cert")
    assert_is(check, "Check")
    assert (check.holds, check.family, check.m) == (True, "3,5", 8)
    assert smallunsat.parse_dimacs(run("certify 2,4 -m 4 -o none.cert", code=1))
    run("certify 2,4 -m 4 --all -o list.cert")
    assert_has_keys(json.loads(run("check list.cert --json")), ATTRIBUTES["Check"])


@pytest.mark.parametrize("line", COMMANDS)
def test_each_command_takes_each_of_its_flags(line):
    words = line.split()
    assert build_parser().parse_args(words).command == words[0]


def test_the_commands_without_a_campaign(study, run):
    bounds = json.loads(run("smallest 2,4 --json"))
    assert_has_keys(
        bounds, "family stairway restrict lower upper lower_reason upper_reason witness timed_out"
    )
    assert len(smallunsat.parse_dimacs(run("smallest 2,inf --restrict linear"))) == 6
    assert_has_keys(json.loads(run("solve 2,4 -m 4 --json")), ATTRIBUTES["Solution"])
    assert run("solve 3,5 -m 11 -n 7 --count").split()[0] == "13"
    for flags in ("--all", "--all --graph6"):
        Path("all").write_text(run(f"solve 3,5 -m 11 -n 7 {flags}"))
        assert "In all: 13 passed." in run("verify all --family 3,5")
    verdict = json.loads(run("verify full.cnf --json"))
    assert_has_keys(verdict, f"families stairway restrict restricted_families {ATTRIBUTES['Verdict']}")
    assert "exists(" in run("encode 2,4 -m 4 -n 2 --minimal")
    assert len(smallunsat.parse_dimacs(run("construct 3,4 --merge"))) == 16
    run("init .")
    assert Path("Snakefile").read_text() == SNAKEFILE and Path("config/paper.yaml").exists()


def test_the_exit_codes(study, run):
    run("verify full.cnf --family 2,3", code=1)
    run("construct 3,2,2", code=1)
    run("verify missing.cnf", code=2)
    run("solve 3,5 -m 8 -n 6 --engine smsg --smsg /bin/false", code=3)
    store_with(study.path / "wrong", attempt(case_of("2,4", 4, None)))
    run("add full.cnf --store wrong", code=4)
    smallunsat.write_dimacs(pigeonholes(12), "hard.cnf")
    run("verify hard.cnf --timeout 0.01", code=5)
    process = study.start("smallunsat", "verify", "full.cnf", "hard.cnf")
    wait_for(lambda: "full.cnf" in process.output.read_text())
    process.send_signal(signal.SIGINT)
    assert "interrupted" in study.finish(process, code=130)


@pytest.mark.parametrize("queue", QUEUES)
def test_each_config_key_is_taken(study, run, queue):
    Path("every.yaml").write_text(EVERY_KEY % queue)
    cases = json.loads(run("plan --config every.yaml --no-forecast --json"))["cases"]
    assert {case["family"] for case in cases} == {"3,4", "3,5"}


def test_a_campaign_runs_in_the_folder_and_gives_the_tables(study, run):
    run("add full.cnf --source me")
    (case, *_) = json.loads(run("plan --no-forecast --json"))["cases"]
    assert_has_keys(case, "family stairway restrict m n profile kind engine status forecast done_share id")
    assert "a smallest formula has 4 clauses" in study.run("snakemake", "--cores", "2")
    status = json.loads(run("status --json"))
    assert_has_keys(status, "families unfinished failures running_jobs waiting_jobs forecasts")
    assert_has_keys(
        status["families"][0],
        "family stairway restrict lower upper closed open running timeout failed cpu_seconds "
        "estimated_seconds_left is_guess forecast_seconds",
    )
    assert "(2,4): a smallest formula has 4 clauses" in run("explain 2,4 --full")
    assert "1 checks agree" in run("crosscheck 3,5 --sample 1")
    run("merge results --store copy")
    run("forget --store copy --source me")

    rows = '  - {family: "3,1,3", min_clauses: 17, max_clauses: 17, strategy: rows}\nlimits'
    Path("config/config.yaml").write_text(CONFIG.replace("limits", rows))
    run("export all.tar.gz")
    with tarfile.open("all.tar.gz") as archive:
        assert "smallunsat-results/SHA256SUMS" in archive.getnames()
    for name, columns in COLUMNS.items():
        table = Path(f"results/tables/{name}.csv")
        expected, actual = csv.reader([columns, table.read_text().splitlines()[0]])
        assert [each for each in actual if each in expected] == expected, name
        assert table.with_suffix(".md").exists() and table.with_suffix(".tex").exists()
    witness = [f"witnesses/2-4{end}" for end in (".cnf", ".txt", ".tex", "_columns.txt", "_columns.tex")]
    others = ["index.md", "report/index.html", "paper-tables.tex", "witnesses/catalogue/2-4.g6"]
    assert [name for name in witness + others if not Path("results", name).exists()] == []


def test_a_cluster_profile_of_the_folder_is_understood(study):
    assert "Job stats" in study.run("snakemake", "--profile", "slurm", "--dry-run")
