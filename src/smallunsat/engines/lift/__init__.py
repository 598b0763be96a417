"""The lift engine: grows minimally unsatisfiable formulas from smaller ones (docs/lift.md)."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

from smallunsat.engines import _core
from smallunsat.engines.base import Engine, Listener, Mark
from smallunsat.engines.cubes import END, Cube, Position
from smallunsat.engines.lift.profile import has_profile
from smallunsat.formula.cnf import Clause, Formula, as_formula
from smallunsat.support.errors import EngineError
from smallunsat.support.watch import Abandoned


class LiftEngine(Engine):
    name = "lift"
    tree = "lift-2"
    can_probe = can_sample = True
    report_seconds = 0.02
    limits = _core.Limits()

    @cached_property
    def _compiled(self) -> _core.LiftTree:
        family, m, counts = self.case.family, self.case.m, self.case.variable_counts
        bounds = family.k, min(family.total, m), min(family.rare, m), min(family.frequent, m)
        return _core.LiftTree(bounds, family.stairway, m, (counts[0], counts[-1]), self.limits)

    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        if not self.case.variable_counts:
            return []

        reached = cube.start

        def progress(steps: Sequence[tuple[int, int]]) -> bool:
            nonlocal reached
            reached = Position.of(steps)
            return listener.progress(reached)

        def found(masks: list[int]) -> bool:
            # The search knows nothing of profiles. It lists the whole cell, and they only filter.
            formula = from_masks(masks)
            try:
                is_answer = self.case.is_plain or has_profile(
                    formula, self.case, lambda: listener.progress(reached)
                )
            except Abandoned:
                return False
            return listener.found(formula) if is_answer else True

        try:
            stop = self._compiled.walk(
                _compile(cube), progress, self.report_seconds, found, not self.options.find_all
            )
        except RuntimeError as error:
            raise EngineError(f"{self.case}: {error}") from None
        if stop is None:
            return []
        return [Cube(max(cube.start, Position.of(stop), key=lambda position: position.key), cube.end)]

    def marks(
        self, cubes: Sequence[Cube], effort: float, seed: int, go_on: Callable[[], bool]
    ) -> list[Mark] | None:
        estimate = self.estimate(cubes, effort, seed, go_on)
        return [(Position.of(steps), seconds) for steps, seconds in estimate[0]] if estimate else None

    def estimate(
        self, cubes: Sequence[Cube], effort: float, seed: int, go_on: Callable[[], bool]
    ) -> tuple[list[tuple[Sequence[tuple[int, int]], float]], float, int] | None:
        """A sample's marks, their sum in steps, and the steps that it took. No clock affects the steps."""
        if not self.case.variable_counts:
            return [], 0.0, 0
        try:
            return self._compiled.sample(
                list(map(_compile, cubes)), effort, seed, lambda _: go_on(), self.report_seconds
            )
        except RuntimeError as error:
            raise EngineError(f"{self.case}: {error}") from None

    def reaches(self, formula: Formula, pricing: int = 0) -> bool:
        """Does the search at these prices find this minimally unsatisfiable formula?"""
        return bool(self.case.variable_counts) and self._compiled.reaches(
            to_masks(formula), pricing % _core.PRICINGS
        )


def _compile(cube: Cube) -> _core.Cube:
    return _core.Cube(cube.start.steps, None if cube.end == END else cube.end.steps)


def to_masks(formula: Formula) -> list[int]:
    """
    >>> to_masks(((1, -2), (-1,)))
    [9, 2]
    """
    return [sum(1 << 2 * abs(literal) - 1 - (literal > 0) for literal in clause) for clause in formula]


def from_masks(masks: Sequence[int]) -> Formula:
    """
    >>> from_masks([0b1001, 0b10])
    ((1, -2), (-1,))
    """
    return tuple(map(_clause_of, masks))


@lru_cache(maxsize=1 << 16)
def _clause_of(mask: int) -> Clause:
    literals = ((index // 2 + 1) * (-1) ** index for index in range(mask.bit_length()) if mask >> index & 1)
    return as_formula([literals])[0]
