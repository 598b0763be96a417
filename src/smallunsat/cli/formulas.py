"""solve, encode and verify."""

import json
import signal
import sys
from argparse import Namespace
from dataclasses import asdict

from smallunsat.engines.base import Options
from smallunsat.engines.sms.qcir import Graph
from smallunsat.engines.solve import solve_case
from smallunsat.errors import InputError
from smallunsat.files import display_name, write_atomically
from smallunsat.formula import verifier
from smallunsat.formula.case import Case
from smallunsat.formula.dimacs import format_dimacs, read_dimacs
from smallunsat.formula.family import Family
from smallunsat.processes import STOP_SIGNALS
from smallunsat.units import format_duration


def _case(arguments: Namespace) -> Case:
    family = Family.parse(arguments.family, arguments.stairway)
    case = Case(family, arguments.m, arguments.n, detect_blocked=not arguments.no_blocked)
    case.check()
    return case


def solve(arguments: Namespace) -> int:
    case, signals = _case(arguments), []
    for number in STOP_SIGNALS:
        signal.signal(number, lambda number, _: signals.append(number))
    options = Options(find_all=arguments.all, smsg=arguments.smsg or "smsg")
    solution = solve_case(
        case, arguments.engine, options, arguments.timeout, interrupted=lambda: bool(signals)
    )
    if arguments.json:
        print(json.dumps(asdict(solution)))
        return 0
    classes = f", {len(solution.witnesses)} classes" if arguments.all else ""
    print(
        f"c {case}: {solution.status}{classes} ({solution.engine}, {format_duration(solution.cpu_seconds)})"
    )
    for witness in solution.witnesses:
        print(format_dimacs(witness), end="")
    return 0


def encode(arguments: Namespace) -> int:
    graph = Graph(_case(arguments))
    text = graph.qcir(minimal=arguments.minimal)
    if arguments.output:
        write_atomically(arguments.output, text)
    else:
        print(text, end="")
    partition = " ".join(map(str, graph.partition))
    print(
        f"To solve it with SMS: smsg -v {graph.vertices} --initial-partition {partition} --qcir FILE",
        file=sys.stderr,
    )
    return 0


def verify(arguments: Namespace) -> int:
    if arguments.stairway and not arguments.family:
        raise InputError("--stairway needs --family, which says how wide a full clause is")
    family = None if arguments.family is None else Family.parse(arguments.family, arguments.stairway)
    verdict = verifier.verify(read_dimacs(arguments.file), family, arguments.enforcer)
    if arguments.json:
        print(json.dumps({**asdict(verdict), "holds": verdict.holds}))
        return 0 if verdict.holds else 1
    claim = ("an enforcer" if arguments.enforcer else "a minimally unsatisfiable formula") + (
        f" of {family}" if family else ""
    )
    print(f"{display_name(arguments.file)}: {verdict.variables} variables, {verdict.clauses} clauses")
    print(f"It is {claim}." if verdict.holds else f"It is NOT {claim}:")
    for problem in verdict.problems:
        print(f"  {problem}")
    if verdict.enforced:
        print(f"It enforces {' '.join(map(str, verdict.enforced))}.")
    return 0 if verdict.holds else 1
