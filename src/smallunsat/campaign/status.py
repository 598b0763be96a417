"""Where a campaign stands, also while it runs."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from itertools import groupby

from smallunsat.campaign.forecasts import CaseForecast, forecasts
from smallunsat.campaign.jobs import JobBoard
from smallunsat.campaign.plan import Plan
from smallunsat.campaign.plan.methods import Item
from smallunsat.engines.forecast import Forecast
from smallunsat.formula.case import CONSTRUCTION, Case
from smallunsat.formula.family import Family
from smallunsat.units import format_duration

# The first few m take next to no time, so their ratios mean little.
MOST_GROWTH = 30


@dataclass(frozen=True)
class FamilyStatus:
    """Each case counts once: as closed, running, timeout, failed or else open."""

    family: str
    stairway: str
    lower: str
    upper: str
    closed: int
    open: int
    running: int
    timeout: int
    failed: int
    cpu_seconds: float
    estimated_seconds_left: float | None


@dataclass(frozen=True)
class Unfinished:
    case: str
    status: str
    closed_share: float
    cpu_seconds: float
    kind: str = ""

    @property
    def words(self) -> str:
        spent = format_duration(self.cpu_seconds)
        if self.kind == CONSTRUCTION:  # which has no end, and so no share
            return f"{self.status} after {spent}"
        return f"{self.status}, {min(self.closed_share, 0.999):.1%} closed in {spent}"


@dataclass(frozen=True)
class FailedJob:
    """`is_mended` says that later work on the case went well."""

    case: str
    job: str
    cause: str
    detail: str
    log: str
    is_mended: bool


@dataclass(frozen=True)
class Status:
    families: list[FamilyStatus]
    unfinished: list[Unfinished]
    failures: list[FailedJob]
    running_jobs: int = 0
    waiting_jobs: int = 0
    forecasts: list[CaseForecast] = field(default_factory=list)


def status_of(plan: Plan, board: JobBoard | None = None, forecast_seconds: float = 0) -> Status:
    """Without a board and without time to forecast, it describes the store alone."""
    store, probed = plan.store, forecasts(plan, forecast_seconds) if forecast_seconds else {}
    jobs = (
        [job for job in board.jobs() if not (r := store.records.get(job.name)) or not r.final]
        if board
        else []
    )
    beats = [board.heartbeat(job.name) for job in jobs] if board else []
    running = [beat.case for beat in beats if beat and beat.is_fresh]

    def state(item: Item) -> str:
        progress = store[item.case]
        if progress.is_closed:
            return "closed"
        if item.case.id in running:
            return "running"
        if item.case not in plan.open_cases:
            return "needless"
        return {"error": "failed", "timeout": "timeout"}.get(plan.status(item.case), "open")

    every_item = [*plan.items, *plan.further_items]
    grouped: dict[Family, list[Item]] = {}
    for item in every_item:
        grouped.setdefault(item.family, []).append(item)
    families = []
    for family in dict.fromkeys([*plan.config.families, *grouped]):
        items = grouped.get(family, [])
        tally = Counter(map(state, items))
        families.append(
            FamilyStatus(
                family.name,
                family.stairway_name,
                str(plan.ledger.lower(family)),
                str(plan.ledger.upper(family)),
                tally["closed"],
                tally["open"],
                tally["running"],
                tally["timeout"],
                tally["failed"],
                round(sum(store[item.case].cpu_seconds for item in items), 3),
                _seconds_left(plan, items, probed),
            )
        )
    unfinished = [
        Unfinished(
            item.name,
            state(item),
            store[item.case].closed_share,
            store[item.case].cpu_seconds,
            item.case.kind,
        )
        for item in every_item
        if state(item) not in ("closed", "needless") and (item.case in store or state(item) == "running")
    ]
    failures = [
        FailedJob(item.name, each.job, failure.cause, failure.detail, failure.log, state(item) != "failed")
        for item in every_item
        for each in store[item.case].attempts
        if (failure := each.failure)
    ]
    costs = [
        CaseForecast(item.name, item.case.id, **asdict(probed[item.case]))
        for item in every_item
        if item.case in probed
    ]
    return Status(families, unfinished, failures, len(running), beats.count(None), costs)


def _seconds_left(plan: Plan, items: list[Item], probed: dict[Case, Forecast]) -> float | None:
    """By probes where there are some. Otherwise each m is taken to cost more by the factor last seen.

    With nothing to go by but an open case, its closed share is used, which is a far worse guide.
    """
    further = [item.case for item in items if item.case.kind and item.case in plan.open_cases]
    if any(case.kind != CONSTRUCTION and case not in probed for case in further):
        return None
    left = sum(
        probed[case].cpu_seconds
        if case in probed
        else max(0.0, plan.budget(case) - plan.store[case].cpu_seconds)
        for case in further
    )
    costs: list[tuple[int, float]] = []
    for m, level in groupby((item for item in items if not item.case.kind), key=lambda item: item.m):
        progresses = [plan.store[item.case] for item in level]
        total = spent = sum(progress.cpu_seconds for progress in progresses)
        waiting = [progress for progress in progresses if progress.case in plan.open_cases]
        if all(progress.case in probed for progress in waiting):
            total += sum(probed[progress.case].cpu_seconds for progress in waiting)
        elif len(costs) >= 2:
            (m0, cost0), (m1, cost1) = costs[-2:]
            trend = cost1 * min(max(1.0, cost1 / cost0), MOST_GROWTH) ** ((m - m1) / (m1 - m0))
            total = trend if trend > spent else 2 * spent  # past the trend, it is taken to be half done
        elif all(progress.closed_share for progress in waiting):
            total += sum(progress.cpu_seconds * (1 / progress.closed_share - 1) for progress in waiting)
        else:
            return None
        left += total - spent
        if total:
            costs.append((m, total))
    return round(left, 3)
