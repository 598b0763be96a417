"""The positions at which the cubes of one search tree start or end, kept to see that they fit together.

In the order of their texts, all positions below one node stand side by side. So if any two give a node
different numbers of children, two neighbours do, and a new position only has to be held against its own.
"""

import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby

from smallunsat.search.cubes import END, START, Position, disagreement

_BLOCK_LENGTH = 256


@dataclass(frozen=True)
class Ends:
    """Sorted texts of positions. The `recent` are plain, and the others lie in compressed `blocks`.

    `firsts` has the first text of each block.
    """

    recent: list[str] = field(default_factory=list)
    firsts: list[str] = field(default_factory=list)
    blocks: list[bytes] = field(default_factory=list)

    def after(self, positions: Iterable[Position]) -> tuple["Ends", tuple[Position, Position] | None]:
        """These ends with further ones, and two positions that cannot lie in one tree, if those bring any."""
        texts = sorted({position.text for position in positions} - {START.text, END.text})
        if not texts:
            return self, None
        compared = {*texts, *_neighbours(texts, self.recent)}
        for index, own in self._by_block(texts):
            compared.update(_neighbours(own, self._block(index) + self.firsts[index + 1 : index + 2]))
        recent = [text for text, _ in groupby(sorted(self.recent + texts))]
        return Ends(recent, self.firsts, self.blocks), _misfit_among(sorted(compared))

    @property
    def is_worth_compressing(self) -> bool:
        return len(self.recent) > _BLOCK_LENGTH * (1 + len(self.blocks) / 4)

    def compressed(self) -> "Ends":
        """The same ends, with none of them recent."""
        if not self.blocks:
            return Ends([], *_as_blocks(self.recent))
        firsts = list(self.firsts)
        blocks = list(self.blocks)
        for index, own in reversed(list(self._by_block(self.recent))):
            place = slice(index, index + 1)
            firsts[place], blocks[place] = _as_blocks(sorted({*self._block(index), *own}))
        return Ends([], firsts, blocks)

    def _block(self, index: int) -> list[str]:
        return zlib.decompress(self.blocks[index]).decode().split()

    def _by_block(self, texts: list[str]) -> Iterator[tuple[int, list[str]]]:
        """Groups sorted texts by the block that they belong in."""
        if self.blocks:
            for index, own in groupby(texts, key=lambda text: max(bisect_right(self.firsts, text) - 1, 0)):
                yield index, list(own)


def _neighbours(texts: list[str], known: list[str]) -> Iterator[str]:
    for text in texts:
        index = bisect_left(known, text)
        yield from known[max(index - 1, 0) : index + 1]


def _misfit_among(texts: list[str]) -> tuple[Position, Position] | None:
    """Compares sorted texts in short runs that overlap, so that the nodes of all are never in memory."""
    runs = (texts[start : start + _BLOCK_LENGTH + 1] for start in range(0, len(texts), _BLOCK_LENGTH))
    return next(filter(None, (disagreement(map(Position, run)) for run in runs)), None)


def _as_blocks(texts: list[str]) -> tuple[list[str], list[bytes]]:
    """Cuts sorted texts into blocks of about one length. Returns the first text of each, and the blocks."""
    if not texts:
        return [], []
    count = max(1, len(texts) // _BLOCK_LENGTH)
    runs = [texts[index * len(texts) // count : (index + 1) * len(texts) // count] for index in range(count)]
    return [run[0] for run in runs], [zlib.compress(" ".join(run).encode(), 1) for run in runs]
