"""Bounds by another measure than the fewest clauses (docs/methods.md).

They rest only on arguments that empty a cell. A lemma about formulas with the fewest clauses comes in only
through the family's lower bound, which says nothing of the cells from that m on.
"""

import math
from dataclasses import replace

from smallunsat.campaign.ledger.items import least_mu1_size
from smallunsat.campaign.ledger.lower_bounds import LowerBounds
from smallunsat.campaign.ledger.reasons import Bound, Reason, cases_behind
from smallunsat.campaign.ledger.upper_bounds import UNKNOWN
from smallunsat.formula.case import MAX_CLAUSES
from smallunsat.formula.cnf import variables
from smallunsat.formula.family import Family
from smallunsat.support.units import counted
from smallunsat.theory.enforcers import enforcer_of
from smallunsat.theory.measures import Measure


def why_empty(lowers: LowerBounds, family: Family, m: int, n: int) -> Reason | None:
    """Why a cell has no formula: by an argument of its own, or as it is below the family's lower bound."""
    if reason := lowers.cell(family, m, n):
        return reason
    return lowers.why_above(family, m) if m < lowers.value(family) else None


def measured_lower(lowers: LowerBounds, family: Family, measure: Measure) -> Bound:
    """The least size with a cell that is not shown to be empty."""
    if lowers.value(family) == math.inf:
        return lowers[family]
    letter = "n" if measure.counts_variables else "m"
    size = measure.first_size(family)
    start = Reason("derived", f"{letter}<{size}: counting leaves no cell")
    counted_bound = lowers.steps(family)[0]
    if (past := measure.first_size(family, int(counted_bound.value))) > size:
        size = past
        start = replace(start, text=f"{letter}<{size}: {counted_bound.reason.text}")
    if measure.deficiency == 1 and (least := least_mu1_size(family)) > size:
        text = "deficiency 1 is MU(1), where disjunctive splitting builds no formula"
        if least == math.inf:
            return Bound(least, Reason("derived", text, is_saturated=True))
        size = int(least)
        start = Reason("derived", f"m<{size}: {text} so small", is_saturated=True)
    first = size
    last = measure.last_size(family)
    steps: list[Reason] = []
    while size <= min(last, MAX_CLAUSES) and (step := _refuted(lowers, family, measure, size)):
        steps.append(replace(step, text=f"{letter}={size}: {step.text}"))
        size += 1
    texts = [start.text]
    if steps:
        span = f"{first} to {size - 1}" if len(steps) > 1 else str(first)
        texts.append(f"{letter}={span}: every cell is empty")
    if size > last:
        steps.append(Reason("derived", f"from {letter}={size} on, counting leaves no cell"))
        texts.append(steps[-1].text)
    reason = _joined("; ".join(texts), (start, *steps))
    return Bound(math.inf if size > last else size, reason)


def _refuted(lowers: LowerBounds, family: Family, measure: Measure, size: int) -> Reason | None:
    """Why no formula has this size, if each of its cells is empty."""
    cells: dict[str, Reason] = {}
    for m, n in measure.cells(family, size, int(lowers.steps(family)[0].value)):
        if not (reason := why_empty(lowers, family, m, n)):
            return None
        text = f"m={m} n={n} is empty"
        cells[text] = _joined(text, (reason,))
    if not cells:
        return Reason("derived", "counting leaves no cell")
    return _joined("every cell is empty", tuple(cells.values()))


def _joined(text: str, parts: tuple[Reason, ...]) -> Reason:
    """A reason that only gathers its parts. It is computed if they rest on a case."""
    return Reason("computed" if cases_behind(parts) else "derived", text, parts)


def measured_upper(known: list[Bound], measure: Measure) -> Bound:
    """The smallest of a family's known formulas that the measure counts. Fewer clauses break a tie."""
    bounds = []
    for each in known:
        if each.witness and (size := measure.size_of(each.witness)) is not None:
            n = len(variables(each.witness))
            text = f"a formula with {len(each.witness)} clauses and {counted(n, 'variable')}"
            reason = replace(each.reason, text=f"{text}; {each.reason.text}")
            bounds.append(replace(each, value=size, reason=reason))
    return min(bounds, key=lambda bound: (bound.value, len(bound.witness or ())), default=UNKNOWN)


def of_enforcer(bound: Bound, family: Family, measure: Measure) -> Bound:
    """Turns a bound for the family with stairway (k-1) into one for its enforcers."""
    if bound is UNKNOWN:
        return bound
    text = f"with the unit clause that denies it, an enforcer is a {family} formula; {bound.reason.text}"
    return Bound(
        bound.value if measure.counts_variables else bound.value - 1,
        Reason(bound.reason.kind, text, (bound.reason,)),
        enforcer_of(bound.witness) if bound.witness else None,
    )
