"""Why a family's bounds hold: in brief, or in full down to each attempt."""

import math
from collections.abc import Iterable, Iterator

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.ledger.items import Item
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.campaign.ledger.lower_bounds import stretches
from smallunsat.campaign.ledger.measured import why_empty
from smallunsat.campaign.ledger.reasons import Bound, Reason, cases_behind
from smallunsat.campaign.plan.methods import items_of
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.case import MAX_CLAUSES, MAX_VARIABLES
from smallunsat.formula.family import Family
from smallunsat.orchestrator.forecast.shares import done_share, share_words
from smallunsat.search.cubes import gaps
from smallunsat.store.store import Store
from smallunsat.support.units import counted, format_duration
from smallunsat.theory.enforcers import enforcer_family
from smallunsat.theory.measures import CLAUSES, Measure

# With the headings, a brief explanation has at most 30 lines.
_LOWER_LINES = 9
_UPPER_LINES = 7
_BETWEEN_LINES = 5


def meaning(family: Family, lower: float, upper: float, measure: Measure = CLAUSES) -> str:
    """Says in words what a family's bounds mean.

    >>> meaning(Family.parse("3,1,4", "2"), 7, 7)
    'a smallest enforcer has 6 clauses, and 7 with the unit clause that denies it'
    """
    if measure != CLAUSES:
        return measure.meaning(lower, upper)
    scope = "" if family.is_hereditary else "among the minimally unsatisfiable formulas, "
    return scope + _size_words(family, lower, upper)


def _size_words(family: Family, lower: float, upper: float) -> str:
    is_enforcer = family == enforcer_family(family.plain)
    if lower == math.inf:
        minimally = "minimally " if family.stairway else ""
        return "no enforcer exists" if is_enforcer else f"no {minimally}unsatisfiable formula exists"
    if family.restrict and upper == math.inf:
        return f"a smallest formula, if there is one, has {_amount(lower, upper)} clauses"
    if not is_enforcer:
        return f"a smallest formula has {_amount(lower, upper)} clauses"
    whole = f"{_amount(lower, upper)} with the unit clause that denies it"
    return f"a smallest enforcer has {_amount(lower - 1, upper - 1)} clauses, and {whole}"


def _amount(low: float, high: float) -> str:
    if high == math.inf:
        return f"at least {low:.0f}"
    return f"{low:.0f}" if low == high else f"{low:.0f} to {high:.0f}"


def explanation(plan: CampaignPlan, family: Family, full: bool = False, measure: Measure = CLAUSES) -> str:
    """The text that `smallunsat explain` prints."""
    lower, upper = plan.ledger.bounds(family, measure)
    below = reason_lines(lower.reason, plan.store) if full else _brief_lower(plan.ledger, family, measure)
    if certified := certified_words(plan.ledger, family, measure):
        certified += f" by checker {plan.ledger.certified_by(family)}"
    sections = [(f"Lower bound {lower}" + (f" ({certified})" if certified else ""), below, _LOWER_LINES)]
    if lower.value < math.inf:
        sections.append((f"Upper bound {upper}", _upper_lines(upper, plan.store, full), _UPPER_LINES))
    if lower.value < upper.value:
        low, high = (bound.value for bound in plan.ledger.cell_bounds(family, measure))
        if measure.picks_cells:
            between = _open_cells(plan, family, measure, int(low), high)
        else:
            between = _between(plan, family, int(low), high)
        sections.append(("Between the bounds", between, _BETWEEN_LINES))
    lines = [f"{measure.title(family)}: {meaning(family, lower.value, upper.value, measure)}"]
    for heading, body, most in sections:
        lines += ["", heading, *(body if full else _shortened(list(body), most))]
    hint = ["", "--full gives every step, down to the attempts."]
    return "\n".join(lines if full else lines + hint)


def _shortened(lines: list[str], most: int) -> list[str]:
    """Cuts lines from the middle, as the last ones hold the conclusion."""
    if len(lines) <= most:
        return lines
    head = most // 2
    return [*lines[:head], f"  ... {len(lines) - most + 1} more lines", *lines[head - most + 1 :]]


def lower_stretches(ledger: Ledger, family: Family) -> Iterator[tuple[str, list[Reason]]]:
    """The argument for a lower bound, with one sentence for each run of m that has the same reason."""
    steps = ledger.lowers.steps(family)
    yield str(steps[0].reason), [steps[0].reason]
    for text, reasons in stretches(family, steps):
        yield str(Reason(reasons[0].kind, text, tuple(reasons))), reasons


def _brief_lower(ledger: Ledger, family: Family, measure: Measure) -> Iterator[str]:
    if measure.enforcer:
        yield f"  with the unit clause that denies it, an enforcer is a {family} formula"
    if measure.picks_cells:
        reason = ledger.cell_bounds(family, measure)[0].reason
        yield f"  {reason}{_cost([reason], ledger.store)}"
        return
    for text, reasons in lower_stretches(ledger, family):
        yield f"  {text}{_cost(reasons, ledger.store)}"


def _upper_lines(upper: Bound, store: Store, full: bool) -> Iterator[str]:
    if full:
        yield from reason_lines(upper.reason, store)
    else:
        yield f"  {upper.reason}{_cost([upper.reason], store)}"
        yield from (f"    {step}" for step in upper.reason.steps)


def _cost(reasons: Iterable[Reason], store: Store) -> str:
    """The number of cases behind some reasons, with their CPU time and engines."""
    if not (progresses := [store[case] for case in cases_behind(reasons)]):
        return ""
    engines = sorted({attempt.engine for progress in progresses for attempt in progress.attempts})
    seconds = format_duration(sum(progress.cpu_seconds for progress in progresses))
    return f" [{counted(len(progresses), 'case')}, {seconds}, {' and '.join(engines)}]"


def reason_lines(
    reason: Reason, store: Store, depth: int = 1, seen: set[Reason] | None = None
) -> Iterator[str]:
    """A reason with all that it rests on, indented, down to the attempts. One that was `seen` is not
    repeated.
    """
    seen = set() if seen is None else seen
    indent = "  " * depth
    if reason in seen and (reason.parts or reason.cases):
        yield f"{indent}{reason} (as above)"
        return
    seen.add(reason)
    yield f"{indent}{reason}"
    yield from (f"{indent}  {step}" for step in reason.steps)
    for part in reason.parts:
        yield from reason_lines(part, store, depth + 1, seen)
    for attempt in (attempt for case in reason.cases for attempt in store[case].attempts):
        source = f"{attempt.engine} {attempt.version} on {attempt.host.name}"
        closed = f"closed {counted(len(attempt.closed), 'cube')}" if gaps(attempt.closed) else "closed all"
        outcome = "found" if attempt.witness else closed
        if attempt.failure:
            outcome = attempt.failure.cause
        yield f"{indent}  attempt {attempt.job}: {outcome}, {format_duration(attempt.cpu_seconds)}, {source}"


def _between(plan: CampaignPlan, family: Family, lower: int, upper: float) -> Iterator[str]:
    """Lists what is still open between the bounds.

    The cases of the config's own search, or of the default one, up to the first m past its reach.
    """
    own = (
        s for s in plan.config.searches if s.family == family and not s.partial.clauses and not s.variables
    )
    search = next((s for s in own if not s.measure.picks_cells), Search(family, lower))
    last = int(min(upper - 1, max(search.max_clauses, lower), MAX_VARIABLES + 1))
    for m in range(lower, last + 1):
        for item in items_of(search, m):
            if not plan.ledger.lowers.item(item):
                yield _open_line(plan, item)
    if (rest := max(last + 1, lower)) < upper:
        end = "on" if upper == math.inf else f"to {upper - 1:.0f}"
        sizes = f"m={rest}" if rest == upper - 1 else f"every m from {rest} {end}"
        yield f"  and {sizes}" if rest > lower else f"  {sizes}"


def _open_cells(
    plan: CampaignPlan, family: Family, measure: Measure, lower: int, upper: float
) -> Iterator[str]:
    """Lists the cells that keep a lower bound by another measure from rising, and names the sizes beyond."""
    letter = "n" if measure.counts_variables else "m"
    items = items_of(Search(family, MAX_CLAUSES, measure=measure), lower) if lower <= MAX_CLAUSES else []
    lines = [
        _open_line(plan, item)
        for item in items
        if item.n and not why_empty(plan.ledger.lowers, family, item.m, item.n)
    ]
    yield from lines or [f"  {letter}={lower}, which is beyond the limits of a search"]
    if lower + 1 < upper:
        end = "on" if upper == math.inf else f"to {upper - 1:.0f}"
        yield f"  and every {letter} from {lower + 1} {end}"


def _open_line(plan: CampaignPlan, item: Item) -> str:
    share = done_share(plan.store[item.case], plan.tree(item.case))
    state = plan.status(item.case) if item.case in plan.open_cases else "not planned"
    done = "" if share is None else f", {share_words(share)} done"
    return f"  {item.name}: {state}{done}"


def certified_words(ledger: Ledger, family: Family, measure: Measure = CLAUSES) -> str:
    """Says how much of a family's lower bound is certified.

    Empty if the verified checker has accepted nothing for the family, or for a wider one. A certificate is
    about the fewest clauses only.
    """
    if measure.picks_cells or not (cover := ledger.best_cover(family)):
        return ""
    least = cover.m if measure.enforcer else cover.m + 1
    words = "certified" if ledger.is_certified(family) else f"at least {least} is certified"
    return words if cover.family == family else f"{words} for the wider {cover.family}"
