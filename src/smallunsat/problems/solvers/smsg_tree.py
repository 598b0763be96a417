"""The edge on which a node of smsg's search is split.

The tree fills in the adjacency matrix row by row, which is the order in which smsg's minimality check reads
it. Vertices of one part that agree on the rows so far form a cell. In a least matrix, the next row has its
zeros before its ones within each cell, so the tree looks for that border by bisection.

This only guides the choice. Both values of the edge are searched, so no verdict rests on it.
"""

from collections.abc import Sequence, Set
from itertools import accumulate, pairwise

from smallunsat.problems.graphs import Edges


def branching_edge(edges: Edges, partition: Sequence[int], assumed: Set[int]) -> int:
    """The variable of an edge that is not assumed, or 0 if the assumed literals leave one least matrix.

    >>> edges = Edges(5, is_directed=False)
    >>> [branching_edge(edges, [5], assumed) for assumed in (set(), {3}, {3, -2}, {-3})]
    [3, 2, 5, 4]
    """
    cells = [range(start, end) for start, end in pairwise(accumulate(partition, initial=0))]
    for row in range(edges.vertices):
        # The row's own vertex is the first of the first cell.
        cells[0] = cells[0][1:]
        earlier = [range(column, column + 1) for column in range(row)] if edges.is_directed else []
        finer = []
        for cell in earlier + cells:
            variables = [edges.variable[row, column] for column in cell]
            ones = next((place for place, each in enumerate(variables) if each in assumed), len(cell))
            zeros = max((place + 1 for place in range(ones) if -variables[place] in assumed), default=0)
            if zeros < ones:
                return variables[(zeros + ones) // 2]
            finer += [cell[:ones], cell[ones:]]
        cells = [cell for cell in finer if cell and cell.start > row]
    return 0
