"""The commands that need no campaign to search: smallest, solve and encode."""

import json
import math
import signal
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from smallunsat.campaign.answers import known_answer
from smallunsat.campaign.smallest import DEFAULT_SECONDS, MOST_SEARCHED_CLAUSES, Bounds, find_bounds
from smallunsat.cli.family import family_of, measure_of
from smallunsat.engines.registry import engine_for
from smallunsat.engines.sms.qcir import Graph
from smallunsat.engines.solve import Solution, solve_case
from smallunsat.formula.case import MAX_CLAUSES, MAX_VARIABLES, FormulaCase
from smallunsat.formula.dimacs import format_dimacs
from smallunsat.formula.graph6 import format_graph6
from smallunsat.search.engine import Options
from smallunsat.support.errors import InputError, warn
from smallunsat.support.files import write_atomically
from smallunsat.support.processes import STOP_SIGNALS
from smallunsat.support.units import format_duration
from smallunsat.support.watch import Watch
from smallunsat.theory.enforcers import enforcer_family


def smallest(arguments: Namespace) -> int:
    """Finds a family's bounds, and prints them with the smallest formula that is known."""
    family = family_of(arguments)
    seconds = arguments.timeout or DEFAULT_SECONDS
    bounds = find_bounds(family, seconds, measure_of(arguments), arguments.cores)
    if arguments.json:
        facts = {name: "inf" if value == math.inf else value for name, value in vars(bounds).items()}
        named = {"family": family.name, "stairway": family.stairway_name, "restrict": family.restrict_name}
        print(json.dumps(named | facts))
        return 0
    comments = [
        f"{family}: {bounds}",
        f"lower bound {bounds.lower}, {bounds.lower_reason}",
        f"upper bound {bounds.upper}, {bounds.upper_reason}",
    ]
    if family.stairway and family == enforcer_family(family.plain) and bounds.witness:
        comments.append("without its unit clause, such a formula is an enforcer")
    comments += _prospects(bounds, seconds)
    print("".join(f"c {comment}\n" for comment in comments), end="")
    if bounds.witness:
        print(format_dimacs(bounds.witness), end="")
    return 0


def _prospects(bounds: Bounds, seconds: float) -> Iterator[str]:
    """What more time can still do for the bounds, and what it cannot."""
    is_of_clauses = bounds.minimize == "clauses" and not bounds.deficiency
    searched = bounds.lower + 1 if bounds.enforcer else bounds.lower
    is_at_limit = is_of_clauses and not bounds.is_exact and searched > MOST_SEARCHED_CLAUSES
    if not (is_of_clauses or bounds.is_exact or bounds.timed_out):
        yield f"searches have a limit of {MAX_CLAUSES} clauses and {MAX_VARIABLES} variables"
    if is_at_limit:
        yield f"searches have a limit of {MOST_SEARCHED_CLAUSES} clauses, so the lower bound cannot rise"
    if not bounds.timed_out:
        return
    stopped = f"stopped after {format_duration(seconds)}"
    if not is_at_limit:
        yield f"{stopped}; a longer --timeout may narrow the bounds"
    elif bounds.upper < math.inf:
        yield f"{stopped}; a longer --timeout may find a smaller formula"
    else:
        yield f"{stopped} of trying to construct a formula, which may not exist"


def _case(arguments: Namespace) -> FormulaCase:
    family = family_of(arguments)
    return FormulaCase(family, arguments.m, arguments.n, detect_blocked=not arguments.no_blocked)


def solve(arguments: Namespace) -> int:
    """Solves one cell, or all n of one m."""
    case = _case(arguments)
    is_counting = arguments.count
    if arguments.graph6 and (is_counting or arguments.json):
        raise InputError(
            f"--graph6 prints graphs, and does not go with --{'count' if is_counting else 'json'}"
        )
    if arguments.no_blocked and not engine_for(case, arguments.engine).detects_blocked:
        warn(f"--no-blocked does nothing with {arguments.engine}")
    options = Options(find_all=arguments.all or is_counting, smsg=arguments.smsg or "smsg")
    solution = known_answer(case, arguments.engine, options.find_all)
    if solution is None:
        with _stop_requests() as is_stopped:
            solution = solve_case(
                case,
                arguments.engine,
                options,
                arguments.timeout,
                interrupted=is_stopped,
                cores=arguments.cores,
            )
    if is_counting:
        _print_count(arguments, case, solution)
    else:
        _print_list(arguments, case, solution)
    return 0


@contextmanager
def _stop_requests() -> Iterator[Callable[[], bool]]:
    """Gives a function that says whether a scheduler has asked us to stop.

    A scheduler's signal ends the search as its time limit would. Ctrl-C ends the command.
    """
    received: list[int] = []
    before = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for number in before.keys() - {signal.SIGINT}:
        signal.signal(number, lambda number, _: received.append(number))
    try:
        yield lambda: bool(received)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _print_list(arguments: Namespace, case: FormulaCase, solution: Solution) -> None:
    """Prints the verdict and the formulas, as DIMACS, graph6 or JSON."""
    if arguments.json:
        print(json.dumps(vars(solution)))
        return
    classes = f", {len(solution.witnesses)} classes" if arguments.all else ""
    summary = f"{case}: {solution.status}{classes} {_engine_and_time(solution)}"
    if arguments.graph6:
        # As in nauty's own tools, since graph6 has no comments.
        print("".join(map(format_graph6, solution.witnesses)), end="", flush=True)
        print(summary, file=sys.stderr)
        return
    print(f"c {summary}")
    for witness in solution.witnesses:
        print(format_dimacs(witness), end="")


def _print_count(arguments: Namespace, case: FormulaCase, solution: Solution) -> None:
    """Prints the number of classes.

    The line starts with a number only if that is the whole count.
    """
    count = len(solution.witnesses)
    if arguments.json:
        facts = {name: value for name, value in vars(solution).items() if name != "witnesses"}
        print(json.dumps({"count": count, **facts}))
        return
    caveat = "timeout, at least " if solution.status == "timeout" else ""
    noun = "class" if count == 1 else "classes"
    print(f"{caveat}{count} {noun} in {case} {_engine_and_time(solution)}")


def _engine_and_time(solution: Solution) -> str:
    return f"({solution.engine}, {format_duration(solution.cpu_seconds)})"


def encode(arguments: Namespace) -> int:
    """Writes a cell's 2-QBF as QCIR."""
    case = _case(arguments)
    case.check()
    graph = Graph(case)
    with Watch(f"Encoding {graph.case}"):
        text = graph.qcir(minimal=arguments.minimal)
    if arguments.output:
        write_atomically(arguments.output, text)
    else:
        print(text, end="")
    flags = f"-v {graph.vertices} --initial-partition {' '.join(map(str, graph.partition))}"
    print(f"To solve it with SMS: smsg {flags} --qcir FILE", file=sys.stderr)
    return 0
