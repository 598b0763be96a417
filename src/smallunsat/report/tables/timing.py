"""What a table may say of the time of a case: one engine's, as measured, with how far it got."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from smallunsat.campaign.ledger.items import Item
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.case import FormulaCase
from smallunsat.orchestrator.forecast.shares import joint_share, share_words
from smallunsat.report.formats.table import Style
from smallunsat.store.progress import Progress
from smallunsat.store.store import Store
from smallunsat.support.units import format_duration

# How a table counts the time of a case: as measured, or normalised.
Clock = Callable[[Progress], float]
BY_WHOLE = "†"
SUMMED = "*"
BUILT = "known"
_WORDS = {"error": "error", "pending": "?", "planned": "to run", "lemma": "lemma", "needless": "needless"}


@dataclass(frozen=True)
class Timing:
    """A case's outcome and time, as a table shows them.

    Of a case that was stopped, `done` is the done share, if known.

    It `names_engine` where it stands among the times of other engines.
    """

    style: Style
    seconds: float = 0.0
    mark: str = ""
    done: float | None = None
    engines: frozenset[str] = frozenset()
    names_engine: bool = False

    @property
    def text(self) -> str:
        """The entry in a table.

        >>> Timing("timeout", 80, done=0.9999).text, Timing("found", 2).text, Timing("found", mark="†").text
        ('t.o. 1.3m (99%)', '2s found', 'found†')
        """
        return self._words + self.engine_note

    @property
    def engine_note(self) -> str:
        return f" {'+'.join(sorted(self.engines))}" if self.names_engine and self.engines else ""

    @property
    def _words(self) -> str:
        time = format_duration(self.seconds) + self.mark
        if self.style == "timeout":
            return f"t.o. {time}" if self.done is None else f"t.o. {time} ({share_words(self.done)})"
        if self.style == "found" and self.mark == BY_WHOLE:
            return f"found{self.mark}"
        if self.mark in (BUILT, BY_WHOLE):
            return self.mark
        return {**_WORDS, "plain": time, "found": f"{time} found"}.get(self.style, "")


def name_engines(cells: Iterable[list[Timing]]) -> None:
    """Makes each time in the cells of a table name its engine, unless they all have the same one."""
    cells = list(cells)
    if len({engine for cell in cells for timing in cell for engine in timing.engines}) > 1:
        for cell in cells:
            cell[:] = [replace(timing, names_engine=True) for timing in cell]


def cpu_seconds(progress: Progress) -> float:
    return progress.cpu_seconds


def measured(progress: Progress, engine: str | None = None) -> Progress:
    """One engine's attempts, up to that which closed the case. Solving it again adds nothing to its time.

    By default the engine is the one that got furthest, and of those the first to try.
    """
    if engine is None:
        runs = [measured(progress, name) for name in progress.engines]
        best = max(runs, key=lambda run: (run.is_closed, run.closed_share), default=progress)
        # Engines that share a search tree can close a case between them.
        return best if best.is_closed == progress.is_closed else progress
    return progress.by(engine).until_closed()


def timing_of(
    runs: list[Progress],
    clock: Clock = cpu_seconds,
    mark: str = "",
    unbegun: int = 0,
) -> Timing:
    """The joint timing of runs that together stand for one case, which has `unbegun` further parts."""
    engines = frozenset(engine for run in runs for engine in run.engines)
    timing = Timing("plain", sum(map(clock, runs)), mark, engines=engines)
    if any(run.witness for run in runs):
        return replace(timing, style="found")
    if all(run.is_none for run in runs) and not unbegun:
        return timing
    if not any(run.attempts for run in runs):
        return Timing("pending")
    style: Style = "error" if any(run.failure for run in runs) else "timeout"
    return replace(timing, style=style, done=None if unbegun else joint_share(runs))


def planned_timing(plan: CampaignPlan, item: Item, engine: str | None = None) -> Timing:
    """The item's own time, or if that did not close it, the sum over the sub-cases that were begun."""
    parts = [each.case for each in plan.sub_cases.get(item.case, ())]
    return timing_with_parts(plan.store, item, parts, engine)


def timing_with_parts(store: Store, item: Item, parts: list[FormulaCase], engine: str | None) -> Timing:
    """The timing of an item whose sub-cases are these `parts`."""
    whole = measured(store[item.case], engine)
    runs = [] if whole.is_closed else [measured(store[case], engine) for case in parts if case in store]
    if any(run.attempts for run in runs):
        return timing_of(runs, mark=SUMMED, unbegun=item.part_count - len(runs))
    return timing_of([whole])
