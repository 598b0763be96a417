"""Clauses as compiled code has them: bit 2v for variable v+1, and bit 2v+1 for its negation."""

from collections.abc import Sequence
from functools import lru_cache

from smallunsat.formula.cnf import Clause, Formula, as_formula


def to_masks(formula: Formula) -> list[int]:
    """A mask for each clause.

    >>> to_masks(((1, -2), (-1,)))
    [9, 2]
    """
    return [sum(1 << (2 * x - 2 if x > 0 else -2 * x - 1) for x in clause) for clause in formula]


def from_masks(masks: Sequence[int]) -> Formula:
    """The formula that has these masks.

    >>> from_masks([0b1001, 0b10])
    ((1, -2), (-1,))
    """
    return tuple(map(_clause_of, masks))


@lru_cache(maxsize=1 << 16)
def _clause_of(mask: int) -> Clause:
    literals = ((index // 2 + 1) * (-1) ** index for index in range(mask.bit_length()) if mask >> index & 1)
    return as_formula([literals])[0]
