"""The lift engine: grows minimally unsatisfiable formulas from smaller ones (docs/lift.md)."""

from collections.abc import Sequence

from smallunsat.engines import _core
from smallunsat.engines.base import Engine, Listener
from smallunsat.engines.cubes import END, Cube, Position
from smallunsat.errors import EngineError
from smallunsat.formula.cnf import Formula, as_formula
from smallunsat.formula.verifier import meets_profile


class LiftEngine(Engine):
    name = "lift"
    tree = "lift-1"
    report_seconds = 0.02

    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        case, family, counts = self.case, self.case.family, self.case.variable_counts
        if not counts:
            return []

        def found(masks: list[int]) -> bool:
            # The search knows nothing of profiles. It lists the whole cell, and they only filter.
            formula = from_masks(masks)
            return listener.found(formula) if meets_profile(formula, case) else True

        try:
            stop = _core.lift(
                (family.k, min(family.total, case.m), min(family.rare, case.m), min(family.frequent, case.m)),
                family.stairway,
                case.m,
                (counts[0], counts[-1]),
                cube.start.steps,
                None if cube.end == END else cube.end.steps,
                lambda steps: listener.progress(Position.of(steps)),
                found,
                self.report_seconds,
            )
        except RuntimeError as error:
            raise EngineError(f"{case}: {error}") from None
        if stop is None:
            return []
        return [Cube(max(cube.start, Position.of(stop), key=lambda position: position.key), cube.end)]


def from_masks(masks: Sequence[int]) -> Formula:
    """
    >>> from_masks([0b1001, 0b10])
    ((1, -2), (-1,))
    """
    return as_formula(
        ((index // 2 + 1) * (-1) ** index for index in range(mask.bit_length()) if mask >> index & 1)
        for mask in masks
    )
