"""Tests the promises of a user's own restriction on the formulas that a search meets.

A search sees one copy of each formula, and skips all that grows from one that is turned down. So a function
that minds names, signs or order, or is wrongly called hereditary, could give a false "none". The tests are
samples: they show a breach, but never that there is none.
"""

from collections import Counter
from random import Random

from smallunsat.formula.cnf import Formula, as_formula, renamed, renumbered, variables
from smallunsat.formula.restrictions.own import OwnRestriction, as_lists
from smallunsat.support.errors import BreachError

# Of each sort of formula, so many are tested at first, and then one in so many.
FIRST_TESTS = 12
TEST_INTERVAL = 128
_COPIES = 2


class Inspector:
    """Asks a restriction about the formulas of one search, whose targets have m clauses of width k."""

    def __init__(self, restriction: OwnRestriction, k: int, m: int) -> None:
        restriction.check_usable()
        self.restriction = restriction
        self._k = k
        self._m = m
        self._random = Random(m)
        self._met = Counter[tuple[bool, bool]]()

    def accepts(self, formula: Formula) -> bool:
        """The restriction's answer. Raises `BreachError` if a test shows that it cannot be trusted."""
        answer = self.restriction.accepts(formula)
        sort = answer, len(formula) == self._m
        self._met[sort] += 1
        if self._met[sort] <= FIRST_TESTS or self._met[sort] % TEST_INTERVAL == 0:
            self._test_copies(formula, answer)
            if self.restriction.is_hereditary and answer:
                self._test_parts(formula)
            elif self.restriction.is_hereditary:
                self._test_extensions(formula)
        return answer

    def _test_copies(self, formula: Formula, answer: bool) -> None:
        for _ in range(_COPIES):
            copy = self._shuffled(formula)
            if self.restriction.accepts(copy) != answer:
                accepted, rejected = (formula, copy) if answer else (copy, formula)
                self._fail("minds names, signs or order", accepted, rejected, "the same formula, rewritten")

    def _test_parts(self, formula: Formula) -> None:
        """Deletes clauses and variables from an accepted formula, one at a time, until nothing is left."""
        while part := self._smaller(formula):
            if not self.restriction.accepts(part):
                self._fail_heredity(formula, part)
            formula = part

    def _test_extensions(self, part: Formula) -> None:
        """Grows a rejected formula to the size of a target, one clause or variable at a time."""
        formula = part
        while larger := self._larger(formula):
            if self.restriction.accepts(larger):
                self._fail_heredity(larger, formula)
            formula = larger

    def _shuffled(self, formula: Formula) -> Formula:
        old = variables(formula)
        new = [self._signed(each) for each in self._random.sample(old, len(old))]
        copy = renamed(formula, dict(zip(old, new, strict=True)))
        return tuple(self._random.sample(copy, len(copy)))

    def _smaller(self, formula: Formula) -> Formula:
        """The formula without a clause or a variable. As in a search, no clause is empty or repeated."""
        clauses = list(formula)
        if self._random.random() < 0.5:
            del clauses[self._random.randrange(len(clauses))]
        else:
            gone = self._random.choice(variables(formula))
            clauses = [tuple(x for x in clause if abs(x) != gone) for clause in clauses]
        return renumbered(tuple(dict.fromkeys(filter(None, clauses))))

    def _larger(self, formula: Formula) -> Formula:
        """The formula with a new variable in its short clauses, or else a new clause. Empty at the end."""
        known = variables(formula)
        fresh = known[-1] + 1
        if any(len(clause) < self._k for clause in formula):
            return tuple((*each, self._signed(fresh)) if len(each) < self._k else each for each in formula)
        if len(formula) >= self._m:
            return ()
        (clause,) = as_formula([map(self._signed, self._random.sample(known, self._k))])
        if clause in formula:
            clause = (*clause[1:], fresh)
        return (*formula, clause)

    def _signed(self, variable: int) -> int:
        return self._random.choice((variable, -variable))

    def _fail_heredity(self, whole: Formula, part: Formula) -> None:
        self._fail("is not hereditary", whole, part, "what deleting a clause or a variable leaves of that")

    def _fail(self, fault: str, accepted: Formula, rejected: Formula, relation: str) -> None:
        restriction = self.restriction
        restriction.breach = BreachError(
            f"{restriction.place}: the restriction {restriction.name} {fault}. It accepts "
            f"{as_lists(accepted)}, but not {as_lists(rejected)}, which is {relation}"
        )
        raise restriction.breach
