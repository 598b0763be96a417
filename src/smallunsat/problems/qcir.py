"""Reads a user's QCIR: a circuit that has to hold for some existential values and all universal ones."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from smallunsat.support.errors import InputError
from smallunsat.support.watch import asking

_HEADER = "#QCIR-G14"
_STATEMENT = re.compile(r"(?:(\S+?)\s*=\s*)?(\w+)\s*\(([^()]*)\)")
_NUMBER = re.compile(r"\s*-?[1-9][0-9]{0,8}\s*")
_ARITIES = {"xor": 2, "ite": 3}
_LONGEST_QUOTE = 60


@dataclass
class Qcir:
    """A 2-QBF of "and" and "or" gates, which are listed after their inputs.

    Variables keep the user's numbers, and gates are numbered on from the highest of them. `lowest_other` is
    the lowest number that the user has given to anything but an existential variable.
    """

    existential: list[int] = field(default_factory=list)
    universal: list[int] = field(default_factory=list)
    variables: int = 0
    gates: dict[int, tuple[str, tuple[int, ...]]] = field(default_factory=dict)
    output: int = 0
    lowest_other: float = float("inf")

    def add_gate(self, kind: str, *inputs: int) -> int:
        gate = self.variables + len(self.gates) + 1
        self.gates[gate] = kind, inputs
        return gate

    def lines(self) -> Iterator[str]:
        """The formula in the narrow form that smsg reads."""
        yield f"{_HEADER}\n"
        yield f"exists({_listed(self.existential)})\n"
        yield f"forall({_listed(self.universal)})\n"
        yield f"output({self.output})\n"
        for gate, (kind, inputs) in self.gates.items():
            yield f"{gate} = {kind}({_listed(inputs)})\n"


def _listed(numbers: Iterable[int]) -> str:
    return ", ".join(map(str, numbers))


def is_qcir(path: Path) -> bool:
    """Is the file meant as QCIR? No DIMACS begins as it does, even if its first line is missing."""
    with path.open("rb") as stream:
        return bool(re.match(rb"\s*(#\s*QCIR|(free|exists|forall)\s*\()", stream.read(4096), re.IGNORECASE))


def read_qcir(path: Path, name: str, watch: Callable[[], bool]) -> Qcir:
    """Raises InputError, with `name`, the line and the cause, unless the file is a whole 2-QBF."""
    reader = _Reader()
    number = 0
    with path.open(encoding="utf-8", errors="replace") as stream:
        try:
            for line in asking(watch, map(str.strip, stream)):
                number += 1
                if line and not line.startswith("#"):
                    reader.read(line)
            return reader.finish()
        except ValueError as error:
            raise InputError(f"{name}, line {number}: {error}") from None


class _Reader:
    """Takes the statements in their order: quantifiers, the output, and gates. Faults are ValueErrors."""

    def __init__(self) -> None:
        self._qcir = Qcir()
        # What each literal of the file stands for.
        self._signals: dict[int, int] = {}
        self._output = 0

    def read(self, line: str) -> None:
        if not (match := _STATEMENT.fullmatch(line)):
            raise ValueError(f"'{line[:_LONGEST_QUOTE]}' is cut short, or is no statement of QCIR")
        name, kind, words = match.groups()
        kind = kind.lower()
        numbers = [_number(word) for word in words.split(",")] if words.strip() else []
        if name:
            self._define(_number(name), self._gate(kind, numbers))
        elif self._output:
            raise ValueError("only gates, such as `7 = and(1, -2)`, may follow the output")
        elif kind != "output":
            self._quantify(kind, numbers)
        elif len(numbers) == 1:
            self._output = numbers[0]
        else:
            raise ValueError("the output is one gate, as in `output(7)`")

    def _quantify(self, kind: str, variables: list[int]) -> None:
        qcir = self._qcir
        if kind not in ("free", "exists", "forall"):
            raise ValueError(f"'{kind[:_LONGEST_QUOTE]}' is none of free, exists, forall and output")
        if kind != "forall" and variables and qcir.universal:
            raise ValueError(f"`{kind}` follows `forall`, but smsg solves only formulas with two levels")
        (qcir.universal if kind == "forall" else qcir.existential).extend(variables)
        qcir.variables = max([qcir.variables, *variables])
        for variable in variables:
            self._define(variable, variable)

    def _define(self, name: int, signal: int) -> None:
        if name < 0:
            raise ValueError(f"{name} is negative, and so no name for a variable or gate")
        if name in self._signals:
            raise ValueError(f"{name} is defined twice")
        self._signals[name] = signal
        self._signals[-name] = -signal
        if self._qcir.universal or self._output:
            self._qcir.lowest_other = min(self._qcir.lowest_other, name)

    def _gate(self, kind: str, literals: list[int]) -> int:
        if not self._output:
            raise ValueError("a gate comes before the line `output(...)`")
        try:
            inputs = [self._signals[literal] for literal in literals]
        except KeyError as error:
            raise ValueError(f"{abs(error.args[0])} is neither a variable nor an earlier gate") from None
        add = self._qcir.add_gate
        if kind in ("and", "or"):
            return add(kind, *inputs)
        if kind not in _ARITIES:
            raise ValueError(f"'{kind[:_LONGEST_QUOTE]}' is none of the gates and, or, xor and ite")
        if len(inputs) != _ARITIES[kind]:
            raise ValueError(f"`{kind}` takes {_ARITIES[kind]} inputs, not {len(inputs)}")
        condition, if_true, if_false = inputs if kind == "ite" else (inputs[0], -inputs[1], inputs[1])
        return add("or", add("and", condition, if_true), add("and", -condition, if_false))

    def finish(self) -> Qcir:
        if not self._output:
            raise ValueError("it ends without a line `output(...)`, so it may be cut short")
        if self._output not in self._signals:
            raise ValueError(f"it ends without its output gate {abs(self._output)}, so it may be cut short")
        output = self._signals[self._output]
        # smsg crashes on a negated output.
        self._qcir.output = output if output > 0 else self._qcir.add_gate("and", output)
        return self._qcir


def _number(word: str) -> int:
    if not _NUMBER.fullmatch(word):
        quoted = word.strip()[:_LONGEST_QUOTE]
        raise ValueError(f"'{quoted}' is no name; smsg needs numbers from 1 on, of up to nine digits")
    return int(word)
