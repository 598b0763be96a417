"""Ties a campaign's end and exit code to Snakemake's run.

The handlers `onstart`, `onsuccess` and `onerror` cannot serve for that. A user's own would replace ours, and
Snakemake skips them in a module and with `--no-hooks`. So we wrap the workflow's `execute` instead.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from smallunsat.snake.config import config_of
from smallunsat.snake.feed import Feed
from smallunsat.snake.internals import Internals
from smallunsat.snake.modes import check_flags
from smallunsat.support.errors import InputError, SmallunsatError, report_error

FAILED = "error: some cases failed; see above. Mend the cause and run the same command again."


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Ends Snakemake with the message alone. It would print a traceback for any exception."""
    try:
        yield
    except (SmallunsatError, OSError) as error:
        sys.exit(report_error(error))


def attach(workflow: Any, given: dict[str, Any]) -> Feed:
    """The workflow's one feed. `given` is the `config` of the Snakefile or module that includes our rules."""
    snake = Internals(workflow)
    with _plain_errors():
        config = config_of(snake, given)
        # Snakemake reads a module's files again for each `use rule`.
        feed: Feed | None = snake["smallunsat_feed"]
        if feed and feed.config != config:
            raise InputError(
                "a workflow can hold one campaign only; list all searches in one module's config"
            )
        if not feed:
            feed = Feed(snake, config)
            snake["smallunsat_feed"] = feed
            _follow_directory(snake)
            _wrap_execution(snake, feed)
    return feed


def _follow_directory(snake: Internals) -> None:
    """Updates `PWD` after `--directory`, as a shell would. Jobs reach the folder by that path."""
    if folder := snake["overwrite_workdir"]:
        path = os.path.abspath(os.path.join(os.environ.get("PWD", ""), folder))
        if os.path.realpath(path) == os.getcwd():
            os.environ["PWD"] = path


def _wrap_execution(snake: Internals, feed: Feed) -> None:
    """Makes Snakemake's run check its flags first, and finish or abort the campaign at its end."""
    execute = snake["execute"]

    def execute_campaign(*arguments: Any, **options: Any) -> Any:
        with _plain_errors():
            check_flags(snake, feed.markers)
        _finish_before_handlers(snake, feed)
        feed.pass_on_ctrl_c()
        try:
            outcome = execute(*arguments, **options)
        except BaseException:
            feed.abort()
            if feed.refusal:
                sys.exit(report_error(feed.refusal))
            raise
        feed.finish()
        if feed.has_failed:
            sys.exit(FAILED)
        return outcome

    snake["execute"] = execute_campaign


def _finish_before_handlers(snake: Internals, feed: Feed) -> None:
    """Lets the user's handlers see a finished campaign, and calls `onerror` if a case has failed."""
    on_success = snake["_onsuccess"]
    on_error = snake["_onerror"]

    def on_end(log: object) -> None:
        feed.finish()
        if feed.has_failed:
            on_error(log)
        else:
            on_success(log)

    if on_success and on_error:
        snake["_onsuccess"] = on_end
