"""The command `verify`."""

import json
import sys
from argparse import Namespace
from collections import Counter
from dataclasses import asdict

from smallunsat.cli.family import optional_family
from smallunsat.cli.membership import Membership
from smallunsat.formula import verifier
from smallunsat.formula.cnf import Formula
from smallunsat.formula.dimacs import parse_all_dimacs
from smallunsat.formula.family import Family
from smallunsat.support.errors import InputError, TimeLimitError, report_error
from smallunsat.support.text import display_name, read_text
from smallunsat.support.watch import Abandoned, Watch

HOLDS = 0
FAILS = 1
UNREADABLE = InputError.exit_code
UNDECIDED = TimeLimitError.exit_code
# The first that occurs is the exit code.
_OUTCOMES = {UNREADABLE: "unreadable", FAILS: "failed", UNDECIDED: "undecided", HOLDS: "passed"}


def verify(arguments: Namespace) -> int:
    """Checks that the formulas in each file are minimally unsatisfiable, or enforcers."""
    family = optional_family(arguments)
    if arguments.stairway and not family:
        raise InputError("--stairway needs --family, which says how wide a full clause is")
    if not arguments.file and sys.stdin.isatty():
        raise InputError("name a DIMACS file, a matrix or graph6, or pipe one in")
    with Watch("Verifying", arguments.timeout) as watch:
        check = _Verification(arguments, family, watch)
        for source in arguments.file or ["-"]:
            check.file(source)
    outcomes = {code: check.outcomes[code] for code in _OUTCOMES if check.outcomes[code]}
    if check.outcomes.total() > 1 and not arguments.json:
        print(f"In all: {', '.join(f'{count} {_OUTCOMES[code]}' for code, count in outcomes.items())}.")
    return next(iter(outcomes))


class _Verification:
    """Prints a verdict on each formula. One bad file does not keep the others from theirs."""

    def __init__(self, arguments: Namespace, family: Family | None, watch: Watch) -> None:
        self._family = family
        self._enforcer = arguments.enforcer
        self._json = arguments.json
        self._watch = watch
        self.outcomes = Counter[int]()

    def file(self, source: str) -> None:
        self._watch.show(name := display_name(source))
        try:
            formulas = parse_all_dimacs(read_text(source), name)
        except InputError as error:
            self._watch.clear()
            self.outcomes[report_error(error)] += 1
        except Abandoned:
            self._give_up(name, None, 1)
        else:
            self._formulas(name, formulas)

    def _formulas(self, file: str, formulas: list[Formula]) -> None:
        for number, formula in enumerate(formulas, 1):
            name = f"{file}, formula {number}" if len(formulas) > 1 else file
            try:
                self._watch.check(progress=name)
                verdict = verifier.verify(formula, self._family, self._enforcer)
            except Abandoned:
                self._give_up(file, number if len(formulas) > 1 else None, len(formulas) - number + 1)
                return
            self.outcomes[HOLDS if verdict.holds else FAILS] += 1
            membership = Membership.of(formula)
            facts = {"file": file, "formula": number, **asdict(verdict), "holds": verdict.holds}
            self._say(facts | membership.facts(), self._lines(name, verdict, membership))

    def _give_up(self, file: str, first: int | None, count: int) -> None:
        """Reports `count` formulas as undecided, from number `first` on."""
        self.outcomes[UNDECIDED] += count
        place = f"{file}, from formula {first} on" if first else file
        facts = {"file": file, "formula": first or 1, "holds": None, "status": "timeout"}
        self._say(facts, [f"{place}: timeout; the claim is neither shown nor refuted"])

    def _say(self, facts: dict[str, object], lines: list[str]) -> None:
        self._watch.clear()
        print(json.dumps(facts) if self._json else "\n".join(lines), flush=True)

    def _lines(self, name: str, verdict: verifier.Verdict, membership: Membership) -> list[str]:
        claim = "an enforcer" if self._enforcer else "a minimally unsatisfiable formula"
        claim += f" of {self._family}" if self._family else ""
        return [
            f"{name}: {verdict.variables} variables, {verdict.clauses} clauses",
            f"It is {claim}." if verdict.holds else f"It is NOT {claim}:",
            *(f"  {problem}" for problem in verdict.problems),
            *([f"It enforces {' '.join(map(str, verdict.enforced))}."] if verdict.enforced else []),
            *([] if self._family else membership.lines()),
        ]
