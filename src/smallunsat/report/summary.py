"""Bounds, status and reasons as text for a terminal."""

from collections.abc import Iterator

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.ledger.reasons import Reason
from smallunsat.campaign.plan import Plan
from smallunsat.campaign.plan.methods import items_of
from smallunsat.campaign.status import Status, status_of
from smallunsat.campaign.store import Store
from smallunsat.formula.case import MAX_VARIABLES
from smallunsat.formula.family import Family
from smallunsat.report.table import Table
from smallunsat.theory.enforcers import enforcer_family
from smallunsat.theory.splitting import describe
from smallunsat.units import format_duration

_SHOWN = 20


def meaning(family: Family, lower: float, upper: float) -> str:
    if lower == float("inf"):
        return "no unsatisfiable formula exists"
    is_enforcer = family == enforcer_family(family)
    subject = "a smallest enforcer has" if is_enforcer else "a smallest formula has"
    low, high = lower - is_enforcer, upper - is_enforcer
    amount = (
        f"{low:.0f}"
        if low == high
        else f"at least {low:.0f}"
        if high == float("inf")
        else f"{low:.0f} to {high:.0f}"
    )
    return f"{subject} {amount} clauses"


def closing_words(plan: Plan) -> tuple[str, bool]:
    """What a run ends with, and whether a case has failed for good."""
    status, results = status_of(plan), plan.config.results
    rows = [
        [family.name, family.stairway_name, lower, upper, meaning(family, lower.value, upper.value)]
        for family in plan.config.families
        for lower, upper in [(plan.ledger.lower(family), plan.ledger.upper(family))]
    ]
    lines = ["", Table.of("", "", ["family", "stairway", "lower", "upper", ""], rows).text()]
    lines += _troubles(status, show_mended=False)
    if any(each.timeout for each in status.families):
        lines.append("Raise limits.budget and run the same command to go on from there.")
    lines += ["", f"Tables:    {results / 'tables'}", f"Witnesses: {results / 'witnesses'}"]
    lines.append(f"Report:    {results / 'report' / 'index.html'}")
    return "\n".join(lines), any(each.failed for each in status.families)


def status_table(status: Status) -> Table:
    columns = ["family", "stairway", "lower", "upper", "closed", "open", "running", "timeout", "failed"]
    rows = [
        [
            *(getattr(each, column) for column in columns),
            format_duration(each.cpu_seconds),
            _left(each.estimated_seconds_left),
        ]
        for each in status.families
    ]
    return Table.of("status", "Cases per family", [*columns, "CPU time", "left (rough)"], rows)


def _left(seconds: float | None) -> str:
    return "unknown" if seconds is None else format_duration(seconds) if seconds else "0"


def status_text(status: Status) -> str:
    spent = format_duration(sum(each.cpu_seconds for each in status.families))
    totals = f"{spent} of CPU time spent; {status.running_jobs} jobs running, {status.waiting_jobs} waiting"
    return "\n".join([status_table(status).text(), "", totals, *_troubles(status, show_mended=True)])


def _troubles(status: Status, show_mended: bool) -> list[str]:
    unfinished = [
        f"  {each.case}: {each.status}, "
        f"{min(each.closed_share, 0.999):.1%} closed in {format_duration(each.cpu_seconds)}"
        for each in status.unfinished
    ]
    failures = [
        f"  {each.case}: {each.cause}{', since retried' * each.is_mended}: {each.detail}\n    log: {each.log}"
        for each in sorted(status.failures, key=lambda each: each.is_mended)
        if show_mended or not each.is_mended
    ]
    return _section("Unfinished cases:", unfinished) + _section("Failures:", failures)


def _section(heading: str, lines: list[str]) -> list[str]:
    more = [f"  and {len(lines) - _SHOWN} more; `smallunsat status --json` lists all"] * (len(lines) > _SHOWN)
    return ["", heading, *lines[:_SHOWN], *more] if lines else []


def explanation(plan: Plan, family: Family) -> str:
    lower, upper = plan.ledger.lower(family), plan.ledger.upper(family)
    lines = [f"{family}: {meaning(family, lower.value, upper.value)}", "", f"Lower bound {lower}"]
    lines += reason_lines(lower.reason, plan.store)
    lines += ["", f"Upper bound {upper}", *reason_lines(upper.reason, plan.store)]
    lines += [f"    {line}" for line in describe(upper.derivation)] if upper.derivation else []
    if lower.value < upper.value:
        lines += ["", "Between the bounds", *_between(plan, family, int(lower.value), upper.value)]
    return "\n".join(lines)


def reason_lines(
    reason: Reason, store: Store, depth: int = 1, seen: set[Reason] | None = None
) -> Iterator[str]:
    seen = set() if seen is None else seen
    indent = "  " * depth
    if reason in seen and (reason.parts or reason.cases):
        yield f"{indent}{reason} (as above)"
        return
    seen.add(reason)
    yield f"{indent}{reason}"
    for part in reason.parts:
        yield from reason_lines(part, store, depth + 1, seen)
    for attempt in (attempt for case in reason.cases for attempt in store[case].attempts):
        source = f"{attempt.engine} {attempt.version} on {attempt.host.name}"
        outcome = (
            attempt.failure.cause
            if attempt.failure
            else "found"
            if attempt.witness
            else f"closed {sum(cube.share for cube in attempt.closed):.1%}"
        )
        yield f"{indent}  attempt {attempt.job}: {outcome}, {format_duration(attempt.cpu_seconds)}, {source}"


def _between(plan: Plan, family: Family, lower: int, upper: float) -> Iterator[str]:
    """The cases of the config's own search, or of the default one, up to the first m past its reach."""
    own = (
        s for s in plan.config.searches if s.family == family and not s.partial.clauses and not s.variables
    )
    search = next(own, Search(family, lower))
    last = int(min(upper - 1, max(search.max_clauses, lower), MAX_VARIABLES + 1))
    for m in range(lower, last + 1):
        for item in items_of(search, m):
            if not plan.ledger.lowers.item(item):
                progress = plan.store[item.case]
                state = plan.status(item.case) if item.case in plan.open_cases else "not planned"
                yield f"  {item.name}: {state}, {progress.closed_share:.1%} closed"
    if last + 1 < upper:
        yield f"  and every m from {last + 1} " + ("on" if upper == float("inf") else f"to {upper - 1:.0f}")
