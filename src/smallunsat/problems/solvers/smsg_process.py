"""One running smsg, which takes cube after cube and keeps what it learns.

smsg reads its cube file line by line, so that file can be a pipe. For each cube it prints the graphs, whether
it got through, and its statistics. It flushes its output with the statistics of its minimality check.
"""

import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from smallunsat.engines.sms.smsg import start_smsg, unclear_answer
from smallunsat.support.errors import EngineError
from smallunsat.support.processes import STOP_SIGNALS
from smallunsat.support.programs import LOOK_SECONDS
from smallunsat.support.watch import Abandoned, insist

# The CPU time that smsg gives a cube at a go. It takes whole seconds only.
TURN_SECONDS = 1
_CUBES = ("--cube-file", "/dev/stdin", "--cubes-range", "1", str(2**31 - 2))
_VERDICTS = {b"Time for cube": True, b"Timeout reached for solving cube": False}
_COUNT = b"Number of graphs: "
# smsg would take the end of its input for one more cube, the empty one. This line has no end, and no graph.
_LAST_CUBE = b"a 1 -1 0"
_ENDING_SECONDS = 1.0
# A scheduler's warning may reach smsg so much earlier than this process.
_WARNING_SECONDS = 1.0
_KEPT_LINES = 500


class SmsgProcess:
    """Its methods raise EngineError unless smsg answers in full, and `Abandoned` once the watch says no."""

    def __init__(self, command: Sequence[str], label: str, watch: Callable[[], bool]) -> None:
        self._label = label
        self._watch = watch
        self._cubes = 0
        self._is_between_cubes = False
        self._said: deque[bytes] = deque(maxlen=_KEPT_LINES)
        self.graphs = 0
        command = [*command, "--all-graphs", "--cube-timeout", str(TURN_SECONDS), *_CUBES]
        self._program = start_smsg(command, lambda: self._watch(), feed=None)
        self._lines = self._program.lines()

    def solve(self, literals: Iterable[int], on_graph: Callable[[bytes], None]) -> bool:
        """Gives a cube one turn. True if smsg has now printed all of its graphs, in this turn or before."""
        self._is_between_cubes = False
        self._program.send(f"a {' '.join(map(str, literals))} 0\n".encode())
        is_searched = self._read_answer(on_graph)
        self._is_between_cubes = True
        return is_searched

    def _read_answer(self, on_graph: Callable[[bytes], None]) -> bool:
        self._cubes += 1
        has_begun = False
        verdicts: list[bool] = []
        for line in self._lines:
            if line.startswith(b"["):
                self.graphs += 1
                on_graph(line)
                continue
            self._said.append(line)
            if line == b"Solve cube %d" % self._cubes:
                has_begun = not verdicts
            elif line.startswith(_COUNT):
                if has_begun and len(verdicts) == 1 and line == b"%s%d" % (_COUNT, self.graphs):
                    return verdicts[0]
                raise EngineError(
                    f"{self._label}: smsg's answer does not add up: {self.graphs} graphs arrived, "
                    f"and it printed: {' | '.join(self._output.splitlines()[-3:])}"
                )
            else:
                verdicts += [verdict for words, verdict in _VERDICTS.items() if line.startswith(words)]
        raise self._failure(self._program.finish().code)

    @property
    def _output(self) -> str:
        return b"\n".join(self._said).decode(errors="replace")

    def _failure(self, code: int) -> EngineError:
        """Raises `Abandoned` instead if the job is being stopped, as a warning goes to smsg as well."""
        deadline = time.monotonic() + (_WARNING_SECONDS if -code in STOP_SIGNALS else 0)
        insist(self._watch)
        while time.monotonic() < deadline:
            time.sleep(LOOK_SECONDS)
            insist(self._watch)
        return unclear_answer(self._label, code, self._output)

    def finish(self) -> None:
        """Lets smsg end after its last cube, which it has to do in good order."""
        self._is_between_cubes = False
        self._program.send(_LAST_CUBE, is_last=True)
        self._said.extend(self._lines)
        code = self._program.finish().code
        if code or b"All cubes processed" not in self._said:
            raise self._failure(code)

    def close(self) -> None:
        """Ends smsg. An idle one may end by itself, so that its time counts behind a wrapper script too."""
        with self._program, suppress(Abandoned, EngineError):
            if self._is_between_cubes:
                deadline = time.monotonic() + _ENDING_SECONDS
                self._watch = lambda: time.monotonic() < deadline
                self.finish()
