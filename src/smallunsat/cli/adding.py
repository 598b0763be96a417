"""The command `add`."""

import json
import math
import signal
import sys
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path

from smallunsat.campaign.adding.adder import adding
from smallunsat.campaign.adding.batch import Addition
from smallunsat.cli.campaign import config_of
from smallunsat.cli.membership import Membership
from smallunsat.cli.stores import target_of
from smallunsat.paths import DEFAULT_CONFIG
from smallunsat.support.errors import EngineError, InputError, TimeLimitError, report_error

_REJECTED = 1
# The first that occurs is the exit code.
_CODES = InputError.exit_code, EngineError.exit_code, _REJECTED, TimeLimitError.exit_code
_STATUSES = {"added": "added", "known": "already in the store", "rejected": "NOT added"}


def add(arguments: Namespace) -> int:
    """Checks a user's formulas and certificates, and enters them in the store.

    One bad file does not keep the others out, but a contradiction does.
    """
    root = target_of(arguments)
    codes = set()
    needs_config = arguments.config or DEFAULT_CONFIG.exists()
    families = config_of(arguments).families if needs_config else []
    # So that pieces of many gigabytes are not left behind.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    with adding(root, arguments.source, arguments.timeout) as adder:
        for file in arguments.file:
            try:
                adder.file(Path(file))
            except (InputError, EngineError, TimeLimitError, OSError) as error:
                codes.add(report_error(error))
        gains = adder.enter(families)
    for addition in adder.additions:
        print(json.dumps(asdict(addition)) if arguments.json else "\n  ".join(_lines(addition)))
    if not arguments.json:
        for gain in gains:
            moved = f"from {gain.before:.0f} to" if gain.before < math.inf else "to"
            print(f"The {gain.side} bound of {gain.family} goes {moved} {gain.after:.0f}.")
        is_changed = any(each.status == "added" for each in adder.additions)
        print(f"{root} has it now; `smallunsat tables` shows it." if is_changed else f"{root} is as it was.")
    if not all(adder.additions):
        codes.add(_REJECTED)
    return next((code for code in _CODES if code in codes), 0)


def _lines(addition: Addition) -> list[str]:
    by_checker = [f"Checker {addition.checker} accepted it."] if addition.checker else []
    families = Membership.of(addition.formula).lines() if addition.formula else []
    return [f"{addition.name}: {_STATUSES[addition.status]}", addition.words, *families, *by_checker]
