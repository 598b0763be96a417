"""verify."""

import json
import sys
from argparse import Namespace
from collections import Counter
from dataclasses import asdict

from smallunsat.formula import verifier
from smallunsat.formula.cnf import Formula
from smallunsat.formula.dimacs import parse_all_dimacs
from smallunsat.formula.family import Family
from smallunsat.support.errors import InputError, TimeLimitError, report_error
from smallunsat.support.files import display_name, read_text
from smallunsat.support.watch import Abandoned, Watch

HOLDS, FAILS, UNREADABLE, UNDECIDED = 0, 1, InputError.exit_code, TimeLimitError.exit_code
# The first that occurs is the exit code.
_OUTCOMES = {UNREADABLE: "unreadable", FAILS: "failed", UNDECIDED: "undecided", HOLDS: "passed"}
_LONGEST_STAIRWAY = 20


def verify(arguments: Namespace) -> int:
    if arguments.stairway and not arguments.family:
        raise InputError("--stairway needs --family, which says how wide a full clause is")
    sources = [arguments.file] if isinstance(arguments.file, str) else arguments.file
    if not sources and sys.stdin.isatty():
        raise InputError("name a DIMACS file, or pipe one in")
    with Watch("Verifying", getattr(arguments, "timeout", None)) as watch:
        check = _Check(arguments, watch)
        for source in sources or ["-"]:
            check.file(source)
    outcomes = {code: check.outcomes[code] for code in _OUTCOMES if check.outcomes[code]}
    if check.outcomes.total() > 1 and not arguments.json:
        print(f"In all: {', '.join(f'{count} {_OUTCOMES[code]}' for code, count in outcomes.items())}.")
    return next(iter(outcomes))


class _Check:
    """Prints a verdict on each formula. One bad file does not keep the others from theirs."""

    def __init__(self, arguments: Namespace, watch: Watch) -> None:
        name = arguments.family
        self._family = None if name is None else Family.parse(name, arguments.stairway)
        self._enforcer, self._json, self._watch = arguments.enforcer, arguments.json, watch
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
            families = Family.narrowest(formula)
            facts = {"file": file, "formula": number, **asdict(verdict), "holds": verdict.holds}
            self._say(facts | _family_facts(families), self._lines(name, verdict, families))

    def _give_up(self, file: str, first: int | None, count: int) -> None:
        self.outcomes[UNDECIDED] += count
        place = f"{file}, from formula {first} on" if first else file
        facts = {"file": file, "formula": first or 1, "holds": None, "status": "timeout"}
        self._say(facts, [f"{place}: timeout; the claim is neither shown nor refuted"])

    def _say(self, facts: dict[str, object], lines: list[str]) -> None:
        self._watch.clear()
        print(json.dumps(facts) if self._json else "\n".join(lines), flush=True)

    def _lines(self, name: str, verdict: verifier.Verdict, families: list[Family]) -> list[str]:
        claim = "an enforcer" if self._enforcer else "a minimally unsatisfiable formula"
        claim += f" of {self._family}" if self._family else ""
        return [
            f"{name}: {verdict.variables} variables, {verdict.clauses} clauses",
            f"It is {claim}." if verdict.holds else f"It is NOT {claim}:",
            *(f"  {problem}" for problem in verdict.problems),
            *([f"It enforces {' '.join(map(str, verdict.enforced))}."] if verdict.enforced else []),
            *([] if self._family else [_family_sentence(families)]),
        ]


def _family_facts(families: list[Family]) -> dict[str, object]:
    stairway = families[0].stairway_name if families else None
    return {"families": [family.name for family in families], "stairway": stairway}


def _family_sentence(families: list[Family]) -> str:
    if not families:
        return "It is in no family: that takes clauses, none empty and none with a literal and its negation."
    first, names = families[0], " and ".join(f"({family.name})" for family in families)
    if not first.stairway:
        return f"Its narrowest families are {names}."
    if len(first.stairway) <= _LONGEST_STAIRWAY:
        return f"Its narrowest families are {names}, with stairway ({first.stairway_name})."
    return (
        f"It is in no family without a stairway, as its clauses have {first.k - first.stairway[0]} to "
        f"{first.k} literals. With one of {len(first.stairway)} short clauses, it is in {names}."
    )
