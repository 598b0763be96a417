"""Stored cubes and cases refer to these orders, so the hashes are those of the first release."""

import hashlib

import pytest
from helpers import case_of

from smallunsat.engines.sms.encoding import column_cells
from smallunsat.engines.sms.row_tree import RowTree
from smallunsat.formula.family import Family
from smallunsat.theory import rows

ONE_SINGULAR, TWO_SINGULAR = rows.row_splits(Family(3, (1, 3)), 21)


@pytest.mark.parametrize(
    ("case", "digests"),
    [
        (case_of("3,4", 12, 9), ["3a58594daffe4389", "cf2265edc8bba403"]),
        (case_of("3,2,3", 9, 6, "2,1"), ["cab5cd1b9bea109b", "718b602f53953762"]),
        (case_of("3,1,3", 14, 11, partial=ONE_SINGULAR.partial), ["3d831be412466eb9", "6aa5eea9dfc34a10"]),
        (case_of("2,9", 4, 3), ["a6d597cd9f638ec2", "6fc3692ffdbb029b"]),
    ],
    ids=["plain", "stairway", "hard-coded", "tiny"],
)
def test_the_row_tree(case, digests):
    literals = [sign * x for x in range(1, case.n + 1) for sign in (1, -1)]
    for ones_first, expected in zip((True, False), digests, strict=True):
        tree = RowTree(case, literals, column_cells(case, not case.partial.clauses), ones_first)
        digest = hashlib.sha256()
        for stride in range(12):
            path = []
            while children := list(tree.after(path)):
                digest.update(repr([sorted(row) for row in children]).encode())
                path.append(children[stride % len(children)])
        assert digest.hexdigest()[:16] == expected


@pytest.mark.parametrize(
    ("split", "expected"), [(ONE_SINGULAR, "a51a881ad2983831"), (TWO_SINGULAR, "5ed12f3a1f8705ce")]
)
def test_the_finer_splits(split, expected):
    listed = [(partial.clauses, partial.closed) for partial in rows.finer_splits(split)]
    assert hashlib.sha256(repr(listed).encode()).hexdigest()[:16] == expected
