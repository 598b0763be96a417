"""Confirms, with the sms engine alone, that (3,1,3) with stairway (1) needs more than 14 clauses.

Such a formula has a literal of degree 3, as counting rules out (3,1,2). Making it true leaves a
minimally unsatisfiable part with at least 3 clauses fewer, and with stairway (1), (1,1) or (2). So it
is enough to list those parts, and to search with each of them hard-coded.
"""

from smallunsat.engines.solve import solve_case
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.search.engine import Options
from smallunsat.support.processes import cpu_seconds

FAMILY = Family(3, (1, 3), (1,))
MOST_CLAUSES = 14

if __name__ == "__main__":
    parts = []
    for m in range(5, MOST_CLAUSES + 1):
        for stairway in ((1,), (1, 1), (2,)):
            parts += solve_case(
                FormulaCase(FAMILY.with_stairway(stairway), m - 3, None), "sms", Options(find_all=True)
            ).witnesses
        answers = {solve_case(FormulaCase(FAMILY, m, None, Partial.of(part)), "sms").status for part in parts}
        print(
            f"m={m}: {len(parts)} parts, {', '.join(answers) or 'none'}; {cpu_seconds():.0f} CPU s so far",
            flush=True,
        )
        assert answers <= {"none"}
