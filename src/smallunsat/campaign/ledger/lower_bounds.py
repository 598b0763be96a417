"""Lower bounds: each family's m goes up for as long as something refutes it (docs/methods.md)."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import groupby, pairwise

from smallunsat.campaign.kinds.question import QUESTION
from smallunsat.campaign.ledger.certified import certified_bounds
from smallunsat.campaign.ledger.items import METHODS, Item, is_below_mu1, least_mu1_size, lemma_method
from smallunsat.campaign.ledger.reasons import Bound, Reason
from smallunsat.formula.case import MAX_CLAUSES, FormulaCase
from smallunsat.formula.family import Family
from smallunsat.formula.restrictions.base import Change
from smallunsat.store.store import Store
from smallunsat.theory import counting
from smallunsat.theory.one_occurrence import best_count

_BY_CELLS = "every cell is empty"
_LEMMA_NAMES = {"rows": "hard-coded-row cases", "reductions": "reduction profiles"}


class LowerBounds:
    """Derives the lower bound of each family from closed cases, lemmas and certificates.

    A family starts at its counting bound, and takes a step whenever that size is refuted. One family's step
    can allow another's, so all are raised in rounds. The steps are kept, as they make up the bound's reason.
    """

    def __init__(self, store: Store, families: Iterable[Family]) -> None:
        self._store = store
        self._refuted: dict[tuple[int, int | None], list[FormulaCase]] = {}
        self._with_rows: dict[tuple[Family, int, int | None], list[FormulaCase]] = {}
        known = set(families)
        for progress in store.of_kind(QUESTION):
            case = progress.case
            known.add(case.family)
            if progress.is_none and case.is_plain:
                self._refuted.setdefault((case.m, case.n), []).append(case)
            elif progress.is_none:
                self._with_rows.setdefault((case.family, case.m, case.n), []).append(case)
        self._steps: dict[Family, list[Bound]] = {
            family: [_first_bound(family)] for family in _closure(known)
        }
        self._by_shape: dict[tuple[int, tuple[int, ...]], list[Family]] = {}
        for family in self._steps:
            self._by_shape.setdefault((family.k, family.stairway), []).append(family)
        self._summaries: dict[Bound, Bound] = {}
        self._premises: dict[Bound, Reason] = {}
        self._asked: dict[Family, list[Bound]] = {}
        self._certified = certified_bounds(store)
        # Bounds only rise, and each rests on bounds that stood before it, so no argument is circular.
        # A certificate is cited only where the searches and lemmas do not reach.
        self._raise_all(self._next)
        if self._certified:
            self._raise_all(self._next_or_certified)

    def _raise_all(self, step_from: Callable[[Family, int], Bound | None]) -> None:
        """Raises the bounds of all families in rounds, until a round raises none."""
        while True:
            has_risen = [_extend(family, steps, step_from) for family, steps in self._steps.items()]
            if not any(has_risen):
                return
            self._asked.clear()

    def __getitem__(self, family: Family) -> Bound:
        return self._summary(family, self.steps(family))

    def steps(self, family: Family) -> list[Bound]:
        """How the bound rose. A family that was not named at the start gets what the others imply."""
        if family not in self._steps and family not in self._asked:
            self._asked[family] = [_first_bound(family)]
            _extend(family, self._asked[family], self._from_others)
        return self._steps.get(family) or self._asked[family]

    def value(self, family: Family) -> float:
        return self.steps(family)[-1].value

    def cell(self, family: Family, m: int, n: int) -> Reason | None:
        """Why the cell is empty, by an argument that does not need smaller m to be refuted."""
        cases = [
            c for key in ((m, None), (m, n)) for c in self._refuted.get(key, []) if c.family.includes(family)
        ]
        if cases:
            case = min(cases, key=lambda each: each.family != family)
            if case.family == family:
                return _computed(case)
            return Reason("derived", f"{family} is part of {case.family}", (_computed(case),))
        if is_below_mu1(family, m, n):
            size = least_mu1_size(family)
            smallest = f"its smallest formula has at least {size} clauses"
            fact = smallest if size < math.inf else "it has no formula"
            text = f"m={m} n={n} is MU(1), where by disjunctive splitting {fact}"
            return Reason("derived", text, is_saturated=True)
        return None

    def item(self, item: Item) -> Reason | None:
        """Why an item needs no more work."""
        counts = item.family.variable_counts(item.m) if item.n is None else [item.n]
        if cells := _all(self.cell(item.family, item.m, n) for n in counts):
            return cells[0]
        for detect in (True, False):
            if self._store[case := replace(item.case, detect_blocked=detect)].is_none:
                return _computed(case, item.profile)
        if item.split and not item.is_finer and self._has_finer(item):
            parts = _all(map(self.item, item.finer()))
            if parts is not None:
                return Reason(
                    "derived", f"n={item.n} {item.profile}: its {len(parts)} sub-cases are empty", parts
                )
        return None

    def _has_finer(self, item: Item) -> bool:
        """May the store have a closed sub-case of the item?

        Listing the finer splits takes a while, so it waits until one of them could be in the store.
        """
        return any(map(item.may_have_part, self._with_rows.get((item.family, item.m, item.n), [])))

    def _summary(self, family: Family, steps: list[Bound]) -> Bound:
        """The last step's bound, with a reason that names the grounds of every step."""
        last = steps[-1]
        if len(steps) > 1 and last not in self._summaries:
            reason = Reason(last.reason.kind, _grounds(family, steps), tuple(step.reason for step in steps))
            self._summaries[last] = Bound(last.value, reason)
        return self._summaries.get(last, last)

    def _premise(self, family: Family, steps: list[Bound]) -> Reason:
        """The reason for the last step, worded as a claim, so that another family's reason can cite it."""
        last = steps[-1]
        if len(steps) > 1 and last not in self._premises:
            claim = "exists" if last.value == math.inf else f"has fewer than {last} clauses"
            parts = tuple(step.reason for step in steps)
            self._premises[last] = Reason(last.reason.kind, f"no {family} formula {claim}", parts)
        return self._premises.get(last, last.reason)

    def why_above(self, family: Family, m: int) -> Reason:
        """Just the steps that take the family past m, so that no bound cites searches it does not need."""
        steps = self.steps(family)
        enough = next(count for count, step in enumerate(steps, 1) if step.value > m)
        return self._premise(family, steps[:enough])

    def _next(self, family: Family, m: int) -> Bound | None:
        """A higher bound, given that all smaller m are refuted."""
        is_searchable = m <= min(counting.most_clauses(family), MAX_CLAUSES)
        if is_searchable and (reason := self._by_cells(family, m) or self._by_lemma(family, m)):
            return Bound(m + 1, reason)
        return self._from_others(family, m)

    def _next_or_certified(self, family: Family, m: int) -> Bound | None:
        certified = self._certified.get(family)
        return certified if certified and certified.value > m else self._next(family, m)

    def _from_others(self, family: Family, m: int) -> Bound | None:
        """A higher bound by counting or from other families, given that smaller m are refuted."""
        if m > counting.most_clauses(family):
            text = f"from {m} clauses on, a {family} formula has at least as many variables as clauses"
            return Bound(math.inf, Reason("derived", text))
        if m > MAX_CLAUSES:
            return None
        if wider := self._refuting(family, m):
            steps = self.steps(wider)
            text = f"{family} is part of {wider}, whose bound rests on: {self[wider].reason.text}"
            return Bound(steps[-1].value, Reason("derived", text, (self._premise(wider, steps),)))
        if not family.survives(Change.NARROW):
            return None
        lemma = self._by_degrees(family, m) or self._by_stairways(family, m)
        return Bound(m + 1, lemma) if lemma else None

    def _refuting(self, family: Family, m: int) -> Family | None:
        """Of the families that include this one and have no formula up to m, that with the best bound."""
        alike = self._by_shape.get((family.k, family.stairway), [])
        wider = (other for other in alike if self._steps[other][-1].value > m and other.includes(family))
        return max(wider, key=self.value, default=None)

    def _by_cells(self, family: Family, m: int) -> Reason | None:
        """Why m is refuted, if the cell for each n is empty."""
        cells = _all(self.cell(family, m, n) for n in family.variable_counts(m))
        if cells is None:
            return None
        if not cells:
            return Reason("derived", f"m={m}: the occurrences need as many variables as there are clauses")
        parts = tuple(
            {reason.parts[0].cases if reason.parts else reason.text: reason for reason in cells}.values()
        )
        searched = any(part.kind == "computed" for part in parts)
        return Reason("computed" if searched else "derived", f"m={m}: {_BY_CELLS}", parts)

    def _by_lemma(self, family: Family, m: int) -> Reason | None:
        """Why m is refuted, if all cases that a lemma about smallest formulas leaves are empty.

        Sound only because every smaller m is refuted: a formula with m clauses would be a smallest.
        """
        if not (method := lemma_method(family)):
            return None
        parts: list[Reason] = []
        for n in family.variable_counts(m):
            cell = self.cell(family, m, n)
            reasons = (cell,) if cell else _all(map(self.item, METHODS[method](family, m, n)))
            if reasons is None:
                return None
            parts += reasons
        if family.frequent < 3 and m % 2:
            return Reason("derived", f"m={m}: a smallest {family} formula has an even number of clauses")
        text = f"m={m}: a smallest formula would fall in one of the {_LEMMA_NAMES[method]}, and none does"
        return Reason("derived", text, tuple(parts))

    def _by_degrees(self, family: Family, m: int) -> Reason | None:
        """Why m is refuted, if so few clauses allow only the degrees of a narrower family that has none."""
        part = counting.balanced_part(family, m)
        if part == family or self.value(part) <= m:
            return None
        text = f"m={m}: so few clauses allow only the degrees of {part}, which has none of this size"
        return Reason("derived", text, (self.why_above(part, m),))

    def _by_stairways(self, family: Family, m: int) -> Reason | None:
        """Why m is refuted, if a formula can neither have a literal of the top degree nor lack one."""
        if not (stairways := _stairways(family)):
            return None
        rest = counting.without_top_degree(family)
        q = family.frequent
        if self.value(rest) <= m or any(self.value(each) + q <= m for each in stairways):
            return None
        text = (
            f"m={m}: a literal of degree {q} would leave a stairway formula below its lower bound, "
            f"and without one it is in {rest}, which has none of this size"
        )
        parts = (*(self.why_above(each, m - q) for each in stairways), self.why_above(rest, m))
        return Reason("derived", text, parts)


def stretches(family: Family, steps: list[Bound]) -> Iterator[tuple[str, list[Reason]]]:
    """The steps after the first, with one sentence for each run of m that has the same reason."""

    def gist(pair: tuple[Bound, Bound]) -> tuple[str, str]:
        before, step = pair
        return step.reason.kind, step.reason.text.removeprefix(f"m={before}: ")

    for (_, text), group in groupby(pairwise(steps), key=gist):
        befores, run = zip(*group, strict=True)
        first = befores[0].value
        last = run[-1].value - 1
        span = f"m={first:.0f} to {last:.0f}" if last > first else f"m={first:.0f}"
        is_of_one_m = run[0].reason.text != text
        if text == _BY_CELLS:
            text += f", by {_means(family, [cell for step in run for cell in step.reason.parts])}"
        yield f"{span}: {text}" if is_of_one_m else text, [step.reason for step in run]


def _grounds(family: Family, steps: list[Bound]) -> str:
    """The grounds of all steps, as one line.

    A bound that comes from a wider family or a certificate needs none of the steps before it.
    """
    count = best_count(family)
    texts = [f"m<{steps[0]}: too few clauses" + (f", by {count.name}" if count else "")]
    for text, reasons in stretches(family, steps):
        stands_alone = reasons[-1].cases or text.startswith(f"{family} is part of")
        texts = [text] if stands_alone else [*texts, text]
    return "; ".join(texts)


def _means(family: Family, cells: list[Reason]) -> str:
    """The words for how these cells were shown to be empty."""
    searched = {case.family for cell in cells for each in (cell, *cell.parts) for case in each.cases}
    means = ["search"] if family in searched else []
    if wider := sorted(searched - {family}):
        means.append(f"search in the wider {', '.join(map(str, wider))}")
    if any(cell.is_saturated for cell in cells):
        means.append("the sizes in MU(1)")
    return " and ".join(means)


def _extend(family: Family, steps: list[Bound], step_from: Callable[[Family, int], Bound | None]) -> bool:
    """Appends steps for as long as `step_from` finds one. Returns whether it found any."""
    before = len(steps)
    while steps[-1].value < math.inf and (step := step_from(family, int(steps[-1].value))):
        steps.append(step)
    return len(steps) > before


def _all(reasons: Iterable[Reason | None]) -> tuple[Reason, ...] | None:
    """The reasons, or None as soon as one of them is missing."""
    found = []
    for reason in reasons:
        if reason is None:
            return None
        found.append(reason)
    return tuple(found)


def _computed(case: FormulaCase, profile: str = "") -> Reason:
    return Reason("computed", f"{case}{f' ({profile})' if profile else ''}: none", cases=(case,))


def _first_bound(family: Family) -> Bound:
    """The bound that holds before any search, by counting or by Tovey's theorem."""
    if not family.stairway and family.total <= family.k:
        text = f"every (k,s)-formula with s <= k is satisfiable, so every {family} formula is (Tovey 1984)"
        return Bound(math.inf, Reason("cited", text))
    if count := best_count(family):
        text = f"by {count.name}, no {family} formula has fewer than {count.clauses} clauses"
        return Bound(count.clauses, Reason("derived", text))
    fewest = counting.fewest_clauses(family)
    if fewest == len(family.stairway):
        return Bound(fewest, Reason("derived", f"{family} has {fewest} short clauses"))
    text = f"fewer than {fewest} clauses of {family} cannot exclude every assignment"
    return Bound(fewest, Reason("derived", text))


def _stairways(family: Family) -> list[Family]:
    """What is left of a (k,p,q)-formula when a literal of degree q is made true."""
    if family.stairway or len(family.bounds) == 1 or not 1 < family.frequent <= MAX_CLAUSES:
        return []
    if not family.survives(Change.NARROW) or not family.is_hereditary:
        return []
    return [family.with_stairway((1,) * length) for length in range(1, family.rare + 1)]


def _closure(families: set[Family]) -> list[Family]:
    """The families, their plain ones, whose bounds pass on, and the narrower ones that lemmas lead to."""
    found = families | {family.plain for family in families}
    for family in list(found):
        if not family.stairway and len(family.bounds) == 2 and family.survives(Change.NARROW):
            p, q = family.bounds
            found.update(replace(family, bounds=(min(p, top), top)) for top in range(1, min(q, MAX_CLAUSES)))
    return sorted(
        found | {each for family in found if family.rare <= family.k for each in _stairways(family)}
    )
