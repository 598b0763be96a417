"""What users of Snakemake change: handlers, modules, executors and flags. A run depends on none of it."""

import os
import signal

import pytest
from helpers import assert_nothing_solved_twice, worker_id

SNAKEMAKE = ("snakemake", "--cores", "1")
SMALL = {"family": "3,6", "max_clauses": 8}
HANDLERS = """
onstart:
    print("told of the start")
onsuccess:
    print("told of success")
onerror:
    print("told of an error")
"""


def append(folder, text):
    with open(folder.path / "Snakefile", "a") as snakefile:
        snakefile.write(text)


def as_module(folder, before="", options="config: config", uses="use rule * from search"):
    if not (folder.path / "search.smk").exists():
        (folder.path / "Snakefile").rename(folder.path / "search.smk")
    module = f'module search:\n    snakefile: "search.smk"\n    {options}'
    (folder.path / "Snakefile").write_text(f"{before}\n{module}\n\n{uses}\n")


def generic_executor(folder):
    """The flags for the real plugin, on a "cluster" that runs each job in the background."""
    folder.script("submit", 'echo "$@" >> requests; shift 3; setsid bash "$1" >> node.log 2>&1 & echo $!')
    folder.script("status", 'grep -qs "^State:.[^Z]" /proc/$1/status && echo running || echo failed')
    submit = "submit {threads} {resources.mem_mb} {resources.runtime}"
    commands = ("--cluster-generic-submit-cmd", submit, "--cluster-generic-status-cmd", "status")
    return ("--executor", "cluster-generic", "--jobs", "1", "--seconds-between-status-checks", "1", *commands)


def test_a_users_handlers_hear_how_the_run_went_and_change_nothing(folder):
    append(folder, HANDLERS)
    folder.script("smsg", "exit 3")
    folder.configure(SMALL | {"engine": "smsg"}, limits={"retries": 0})
    output = folder.run(*SNAKEMAKE, code=1)
    assert "told of the start" in output and "told of an error" in output and "told of success" not in output
    assert "told of" not in folder.run(*SNAKEMAKE, "--no-hooks", code=1)
    folder.configure(SMALL)
    output = folder.run(*SNAKEMAKE)
    assert output.index("8 clauses") < output.index("Tables: ") < output.index("told of success")


def test_a_run_that_stops_before_the_tables_does_not_point_to_them(folder):
    folder.configure(SMALL)
    output = folder.run(*SNAKEMAKE, "--until", "campaign")
    assert "8 clauses" in output and "`snakemake tables` writes them" in output and "Tables: " not in output


def test_it_runs_as_a_module_with_the_config_that_it_is_given(folder):
    (folder.path / "all.yaml").write_text("samples: [a]\nsat: {searches: [{family: '3,6', max_clauses: 8}]}")
    uses = (
        "use rule * from search as sat_*\nuse rule solve from search as sat_solve with:\n    priority: 1\n"
        "rule mine:\n    input: rules.sat_publish.output.bounds\n    output: 'copy.csv'\n"
        "    shell: 'cp {input} {output}'"
    )
    as_module(folder, 'configfile: "all.yaml"', 'config: config["sat"]', uses)
    output = folder.run(*SNAKEMAKE, "mine", "--workflow-profile", "none")
    assert folder.bounds() == {("3,6", ""): ("8", "8")} and (folder.path / "copy.csv").exists()
    assert "rule mine" in output and "rule sat_solve" not in output


def test_a_config_file_that_the_snakefile_names_is_read_with_our_messages(folder):
    (folder.path / "mine.yaml").write_text("limits: {retries: 1}\nsearches:\n  - family: 3,6\n    clauses: 8")
    as_module(folder, 'configfile: "mine.yaml"')
    assert "mine.yaml, line 4: searches[1].clauses: unknown key" in folder.run(*SNAKEMAKE, code=2)


def test_a_module_whose_jobs_could_not_run_is_refused(folder):
    as_module(folder, options='prefix: "sub"')
    assert "set `results`" in folder.run(*SNAKEMAKE, code=2)
    second = 'module other:\n    snakefile: "search.smk"\n    config: {"results": "b"}\n'
    as_module(folder, second, uses="use rule * from search\nuse rule * from other as other_*")
    assert "one campaign only" in folder.run(*SNAKEMAKE, code=2)
    assert not list(folder.path.rglob("su*"))


def test_a_foreign_executor_gets_each_jobs_requests_and_a_killed_job_is_retried(folder):
    limits = {"save_interval": "0.3s", "slice": "10m", "memory": "1G"}
    folder.configure({"family": "3,1,3", "max_clauses": 21}, limits=limits)
    process = folder.start("snakemake", *generic_executor(folder))
    os.killpg(os.getpgid(worker_id(folder.half_done_job())), signal.SIGKILL)
    assert "What it saved is kept" in folder.finish(process)
    assert folder.bounds()["3,1,3", ""] == ("22", "22")
    assert_nothing_solved_twice(folder.store)
    assert (folder.path / "requests").read_text().startswith("1 1280 12 ")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--touch", "snakemake tables"),
        ("--immediate-submit --notemp", "tmux"),
        ("--until solve", "--until campaign"),
        ("--batch campaign=1/2", "only_families"),
        ("--allowed-rules all publish campaign", "needs the rule `solve`"),
        ("--cores 0", "no job can start"),
        ("--profile slurm --precommand true", "cluster.setup"),
        ("--profile sge --set-resources solve:mem_mb=1", "limits.memory"),
        ("-e cluster-generic -j 1 --cluster-generic-submit-cmd x --seconds-between-status-checks 1", "sge"),
    ],
)
def test_a_mode_that_cannot_work_is_refused_before_any_job(folder, flags, words):
    folder.configure(SMALL)
    assert words in folder.run(*SNAKEMAKE, *flags.split(), code=2)
    assert not list(folder.path.rglob("su*"))


def test_our_executor_refuses_a_rule_that_it_cannot_submit(folder):
    append(folder, "\nrule mine:\n    input: rules.publish.output\n    shell: 'true'\n")
    assert "`mine`" in folder.run("snakemake", "mine", "--profile", "slurm", code=2)


def test_another_workflow_meets_an_unpatched_snakemake(folder):
    (folder.path / "dated.yaml").write_text("when: 2024-01-01\n")
    (folder.path / "other.smk").write_text(
        "import sys\nfrom snakemake.settings import types\n"
        "print(config, types.load_configfile.__module__, types.ConfigSettings.__post_init__.__module__)\n"
        "print('ours:', [name for name in sys.modules if name.startswith('smallunsat.campaign')])\n"
        "rule all:\n    shell: 'true'"
    )
    output = folder.run(*SNAKEMAKE, "-sother.smk", "--configfile", "dated.yaml", "--config", "size=1.10")
    assert "date(2024, 1, 1), 'size': 1.1} snakemake.common.configfile snakemake.settings.types" in output
    assert "ours: []" in output
