"""Where a campaign stands, also while it runs."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from smallunsat.campaign.engine_counts import EngineStatus, engine_status, engines_of, whole_items
from smallunsat.campaign.forecasts import CaseForecast, forecast_words, forecastable, forecasts
from smallunsat.campaign.kinds.base import FormulaKind
from smallunsat.campaign.kinds.registry import KINDS
from smallunsat.campaign.ledger.items import Item
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.problem_status import ProblemStatus, problem_statuses
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.orchestrator.forecast.probes import Forecast
from smallunsat.orchestrator.forecast.shares import done_share, share_words
from smallunsat.orchestrator.job_folder import JobFolder
from smallunsat.orchestrator.logs import Logs
from smallunsat.support.units import format_duration


@dataclass(frozen=True)
class FamilyStatus:
    """A family's bounds, and how its cases stand.

    Each case counts once: as closed, running, timeout, failed or else open.

    `estimated_seconds_left` is None unless each open case has a forecast. `forecast_seconds` adds up those
    that there are. Nothing is guessed, so `is_guess` is always false. If several engines search the family,
    `engines` says how far each got by itself.
    """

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
    is_guess: bool = False
    forecast_seconds: float | None = None
    restrict: str = ""
    engines: tuple[EngineStatus, ...] = ()


@dataclass(frozen=True)
class Unfinished:
    """A case that was begun and is still open."""

    case: str
    status: str
    closed_share: float
    cpu_seconds: float
    kind: str = ""
    done_share: float | None = None
    forecast: Forecast | None = None

    @property
    def has_end(self) -> bool:
        return KINDS.get(self.kind, FormulaKind).has_end

    @property
    def words(self) -> str:
        so_far = f"{self.status} after {format_duration(self.cpu_seconds)}"
        if not self.forecast:
            return f"{so_far}, time left unknown" if self.has_end else so_far
        return f"{so_far}, {share_words(self.done_share)} done, {forecast_words(self.forecast)} left"


@dataclass(frozen=True)
class FailedJob:
    """A job's failure on a case. `is_mended` says that later work on the case went well."""

    case: str
    job: str
    cause: str
    detail: str
    log: str
    is_mended: bool


@dataclass(frozen=True)
class Status:
    """All that `smallunsat status` shows.

    `can_forecast_more` says that an open case lacks a forecast which probing could give. The store has
    so many `other_problem_cases`, which are no point of the config's `problems`.
    """

    families: list[FamilyStatus]
    unfinished: list[Unfinished]
    failures: list[FailedJob]
    running_jobs: int = 0
    waiting_jobs: int = 0
    forecasts: list[CaseForecast] = field(default_factory=list)
    can_forecast_more: bool = False
    problems: list[ProblemStatus] = field(default_factory=list)
    other_problem_cases: int = 0


def status_of(plan: CampaignPlan, job_folder: JobFolder | None = None, forecast_seconds: float = 0) -> Status:
    """Describes a campaign from its plan and the heartbeats of its jobs.

    Without a job folder and without time to forecast, it describes the store alone.
    """
    store = plan.store
    probed = forecasts(plan, forecast_seconds)
    ended = {name for name, record in store.records.items() if record.final}
    jobs = [job for job in job_folder.jobs() if job.name not in ended] if job_folder else []
    given = job_folder.heartbeats([job.name for job in jobs]) if job_folder else {}
    heartbeats = [given.get(job.name) for job in jobs]
    running = {heartbeat.case for heartbeat in heartbeats if heartbeat and heartbeat.is_fresh}

    def state(case: Any) -> str:
        progress = plan.progress(case)
        if progress.is_closed:
            return "closed"
        if case.id in running:
            return "running"
        if case not in plan.open_cases:
            return "needless"
        return {"error": "failed", "timeout": "timeout"}.get(progress.status(plan.budget(case)), "open")

    names: dict[Any, str] = {item.case: item.name for item in (*plan.items, *plan.further_items)}
    names |= {case: str(case) for standing in plan.problems.standings for case in standing.cases}
    probed_seconds = {case: known.cpu_seconds for case, known in probed.items()}
    engines = _engine_statuses(plan, running)
    families = []
    for family, items in items_by_family(plan).items():
        tally = Counter(state(item.case) for item in items)
        left = seconds_left(plan, items, probed_seconds)
        known = [item for item in items if item.case in probed]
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
                left,
                forecast_seconds=seconds_left(plan, known, probed_seconds) if known else None,
                restrict=family.restrict_name,
                engines=engines.get(family, ()),
            )
        )
    unfinished = [
        Unfinished(
            name,
            state(case),
            plan.progress(case).closed_share,
            plan.progress(case).cpu_seconds,
            case.kind,
            done_share(plan.progress(case), plan.tree(case), probed.get(case)),
            probed.get(case),
        )
        for case, name in names.items()
        if state(case) not in ("closed", "needless") and (case in store or state(case) == "running")
    ]
    logs = Logs(store.root.parent / "logs")
    failures = [
        FailedJob(
            name, each.job, failure.cause, failure.detail, logs.place_of(failure.log), state(case) != "failed"
        )
        for case, name in names.items()
        for each in store[case].attempts
        if (failure := each.failure)
    ]
    costs = [
        CaseForecast(name, case.id, **asdict(probed[case])) for case, name in names.items() if case in probed
    ]
    own = [heartbeat for job, heartbeat in zip(jobs, heartbeats, strict=True) if not job.leader]
    alive = sum(heartbeat.is_fresh for heartbeat in own if heartbeat)
    can_forecast_more = any(case not in probed for case in forecastable(plan))
    return Status(
        families,
        unfinished,
        failures,
        alive,
        own.count(None),
        costs,
        can_forecast_more,
        problem_statuses(plan.problems, running),
        len(plan.problems.other_instances),
    )


def _engine_statuses(plan: CampaignPlan, running: set[str]) -> dict[Family, tuple[EngineStatus, ...]]:
    """How far each engine got by itself.

    For the families that several engines search. Constructions and certificates have their own engines.
    """
    searched: dict[Family, list[Item]] = {}
    for item in whole_items(plan):
        searched.setdefault(item.family, []).append(item)
    statuses = {}
    for family, items in searched.items():
        if len(engines_of(plan, items)) > 1:
            items += [item for item in plan.further_items if item.family == family]
            statuses[family] = tuple(
                engine_status(plan, items, engine, running) for engine in engines_of(plan, items)
            )
    return statuses


def items_by_family(plan: CampaignPlan) -> dict[Family, list[Item]]:
    grouped: dict[Family, list[Item]] = {family: [] for family in plan.families}
    for item in (*plan.items, *plan.further_items):
        grouped.setdefault(item.family, []).append(item)
    return grouped


def seconds_left(plan: CampaignPlan, items: list[Item], probed: Mapping[FormulaCase, float]) -> float | None:
    """The CPU seconds that the open cases among the items still need.

    None unless each open case has a forecast. It is 0 only if none is open.
    """
    cases = {item.case for item in items if item.case in plan.open_cases}
    if any(case not in probed for case in cases):
        return None
    return round(sum((max(probed[case], 0.001) for case in cases), 0.0), 3)
