"""The lift engine, which grows minimally unsatisfiable formulas from smaller ones (docs/lift.md).

The search itself is C++, and lift.hpp explains it. This module makes it an `Engine`. It hands cubes to the
compiled tree, turns the positions and formulas that come back into Python's, and drops the formulas that do
not answer the case. A case has one tree for each set of prices, and tuning.py chooses among them.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property

from smallunsat.engines.base import FormulaEngine
from smallunsat.engines.lift.compiled import Limits, build, compiled_tree, ends_of
from smallunsat.engines.lift.own_filter import OwnFilter
from smallunsat.engines.lift.prices import TREE, Prices, is_farsighted, prices_in, starts
from smallunsat.engines.lift.profile import has_profile
from smallunsat.engines.lift.tuning import Tuner
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula
from smallunsat.formula.masks import from_masks, to_masks
from smallunsat.search.cubes import Cube, Position
from smallunsat.search.engine import Choice, Choosing, Listener, Mark
from smallunsat.support.errors import EngineError
from smallunsat.support.watch import Abandoned


class LiftEngine(FormulaEngine):
    """Searches a case with lift. It can also forecast the search, and choose a smaller tree for it."""

    name = "lift"
    tree = TREE
    takes_own_restrictions = True
    can_probe = True
    can_sample = True
    can_choose = True
    is_ordered = True
    report_seconds = 0.02
    limits = Limits()
    # A step costs so many times its own time in all, which makes choosing prices worth that much more.
    cost_factor = 1
    may_look_ahead = True

    @classmethod
    def walks(cls, tree: str, case: FormulaCase) -> bool:
        return prices_in(tree, case.family) is not None and (cls.may_look_ahead or not is_farsighted(tree))

    @property
    def has_targets(self) -> bool:
        """Do the counting bounds leave any formula to search for?"""
        return bool(self.case.variable_counts)

    @property
    def prices(self) -> Prices:
        """The prices that the name of its tree stands for."""
        if not (prices := prices_in(self.own_tree, self.case.family)):
            raise EngineError(f"{self.case}: lift has no search tree '{self.own_tree}'")
        return prices

    @cached_property
    def compiled(self) -> "build.Tree":
        """The C++ tree that it walks."""
        return self._make_tree(self.prices, is_farsighted(self.own_tree))

    def _make_tree(self, prices: Prices, looks_ahead: bool) -> "build.Tree":
        tree = compiled_tree(self.case, prices, self.limits, looks_ahead)
        if self._own.can_prune:
            tree.prune_by(self._own.admits_draft, self._own.patience)
        return tree

    @cached_property
    def _own(self) -> OwnFilter:
        return OwnFilter(self.case)

    def choose(
        self, order: Choosing, watch: Callable[[], bool], found: Callable[[Formula], bool] | None = None
    ) -> Iterator[Choice]:
        if not self.has_targets:
            return
        filtered = self._filter(found, watch) if found else None
        tuner = Tuner(
            self.case.family, self._make_tree, order, watch, filtered, self.cost_factor, self.may_look_ahead
        )
        with self.naming_the_case():
            for choice in tuner.choices():
                if choice.tree == tuner.best.name:
                    self.compiled = tuner.best.tree
                elif choice.tree != self.own_tree:
                    vars(self).pop("compiled", None)
                self.options = replace(self.options, tree=choice.tree)
                yield choice

    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        if not self.has_targets:
            return []

        reached = cube.start

        def progress(steps: Sequence[tuple[int, int]]) -> bool:
            nonlocal reached
            reached = Position.of(steps)
            return listener.progress(reached)

        found = self._filter(listener.found, lambda: listener.progress(reached))
        with self.naming_the_case():
            stop = self.compiled.walk(ends_of(cube), progress, self.report_seconds, found)
        self._own.check_usable()
        if stop is None:
            return []
        return [Cube(max(cube.start, Position.of(stop), key=lambda position: position.key), cube.end)]

    def _filter(
        self, found: Callable[[Formula], bool], watch: Callable[[], bool]
    ) -> Callable[[list[int]], bool]:
        """Wraps `found`, so that it hears only of formulas that answer the case.

        The search lists the whole cell, and knows nothing of profiles or of restrictions without a compiled
        test. It also flips variables, which is undone here.
        """
        is_plain = self.case.is_plain
        family = self.case.family
        built_in = family.keeping(lambda restriction: restriction.name not in family.own_keys)

        def filtered(masks: list[int]) -> bool:
            formula = from_masks(masks)
            if family.restrict:
                formula = family.arranged(formula)
                if any(built_in.breaches(formula)) or not self._own.admits_target(formula):
                    return True
            try:
                is_answer = is_plain or has_profile(formula, self.case, watch)
            except Abandoned:
                return False
            return found(formula) if is_answer else True

        return filtered

    @contextmanager
    def naming_the_case(self) -> Iterator[None]:
        """Turns an error of the C++ search into an EngineError that names the case."""
        try:
            yield
        except RuntimeError as error:
            raise EngineError(f"{self.case}: {error}") from None

    def marks(
        self, cubes: Sequence[Cube], effort: float, seed: int, watch: Callable[[], bool]
    ) -> list[Mark] | None:
        estimate = self.estimate(cubes, effort, seed, watch)
        return [(Position.of(steps), seconds) for steps, seconds in estimate[0]] if estimate else None

    def estimate(
        self, cubes: Sequence[Cube], effort: float, seed: int, watch: Callable[[], bool]
    ) -> tuple[list[tuple[Sequence[tuple[int, int]], float]], float, int] | None:
        """Samples the cubes once. Returns the marks, their sum in steps, and the steps that the sample took.

        No clock affects the steps. None if the watch stopped it.
        """
        if not self.has_targets:
            return [], 0.0, 0
        request = effort, seed, True, math.inf, math.inf
        with self.naming_the_case():
            return self.compiled.sample(
                list(map(ends_of, cubes)), request, lambda _: watch(), self.report_seconds, None
            )

    def reaches(self, formula: Formula, pricing: int = 0) -> bool:
        """Does the search find this minimally unsatisfiable formula?

        Pricing 0 is its own tree. The others are the prices at which the search for prices begins.
        """
        if not self.has_targets:
            return False
        known = starts(self.case.family)
        tree = self._make_tree(known[pricing % len(known)], looks_ahead=False) if pricing else self.compiled
        return bool(tree.reaches(to_masks(formula), math.inf))
