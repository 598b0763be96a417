"""The one loop that drives an engine. Its callers say only when to stop, and what to do with an answer."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

from smallunsat.search.case import Witness
from smallunsat.search.cubes import WHOLE, Cube, Position, gaps, merged
from smallunsat.search.engine import Choice, Choosing, Engine, Listener
from smallunsat.support.watch import Abandoned


class Driver:
    """Takes an engine through some cubes, in order.

    `closed` and `open` are true at any moment: in a callback, after a stop and after an exception.
    """

    def __init__(self, cubes: Iterable[Cube]) -> None:
        self._closed: list[Cube] = []
        self._open = list(cubes)
        # How far the engine has got in the first open cube.
        self.position: Position | None = None
        # It has only just got there, so a stop loses nothing.
        self.can_pause = False

    @property
    def closed(self) -> list[Cube]:
        """The cubes that have been searched so far."""
        reached = [Cube(self._open[0].start, self.open[0].start)] if self._open else []
        return merged(self._closed + reached)

    @property
    def open(self) -> list[Cube]:
        """The cubes that are left, from the engine's position on."""
        if self.position and self.position.key >= self._open[0].start.key:
            return [Cube(self.position, self._open[0].end), *self._open[1:]]
        return list(self._open)

    def close(self, cubes: Sequence[Cube]) -> None:
        """Notes that other drivers have searched these cubes. All else that was open stays so."""
        if cubes:
            self._closed = merged([*self.closed, *cubes])
            self._open = gaps([*gaps(self.open), *cubes])
            self.position = None

    def choose(
        self,
        engine: Engine,
        request: Choosing,
        watch: Callable[[], bool],
        found: Callable[[Witness], bool] | None,
    ) -> Iterator[Choice]:
        """Lets the engine look for a smaller tree. If it takes one, all that is open there is searched."""
        open_in = {**request.begun, request.tree: self.open}
        tree = request.tree
        for choice in engine.choose(request, watch, found):
            if choice.tree != tree:
                tree = choice.tree
                self._closed = []
                self._open = list(open_in.get(tree, [WHOLE]))
                self.position = None
                self.can_pause = False
            yield choice

    def run(self, engine: Engine, watch: Callable[[], bool], found: Callable[[Witness], bool]) -> bool:
        """Searches the open cubes. Returns whether it got through. Both callbacks say whether to go on."""

        def progress(position: Position, is_next_cube: bool = False) -> bool:
            before = self.open[0].start
            self.can_pause = is_next_cube or (position.key, len(position.text)) > (
                before.key,
                len(before.text),
            )
            self.position = position
            return watch()

        with suppress(Abandoned):
            while self._open:
                cube = self._open[0]
                left = engine.search(cube, Listener(progress, found))
                self._closed.append(Cube(cube.start, left[0].start) if left else cube)
                self.position = None
                self._open[:1] = left
                if engine.has_closed_case:
                    self._closed = [WHOLE]
                    self._open = []
                    break
                if left or not (self._open and progress(self._open[0].start, True)):
                    break
        return not self._open
