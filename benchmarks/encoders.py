"""Prints the DIMACS of a benchmark instance, such as `encoders.py waerden 3 12 135`."""

import random
import sys
from collections.abc import Callable, Iterator
from itertools import combinations, count, product

Clauses = Iterator[list[int]]


def waerden(red: int, blue: int, size: int) -> Clauses:
    """Colours 1 to `size` without a red or a blue arithmetic progression of these lengths."""
    for sign, length in ((-1, red), (1, blue)):
        for first, second in combinations(range(1, size + 1), 2):
            terms = range(first, size + 1, second - first)[:length]
            if len(terms) == length:
                yield [sign * term for term in terms]


def uniform(length: int, variables: int, clauses: int, seed: int) -> Clauses:
    """Random clauses of one length."""
    chance = random.Random(seed)
    for _ in range(clauses):
        yield [each * chance.choice((1, -1)) for each in chance.sample(range(1, variables + 1), length)]


def _colourings(items: int, colours: int, groups: list[tuple[int, ...]]) -> Clauses:
    """Gives each of the items from 0 on a colour, so that no group has just one."""
    for item in range(items):
        yield [item * colours + colour + 1 for colour in range(colours)]
    for group, colour in product(groups, range(colours)):
        yield [-(item * colours + colour + 1) for item in sorted(set(group))]


def colouring(colours: int, vertices: int, edges: int, seed: int) -> Clauses:
    """Colours a random graph. The colours of one triangle are fixed."""
    pairs = random.Random(seed).sample(list(combinations(range(vertices), 2)), edges)
    yield from _colourings(vertices, colours, [*pairs, (0, 1), (0, 2), (1, 2)])
    yield from ([vertex * colours + vertex + 1] for vertex in range(3))


def schur(colours: int, size: int) -> Clauses:
    """Colours 1 to `size` without a + b = c in one colour. The colours of 1 and 2 are fixed."""
    sums = [(a - 1, b - 1, a + b - 1) for a in range(1, size) for b in range(a, size - a + 1)]
    yield from _colourings(size, colours, sums)
    yield from ([1], [colours + 2])


class _Circuit:
    def __init__(self) -> None:
        self.clauses: list[list[int]] = []
        self.variables = count(1)

    def gate(self, function: Callable[..., int], *inputs: int) -> int:
        output = next(self.variables)
        for values in product((0, 1), repeat=len(inputs)):
            differs = [-each if value else each for each, value in zip(inputs, values, strict=True)]
            self.clauses.append([*differs, output if function(*values) else -output])
        return output

    def sum_of(self, columns: list[list[int]]) -> list[int]:
        """Adds up bits, of which those in column i count 2 ** i, as far as there are columns."""
        for column, following in zip(columns, [*columns[1:], []], strict=True):
            while len(column) > 1:
                bits = column[:3]
                column[:] = [*column[3:], self.gate(lambda *values: sum(values) % 2, *bits)]
                following.append(self.gate(lambda *values: sum(values) // 2, *bits))
        return [column[0] for column in columns]


def adders(bits: int, summands: int, seed: int) -> Clauses:
    """Two circuits add the same numbers in different orders, and disagree. This suits CDCL, and not cubes."""
    circuit = _Circuit()
    numbers = [[next(circuit.variables) for _ in range(bits)] for _ in range(summands)]
    sums = []
    for order in (numbers, random.Random(seed).sample(numbers, summands)):
        total = order[0]
        for number in order[1:]:
            total = circuit.sum_of([list(pair) for pair in zip(total, number, strict=True)])
        sums.append(total)
    yield [circuit.gate(lambda a, b: a != b, *pair) for pair in zip(*sums, strict=True)]
    yield from circuit.clauses


ENCODERS: dict[str, Callable[..., Clauses]] = {
    encoder.__name__: encoder for encoder in (waerden, uniform, colouring, schur, adders)
}

if __name__ == "__main__":
    formula = list(ENCODERS[sys.argv[1]](*map(int, sys.argv[2:])))
    print("p cnf", max(abs(literal) for clause in formula for literal in clause), len(formula))
    print("\n".join(" ".join(map(str, [*clause, 0])) for clause in formula))
