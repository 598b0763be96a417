"""What a run prints: its own news and one progress line. `.snakemake/log` and `--verbose` have the rest."""

import logging
from pathlib import Path

import snakemake
from snakemake.logging import logger

from smallunsat.paths import RULES
from smallunsat.snake.internals import Internals
from smallunsat.support.meter import Meter

_SNAKEMAKE = str(Path(snakemake.__file__).parent)
_POLL_CHATTER = ("Waiting for queue input", "Updating jobs with queue input")
_WORTH_SAYING = ("Nothing to be done", "Terminating", "Will exit", "Complete log")
# Snakemake ends an interrupted run with the words that it has for a failed one.
_INTERRUPTED = "Terminating processes on user request"
_FAILED = "At least one job did not complete"


class Console:
    """Keeps Snakemake's routine messages off the screen, and owns the progress line."""

    def __init__(self, snake: Internals) -> None:
        self._snake = snake
        self._is_interrupted = False
        quiet = {str(each) for each in self._snake["output_settings.quiet"] or ()}
        Meter.is_enabled = not quiet & {"all", "progress"}
        self.meter = Meter("Progress")
        logger.addFilter(lambda record: not str(record.msg).startswith(_POLL_CHATTER))
        for handler in logger.handlers:
            if not isinstance(handler, logging.FileHandler) and isinstance(handler, logging.StreamHandler):
                handler.addFilter(self._admit)

    def _admit(self, record: logging.LogRecord) -> bool:
        """Says whether a message is shown, and rewords those that would mislead."""
        if self._is_routine(record):
            return False
        self._is_interrupted |= str(record.msg).startswith(_INTERRUPTED)
        if self._is_interrupted and _FAILED in str(record.msg):
            record.msg = "Interrupted. Run the same command to go on from what is saved."
        if self._snake["dryrun"] and hasattr(record, "reason"):
            # Snakemake's reason lists the marker file of every case.
            record.reason = (
                "the store does not have it yet" if vars(record).get("wildcards") else "work is open"
            )
        self.meter.clear()
        return True

    def _is_routine(self, record: logging.LogRecord) -> bool:
        """Is it Snakemake's account of a run in which nothing is wrong?"""
        event = str(getattr(record, "event", ""))
        if self._snake["output_settings.verbose"]:
            return False
        if self._snake.is_preview:
            return event == "workflow_started"
        if event == "job_info" and self._is_users_rule(getattr(record, "rule_name", "")):
            return False
        is_snakemakes = record.levelno == logging.INFO and record.pathname.startswith(f"{_SNAKEMAKE}/")
        return is_snakemakes and event != "shellcmd" and not str(record.msg).startswith(_WORTH_SAYING)

    def _is_users_rule(self, name: str) -> bool:
        rules = (rule for rule in self._snake["rules"] if rule.name == name and not rule.norun)
        return any(Path(str(rule.snakefile)).parent != RULES for rule in rules)
