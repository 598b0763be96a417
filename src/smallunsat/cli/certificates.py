"""The commands `certify` and `check`."""

import json
import shlex
import signal
import sys
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path

from smallunsat.campaign.client import CLIENT
from smallunsat.certificate import api
from smallunsat.cli.family import family_of
from smallunsat.formula.dimacs import format_dimacs
from smallunsat.store.store import Store
from smallunsat.store.transfer import is_store
from smallunsat.support.errors import InputError, TimeLimitError, report_error, warn
from smallunsat.support.files import is_standard_output
from smallunsat.support.text import display_name
from smallunsat.support.units import shortened
from smallunsat.support.watch import Watch


def certify(arguments: Namespace) -> int:
    """Writes a certificate, or prints a formula that refutes the claim."""
    family = family_of(arguments)
    # So that a draft of many gigabytes is not left behind.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    if arguments.pieces:
        _warn_of_faults(arguments.pieces.resolve())
    messages = sys.stderr if is_standard_output(arguments.output) else sys.stdout
    result = api.certify(
        family.name,
        m=arguments.m,
        output=arguments.output,
        stairway=family.stairway,
        restrict=family.restrict,
        pieces=arguments.pieces,
        timeout=arguments.timeout,
        find_all=arguments.all,
        cores=arguments.cores,
    )
    if formula := result.counterexample:
        comment = f"no certificate: this minimally unsatisfiable {family} formula has {len(formula)} clauses"
        print(format_dimacs(formula, [comment]), end="")
        return 1
    if result.is_afresh:
        print(
            f"The pieces in {arguments.pieces} are of format 1, so their claim was proved afresh.",
            file=messages,
        )
    command = shlex.join(["smallunsat", "check", str(arguments.output)])
    print(f"Wrote {arguments.output}. It is a proof once this accepts it: {command}", file=messages)
    return 0


def _warn_of_faults(folder: Path) -> None:
    """Names lost, damaged and stray pieces. Only a folder in a store has the records that tell of them."""
    root = folder.parent.parent
    if is_store(root):
        audit = Store.load(root, CLIENT).audit
        faults = audit.faults | dict.fromkeys(audit.stray, "is stray: no attempt wrote it")
        lines = [f"{path} {fault}" for path, fault in sorted(faults.items()) if path.parent == folder]
        warn(*shortened(lines, 20))


def check(arguments: Namespace) -> int:
    """Runs the verified checker on each file.

    One bad file does not keep the others from their verdicts. The time limit is for all together.
    """
    clock = Watch(seconds=arguments.timeout)
    codes = []
    for file in arguments.file:
        try:
            timeout = arguments.timeout and max(clock.seconds_left, 0)
            result = api.check(file, timeout=timeout, cores=arguments.cores)
        except (InputError, TimeLimitError) as error:
            codes.append(report_error(error))
            continue
        codes.append(0 if result.holds else 1)
        name = display_name(file)
        if arguments.json:
            print(json.dumps(asdict(result) | {"file": name}), flush=True)
        else:
            print(_verdict(name, result, len(arguments.file) > 1), flush=True)
    return next((code for code in (InputError.exit_code, 1, TimeLimitError.exit_code) if code in codes), 0)


def _verdict(name: str, result: api.Check, is_one_of_many: bool) -> str:
    if not result.holds:
        return f"{name} is rejected: {result.words}."
    prefix = f"{name}: " if is_one_of_many else ""
    lines = [f"{prefix}Certified: {result.words}"]
    if result.is_afresh:
        lines.append(api.AFRESH)
    return "\n".join((*lines, *(format_dimacs(each).rstrip() for each in result.catalogue)))
