"""Refuses the modes of Snakemake that cannot do what they say for a campaign, before any job starts."""

import sys

from smallunsat.snake.internals import Internals
from smallunsat.snake.markers import Markers
from smallunsat.support.errors import InputError

PROFILES = "--profile sge, --profile slurm and --profile profiles/drmaa"
_ANY_JOB = "su0"
_DEFAULT_JOB_NAMES = ("", "snakejob.{name}.{jobid}.sh", "snakejob.{rulename}.{jobid}.sh")
_CHOOSE_WORK = "To choose what is solved, use `--config only_families=...` or `only_kinds=...`"


def check_flags(snake: Internals, markers: Markers) -> None:
    """Refuses flags that need to know the campaign's jobs, which exist only once the run has planned them."""
    solving = snake.rules_that_make(markers.of_job(_ANY_JOB))
    waiting = snake.rules_that_make(str(markers.folder / "campaign"))
    batched = {snake["dag_settings.batch.rulename"]}
    refusals = (
        (
            "--forcerun",
            solving & set(snake["dag_settings.forcerun"]),
            "To solve a case again, first use `smallunsat forget`",
        ),
        (
            "--until",
            solving & set(snake["dag_settings.until"]),
            "To solve without writing tables, use `--until campaign`",
        ),
        (
            "--omit-from",
            solving & set(snake["dag_settings.omit_from"]),
            "To write tables without solving, use `snakemake tables`",
        ),
        ("--batch", (solving | waiting) & batched, _CHOOSE_WORK),
        (
            "--groups",
            (solving | waiting) & set(snake["group_settings.overwrite_groups"]),
            "Small cases are packed into jobs anyway",
        ),
        (
            "--set-threads",
            solving & set(snake["resource_settings.overwrite_threads"]),
            "Set cluster.cores_per_job in the config",
        ),
    )
    for flag, rules, advice in refusals:
        if rules:
            raise InputError(f"{flag} does not work with the rule `{min(rules)}`. {advice}.")
    if snake["remote_execution_settings.immediate_submit"]:
        raise InputError(
            "--immediate-submit does not work, as each job is planned from the results of those before it. "
            "To log out during a run, start it in tmux or as a job of its own."
        )
    # Snakemake keeps no setting for this flag, and would start the campaign.
    if any(word.startswith("--export-cwl") for word in sys.argv):
        raise InputError(
            "--export-cwl does not work, as each job is planned from the results of those before it."
        )
    if snake["storage_settings.default_storage_provider"]:
        raise InputError(
            "--default-storage-provider does not work, as the jobs and the store share one folder."
        )


def check_campaign(snake: Internals, markers: Markers) -> None:
    """Refuses to start a campaign whose jobs Snakemake would not run, or not as the user asks."""
    if snake["touch"]:
        raise InputError(
            "--touch cannot mark a campaign as done, as only the store says what is. "
            "To write tables without solving, use `snakemake tables`."
        )
    solving = snake.rules_that_make(markers.of_job(_ANY_JOB))
    allowed = set(snake["dag_settings.allowed_rules"])
    if not solving or (allowed and not allowed & solving):
        raise InputError(
            "a campaign needs the rule `solve` with its own paths. Do not leave it out of `use rule` or "
            "--allowed-rules, and set `results` in the config instead of a module's `prefix`."
        )
    if 0 in (snake["resource_settings.cores"], snake["resource_settings.nodes"]):
        raise InputError("no job can start with --cores 0 or --jobs 0.")
    if snake.has_our_executor:
        _check_our_executor(snake, solving)
    elif snake.has_foreign_executor:
        _check_foreign_executor(snake)


def _check_our_executor(snake: Internals, solving: set[str]) -> None:
    """Refuses Snakemake's flags for job scripts, as our executor writes its own from the config."""
    refusals = (
        (
            "--set-resources",
            solving & set(snake["resource_settings.overwrite_resources"]),
            "Set limits.memory, limits.slice or cluster.queue in the config",
        ),
        ("--jobscript", snake["remote_execution_settings.jobscript"], "Set cluster.setup in the config"),
        ("--precommand", snake["remote_execution_settings.precommand"], "Set cluster.setup in the config"),
        (
            "--envvars",
            snake["remote_execution_settings.envvars"],
            "Export them in cluster.setup in the config",
        ),
        (
            "--jobname",
            snake["remote_execution_settings.jobname"] not in _DEFAULT_JOB_NAMES,
            "A job is named like its log and its record",
        ),
    )
    for flag, is_given, advice in refusals:
        if is_given:
            raise InputError(f"{flag} does not work with {PROFILES}. {advice}.")


def _check_foreign_executor(snake: Internals) -> None:
    """Refuses another executor that is set up so that a campaign would fail or hang."""
    executor = f"--executor {snake['executor_plugin.name']}"
    otherwise = f"For Grid Engine and Slurm there are {PROFILES}."
    if "input-output" not in map(str, snake["storage_settings.shared_fs_usage"]):
        raise InputError(f"{executor} does not work without a shared file system. {otherwise}")
    if snake["executor_plugin.name"] == "cluster-generic" and not snake["executor_settings.status_cmd"]:
        raise InputError(
            f"{executor} needs --cluster-generic-status-cmd, or it waits for ever for a job that was killed. "
            f"{otherwise}"
        )


def check_jobs_for_our_executor(snake: Internals) -> None:
    """Refuses a workflow that would have our executor submit the jobs of other rules.

    Our executor submits nothing but a campaign's jobs, which are not in the DAG when it is made.
    """
    if not snake["smallunsat_feed"]:
        raise InputError("--executor smallunsat runs only the workflow of smallunsat.")
    for job in snake["dag.jobs"]:
        if not job.is_local and snake["dag.needrun"](job):
            raise InputError(
                f"{PROFILES} submit only the campaign's own jobs, and not the rule `{job.rule.name}`. "
                "Give that rule `localrule: True`, or run it afterwards without the profile."
            )
