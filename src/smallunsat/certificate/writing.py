"""The search that writes a certificate's records. Nothing here is trusted."""

from collections.abc import Callable, Sequence

from smallunsat.certificate import _search
from smallunsat.certificate.claim import FIRST_LINE, Claim
from smallunsat.certificate.programs import Pulse
from smallunsat.engines.cubes import END, Cube, Position
from smallunsat.engines.lift import from_masks
from smallunsat.formula.cnf import Formula
from smallunsat.formula.verifier import verify
from smallunsat.support.errors import EngineError


class Writer:
    def __init__(self, claim: Claim, pulse: Pulse = lambda: None) -> None:
        self.claim, family = claim, claim.family
        bounds = family.k, family.total, family.rare, family.frequent
        self._search = _search.Search(bounds, family.stairway, claim.m, pulse)

    @property
    def heading(self) -> bytes:
        """
        >>> Writer(Claim.of("3,4", 7)).heading.splitlines()
        [b'smallunsat certificate 1', b'family 3,4 stairway none clauses 7', b'region']
        """
        cells = (",".join(map(str, cell)) for cell in self._search.region())
        return FIRST_LINE + f"{self.claim.line}\n{' '.join(('region', *cells))}\n".encode()

    def write(self, cube: Cube, keep: Callable[[Position, bytes], bool]) -> Formula | None:
        """Works through the cube, unless it meets a counterexample, which it returns.

        Several times a second, `keep` is given the records that take the proof up to a position,
        and returns whether to go on.
        """

        def report(steps: Sequence[tuple[int, int]] | None, records: bytes) -> bool:
            return keep(cube.end if steps is None else Position.of(steps), records)

        try:
            masks = self._search.run(cube.start.steps, None if cube.end == END else cube.end.steps, report)
        except RuntimeError as error:
            raise EngineError(f"{self.claim}: {error}") from None
        if masks is None:
            return None
        formula = from_masks(masks)
        if problems := verify(formula, self.claim.family).problems:
            raise EngineError(f"{self.claim}: the search gave a wrong formula: {'; '.join(problems)}")
        return formula
