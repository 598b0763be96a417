"""Solves one case on this machine, without a store.

It lets the engine choose its tree, and then searches that. Each formula that turns up is verified, and kept
once for its isomorphism class.
"""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from itertools import count
from typing import Literal

from smallunsat.engines.registry import engine_for
from smallunsat.formula.canonical import canonical_form
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula
from smallunsat.formula.verifier import witness_problems
from smallunsat.search.case import reject_if_wrong
from smallunsat.search.cubes import WHOLE, Cube
from smallunsat.search.driver import Driver
from smallunsat.search.engine import CHOOSING_SHARE, Choice, Choosing, Options
from smallunsat.search.sharing import Sharing
from smallunsat.support.errors import TimeLimitError
from smallunsat.support.processes import cpu_seconds
from smallunsat.support.units import counted
from smallunsat.support.watch import Watch

_FORMULAS_PER_LOOK = 16
# A search is not taken to be shorter than so many seconds, as choosing again would gain it nothing.
LEAST_FORECAST = 3.0


@dataclass(frozen=True)
class Solution:
    """The answer to one case.

    After a timeout, `witnesses` holds the classes that were found in time.

    As a truth value it says whether a formula exists, and raises `TimeLimitError` if that is still open.
    """

    status: Literal["found", "none", "timeout"]
    witnesses: list[Formula]
    cpu_seconds: float
    engine: str

    def __bool__(self) -> bool:
        if self.status == "timeout" and not self.witnesses:
            raise TimeLimitError("the search timed out, which is neither yes nor no; look at `status`")
        return bool(self.witnesses)


def solve_case(
    case: FormulaCase,
    engine: str = "auto",
    options: Options | None = None,
    timeout: float | None = None,
    cube: Cube = WHOLE,
    interrupted: Callable[[], bool] = lambda: False,
    cores: int = 1,
) -> Solution:
    """Searches a case, or one `cube` of it, until it is answered, the time is up or it is `interrupted`.

    >>> from smallunsat.formula.family import Family
    >>> solve_case(FormulaCase(Family.parse("3,4"), m=10, n=8)).status
    'none'
    """
    case.check()
    chosen = engine_for(case, engine)
    settings = options or Options()
    started = cpu_seconds()
    # The canonical forms that this process has verified, and the same as the family arranges them.
    verified: dict[Formula, Formula] = {}
    classes: set[Formula] = set()
    kept = count(1)

    def search(part: FormulaCase, watch: Watch) -> bool:
        """Searches one part of the case. Returns whether it got to the end."""
        driver = Driver([cube])
        began = cpu_seconds()
        surprise = math.inf

        def until_surprised() -> bool:
            """Shows progress, and stops the search once it has far outlasted its forecast."""
            if watch.is_due and (closed := driver.closed):
                share = sum(each.share for each in closed)
                cell = f" of n={part.n}" if part.n else ""
                found = f", {counted(len(classes), 'class')}" if settings.find_all else ""
                watch.show(f"{min(share, 0.999):.1%}{cell} searched{found}")
            return watch() and (surprise == math.inf or cpu_seconds() - began < surprise)

        def named(formula: Formula) -> Formula:
            """Verifies a formula, and returns the copy that stands for its class."""
            if not (name := verified.get(copy := canonical_form(formula)[0])):
                reject_if_wrong(witness_problems(formula, part), part, chosen.name)
                name = verified[copy] = case.family.arranged(copy)
            return name

        def keep(name: Formula) -> bool:
            """Keeps a class. Returns whether to go on."""
            classes.add(name)
            # A look at the clock costs as much as a small formula does.
            return settings.find_all and (bool(next(kept) % _FORMULAS_PER_LOOK) or watch())

        def is_answered() -> bool:
            return bool(classes) and not settings.find_all

        with closing(chosen(part, settings)) as running:

            def run() -> bool:
                return Sharing(driver, running, cores, keep, settings.find_all, named).run(until_surprised)

            # A given cube lies in the given tree.
            if cube != WHOLE or settings.tree:
                return run()
            most_seconds = timeout * CHOOSING_SHARE if timeout else math.inf
            order = Choosing(chosen.tree, most_seconds, cores=cores)
            found = None if settings.find_all else lambda formula: keep(named(formula))
            while True:
                choice = None
                for choice in driver.choose(running, order, watch, found):
                    watch.show(f"choosing the search tree, {counted(choice.tried, 'rival')} tried")
                # Light samples mostly fall short, so a search that outlasts its forecast chooses again.
                if choice:
                    known = max(choice.seconds, cpu_seconds() - began, LEAST_FORECAST)
                    surprise = Choice.SURPRISE * known
                if not is_answered() and run():
                    return True
                if is_answered() or not watch() or cpu_seconds() - began < surprise:
                    return False
                tree = running.own_tree
                order = Choosing(tree, most_seconds, choice, surprise, {tree: driver.open}, cores)

    with Watch(str(case), timeout, lambda: not interrupted()) as watch:
        is_complete = all(search(part, watch) for part in chosen.parts_of(case))
    status: Literal["found", "none", "timeout"]
    if not is_complete and (settings.find_all or not classes):
        status = "timeout"
    elif classes:
        status = "found"
    else:
        status = "none"
    return Solution(status, sorted(classes), cpu_seconds() - started, chosen.name)
