"""And-or circuits with counters, written out as CNF or as QCIR."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence

from smallunsat.support.watch import insist, may_go_on

TRUE = 1 << 40
FALSE = -TRUE
_SIGNALS_PER_LOOK = 5000


class Circuit:
    """Builds a circuit gate by gate, and collects the requirements on it.

    Signals are DIMACS literals, TRUE or FALSE. Equal gates are built once.

    A large circuit takes seconds to build or write out. Each method raises `Abandoned` soon after
    `watch` says no, and leaves a circuit that can be built on.

    >>> circuit = Circuit(inputs=2)
    >>> circuit.any_of([1, circuit.all_of([2, TRUE])]), circuit.gates
    (-3, {(-2, -1): 3})
    """

    def __init__(self, inputs: int, watch: Callable[[], bool] = may_go_on) -> None:
        self.size = inputs
        self.watch = watch
        self.gates: dict[tuple[int, ...], int] = {}
        self.requirements: list[list[int]] = []
        # A gate's inputs, or a requirement. Gates become clauses only on demand, which saves gigabytes.
        self._unsent: deque[tuple[int, ...] | list[int]] = deque()
        self._signals_to_look = _SIGNALS_PER_LOOK

    def _work_on(self, signals: int) -> None:
        self._signals_to_look -= signals + 1
        if self._signals_to_look < 0:
            self._signals_to_look = _SIGNALS_PER_LOOK
            insist(self.watch)

    def new_input(self) -> int:
        self.size += 1
        return self.size

    def all_of(self, signals: Iterable[int]) -> int:
        inputs = set(signals) - {TRUE}
        self._work_on(len(inputs))
        if FALSE in inputs or any(-signal in inputs for signal in inputs):
            return FALSE
        if len(inputs) <= 1:
            return next(iter(inputs), TRUE)
        key = tuple(sorted(inputs))
        if key not in self.gates:
            self.gates[key] = self.new_input()
            self._unsent.append(key)
        return self.gates[key]

    def any_of(self, signals: Iterable[int]) -> int:
        return -self.all_of(-signal for signal in signals)

    def require(self, *alternatives: int) -> None:
        """Demands that at least one of the signals holds."""
        if TRUE not in alternatives:
            clause = [signal for signal in alternatives if signal != FALSE]
            self.requirements.append(clause)
            self._unsent.append(clause)

    def count(self, signals: Sequence[int], top: int) -> list[int]:
        """Counts signals in unary. Entry i says that at least i of them hold, for i from 0 to `top`."""
        signals = [signal for signal in signals if signal != FALSE]
        if len(signals) <= 1:
            return [TRUE, *signals, *[FALSE] * top][: top + 1]
        half = len(signals) // 2
        return self.add(self.count(signals[:half], top), self.count(signals[half:], top), top)

    def add(self, left: list[int], right: list[int], top: int) -> list[int]:
        """The sum of two counts. It is exact while neither is above its own top."""
        return [
            self.any_of(
                self.all_of([left[part], right[total - part]])
                for part in range(max(0, total - len(right) + 1), min(total + 1, len(left)))
            )
            for total in range(top + 1)
        ]

    def at_most(self, bound: int, signals: Sequence[int]) -> int:
        return TRUE if bound >= len(signals) else -self.count(signals, bound + 1)[-1]

    def require_exactly(self, signals: Sequence[int], number: int) -> None:
        count = self.count(signals, number + 1)
        self.require(count[number])
        self.require(-count[number + 1])

    def send(self, add_clause: Callable[[list[int]], object]) -> None:
        """Hands over the new clauses one by one."""
        while self._unsent:
            self._work_on(len(self._unsent[0]))
            part = self._unsent.popleft()
            if isinstance(part, list):
                add_clause(part)
                continue
            gate = self.gates[part]
            for signal in part:
                add_clause([-gate, signal])
            add_clause([gate, *(-signal for signal in part)])

    def qcir(self, universal: Sequence[int]) -> Iterator[str]:
        """The lines of: there are inputs such that, for all `universal` ones, the requirements hold."""
        output = self.all_of([self.any_of(clause) for clause in self.requirements])
        gates = dict(self.gates)
        if abs(output) == TRUE:
            contradiction = gates[(-1, 1)] = self.new_input()
            output = contradiction if output == FALSE else -contradiction
        inner = {*gates.values(), *universal}
        yield "#QCIR-G14"
        yield f"exists({_list(signal for signal in range(1, self.size + 1) if signal not in inner)})"
        yield f"forall({_list(universal)})"
        yield f"output({output})"
        for inputs, gate in gates.items():
            self._work_on(len(inputs))
            yield f"{gate} = and({_list(inputs)})"


def _list(signals: Iterable[int]) -> str:
    return ", ".join(map(str, signals))
