"""certify and check."""

import json
import shlex
import signal
import sys
from argparse import Namespace
from dataclasses import asdict

from smallunsat.campaign.store import Store
from smallunsat.certificate import api
from smallunsat.cli.family import family_of
from smallunsat.formula.dimacs import format_dimacs
from smallunsat.support.errors import warn
from smallunsat.support.files import display_name
from smallunsat.support.units import shortened


def certify(arguments: Namespace) -> int:
    family = family_of(arguments)
    # So that a draft of many gigabytes is not left behind.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    # In a store, the records tell of pieces that the folder alone does not miss.
    if arguments.pieces and ((root := arguments.pieces.resolve().parent.parent) / "records").is_dir():
        audit, folder = Store.load(root).audit, arguments.pieces.resolve()
        faults = audit.faults | dict.fromkeys(audit.stray, "is stray: no attempt wrote it")
        lines = [f"{path} {fault}" for path, fault in sorted(faults.items()) if path.parent == folder]
        warn(*shortened(lines, 20))
    formula = api.certify(
        family.name,
        m=arguments.m,
        output=arguments.output,
        stairway=family.stairway,
        restrict=family.restrict,
        pieces=arguments.pieces,
        timeout=arguments.timeout,
    ).counterexample
    if formula:
        comment = f"no certificate: this minimally unsatisfiable {family} formula has {len(formula)} clauses"
        print(format_dimacs(formula, [comment]), end="")
        return 1
    command = shlex.join(["smallunsat", "check", str(arguments.output)])
    print(f"Wrote {arguments.output}. It is a proof once this accepts it: {command}")
    return 0


def check(arguments: Namespace) -> int:
    result = api.check(arguments.file, timeout=arguments.timeout)
    if arguments.json:
        print(json.dumps(asdict(result)))
    elif result.holds:
        print(f"Certified: {result.words}")
    else:
        print(f"{display_name(arguments.file)} is rejected: {result.words}.")
    return 0 if result.holds else 1
