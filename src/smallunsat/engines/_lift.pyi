"""Compiled lift. A clause is a bit mask: bit 2v for variable v+1, bit 2v+1 for its negation."""

from collections.abc import Callable, Sequence

_Position = Sequence[tuple[int, int]]
_Cube = tuple[_Position, _Position | None]
_Progress = Callable[[_Position], bool]
_Found = Callable[[list[int]], bool]

class Tree:
    # The steps that have gone into what is worked out only once.
    setup_steps: int
    # Its region has turned out too large to list.
    is_blind: bool

    def __init__(
        self,
        bounds: tuple[int, int, int, int],
        stairway: Sequence[int],
        clauses: int,
        variables: tuple[int, int],
        prices: Sequence[int],
        limits: tuple[int, int, int],
        restrictions: Sequence[str],
        is_by_literal: bool,
        has_smaller: bool,
        looks_ahead: bool,
        /,
    ) -> None: ...
    def prune_by(self, admits: Callable[[list[int]], bool], patience: int, /) -> None:
        """Skips what lies below a draft that `admits` turns down. It is asked once in `patience` nodes."""

    def walk(
        self, cube: _Cube, progress: _Progress, report_seconds: float, found: _Found, /
    ) -> _Position | None:
        """Searches a cube. Returns where a callback stopped it, or None at the cube's end."""

    def write_records(
        self,
        cube: _Cube,
        progress: _Progress,
        report_seconds: float,
        found: _Found,
        settings: tuple[int, int],
        write: Callable[[bytes, int], None],
        /,
    ) -> _Position | None:
        """As `walk`, and writes a certificate. `settings` and `write` are those of `CertificateWriter`."""

    def region(
        self, progress: _Progress, /
    ) -> list[tuple[list[int], list[list[int]], list[list[int]]]] | None:
        """The region, as `Region::Listed`. None if it is too large, or a callback stopped the work on it."""

    def sample(
        self,
        cubes: Sequence[_Cube],
        request: tuple[float, int, bool, float, float],
        progress: _Progress,
        report_seconds: float,
        found: _Found | None,
        /,
    ) -> tuple[list[tuple[_Position, float]], float, int] | None:
        """Positions with the seconds spent there, the steps that the cubes take, and its own steps.

        The request is that of `Sampler::Request`. None if a callback stopped it.
        It learns from the samples before it, if they had the same cubes.
        """

    def reaches(self, clauses: Sequence[int], most_steps_ahead: float, /) -> bool | None:
        """Does the search find this minimally unsatisfiable formula? None if looking ahead takes too long."""

def canonical(clauses: Sequence[int], /) -> list[int]: ...
def parent(k: int, prices: Sequence[int], clauses: Sequence[int], /) -> list[int]: ...
