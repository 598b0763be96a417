"""Can 1 to N be given K colours, with no a + b = c in one colour? Usage: python schur.py K N"""

import sys
from itertools import combinations

k, n = map(int, sys.argv[1:])
has = {x: [(x - 1) * k + colour + 1 for colour in range(k)] for x in range(1, n + 1)}
clauses = [*has.values(), *([-u, -v] for row in has.values() for u, v in combinations(row, 2))]
sums = [{a, b, a + b} for a in has for b in range(a, n - a + 1)]
clauses += [[-has[x][colour] for x in numbers] for numbers in sums for colour in range(k)]
print("p cnf", k * n, len(clauses))
for clause in clauses:
    print(*clause, 0)
