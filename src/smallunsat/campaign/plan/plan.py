"""Which cases a config still needs, given the ledger."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from smallunsat.campaign.config.settings import Config, Search
from smallunsat.campaign.kinds.added import FORMULA
from smallunsat.campaign.kinds.question import QUESTION
from smallunsat.campaign.kinds.registry import KINDS, kind_of
from smallunsat.campaign.ledger.items import METHODS, Item, least_mu1_size, lemma_method
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.campaign.plan.methods import items_of, method_of
from smallunsat.engines.registry import engine_for
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula
from smallunsat.formula.family import Family
from smallunsat.orchestrator.plan import LEAST_ALLOWANCE, Goal, Level, Plan
from smallunsat.store.progress import Progress
from smallunsat.store.store import Store
from smallunsat.support.errors import InputError
from smallunsat.theory import counting

MAX_PLANNED_CASES = 200_000
AXIOM_CLAUSES = 8
# A smaller share of a budget would mostly go into setting the engine up.
LEAST_SHARE = 10.0
# Cases that prove quick get smaller shares, so that a worker holds many: so many times the dearest so far.
SHARE_MARGIN = 4
_TURNS = ("pending", "error", "timeout")


@dataclass(frozen=True)
class Size:
    """The open cases of one search at one m."""

    m: int
    items: list[Item]


@dataclass(frozen=True)
class SearchPlan:
    search: Search
    levels: list[Size]
    kind: str = ""
    axioms: tuple[Formula, ...] = ()

    def engine(self, case: FormulaCase) -> str:
        # Cases with and without blocked-clause detection are to be compared, so they get one engine.
        like = case if all(self.search.detect_blocked) else replace(case, detect_blocked=False)
        return kind_of(case).engine or engine_for(like, self.search.engine).name

    def settles(self, other: "SearchPlan") -> bool:
        """Does this one search a wider family, whose "none" at some m spares the other that m?"""
        if self.kind or other.kind or not (self.levels and other.levels):
            return False
        wide = self.search.family
        narrow = other.search.family
        is_wider = wide.includes(narrow) and not narrow.includes(wide)
        return is_wider and self.search.strategy == other.search.strategy == "auto"

    @property
    def needs_smaller_refuted(self) -> bool:
        """Would its cases prove nothing while a smaller m is open?"""
        return self.search.strategy == "auto" and method_of(self.search) in ("rows", "reductions")


class CampaignPlan(Plan[FormulaCase]):
    """Which cases the searches of a config still need, given the bounds that the store proves."""

    def __init__(self, config: Config, store: Store, also: Iterable[Family] = ()) -> None:
        """`also` names families to keep bounds for, besides those searched."""
        super().__init__(config, store)
        self.config = config
        searches = list(
            dict.fromkeys([*(a for s in config.searches for a in axiom_searches(s)), *config.searches])
        )
        self.ledger = Ledger(store, [*also, *(search.family for search in searches)])
        self._listed: dict[FormulaCase, Item] = {}
        self._budgets: dict[tuple[FormulaCase, str], float] = {}
        self._turns: dict[FormulaCase, str] = {}
        self.searches = [SearchPlan(search, self._levels(search)) for search in searches]
        self._share_budgets()
        further = [further for plan in self.searches for further in self._further(plan)]
        if any(search.is_compared for search in searches):
            self._take_turns()
        self.searches += further
        self.chosen = self._chosen()

    def _take_turns(self) -> None:
        """Compared engines work on a case one after another, so each case stays with one search's lane.

        One that has failed waits for the others. A case that is closed waits for none that has run out.
        """
        lanes: dict[FormulaCase, list[str]] = {}
        for plan in self.searches:
            for item in (item for level in plan.levels for item in level.items):
                lanes.setdefault(item.case, []).append(plan.search.lane)
        for case, waiting in lanes.items():
            states = {lane: self._status_in(lane, case) for lane in waiting}
            lane = min(states, key=lambda each: _TURNS.index(states[each]))
            if states[lane] != "timeout" or not self.store[case].is_closed:
                self._turns[case] = lane
        for index, plan in enumerate(self.searches):
            levels = (
                Size(
                    level.m, [each for each in level.items if self._turns.get(each.case) == plan.search.lane]
                )
                for level in plan.levels
            )
            self.searches[index] = replace(plan, levels=[level for level in levels if level.items])

    def _chosen(self) -> list[SearchPlan]:
        """Those that a run works on. A family's searches for axioms go with it."""
        families, kinds = self.config.only_families, self.config.only_kinds
        known = sorted({kind.choice for kind in KINDS.values()})
        for kind in kinds.difference(known):
            raise InputError(f"only_kinds: '{kind}' is not known; choose from {', '.join(known)}")
        axioms = {
            each
            for search in self.config.searches
            if search.family in families
            for each in axiom_searches(search)
        }
        return [
            plan
            for plan in self.searches
            if not families or plan.search.family in families or plan.search in axioms
            if not kinds or KINDS[plan.kind].choice in kinds
        ]

    @cached_property
    def goals(self) -> list[Goal]:
        return [
            Goal(
                [Level(level.m, [item.case for item in level.items]) for level in plan.levels],
                plan.engine,
                plan.axioms,
                finishes_levels=plan.search.strategy != "auto",
                needs_lower_levels=plan.needs_smaller_refuted,
                wider=[index for index, other in enumerate(self.chosen) if other.settles(plan)],
                budget_key=self.budget_key(plan),
            )
            for plan in self.chosen
        ]

    @cached_property
    def due_cases(self) -> list[FormulaCase]:
        return [item.case for item in self.open_items]

    def name_of(self, case: FormulaCase) -> str:
        return self._listed[case].name if case in self._listed else Item.of(case).name

    def best_so_far(self, case: FormulaCase) -> str:
        return str(self.ledger.upper(case.family))

    def news_since(self, earlier: "CampaignPlan") -> list[str]:
        """The bounds that have moved."""
        lines = []
        for family in self.config.families:
            lower = self.ledger.lower(family)
            upper = self.ledger.upper(family)
            before = earlier.ledger.lower(family).value, earlier.ledger.upper(family).value
            if (lower.value, upper.value) != before:
                size = f"{lower} to {upper}" if lower.value < upper.value else f"exactly {lower}"
                lines.append(f"  {family}: {size}")
        return lines

    def budget_key(self, plan: SearchPlan) -> str:
        """The key of the config that gives the search its budget."""
        search = plan.search
        if not KINDS[plan.kind].budget(search):
            return Goal.budget_key
        name = "construct" if plan.kind == "construction" and search.construct_budget else "budget"
        if search not in self.config.searches:
            # A search for axioms has the budget of the search that it serves.
            search = next(each for each in self.config.searches if search in axiom_searches(each))
        return f"`{name}` in the search for {search.family}"

    @cached_property
    def families(self) -> list[Family]:
        """Those that tables and reports show: the config's, and then the others that the store has.

        Work that a search of the config does on the side gives its family no place here. Nor does an
        added formula that is the witness of another family.
        """
        axioms = {each.family for search in self.config.searches for each in axiom_searches(search)}
        searched = {item.family for item in self.items if item.family not in axioms or item.m > AXIOM_CLAUSES}
        stored = searched | {item.family for item in self.further_items}
        witnesses = {self.ledger.upper(family).witness for family in {*self.config.families, *stored}}
        added = (each for each in self.store.of_kind(FORMULA) if not witnesses.issuperset(each.finds))
        stored |= {each.case.family for each in added}
        return list(dict.fromkeys([*self.config.families, *sorted(stored)]))

    @cached_property
    def items(self) -> list[Item]:
        """Every case without a kind that is planned or in the store."""
        items = dict(self._listed)
        for progress in self.store.of_kind(QUESTION):
            if progress.case not in items:
                items[progress.case] = _recognised(progress.case)
        return sorted(items.values(), key=lambda i: (i.family, i.m, i.n or 0, i.profile, i.case.sort_key))

    @cached_property
    def shown_items(self) -> list[Item]:
        """Without work that was begun and then turned out needless, unless it failed or timed out."""
        return [i for i in self.items if i.case in self.open_cases or self.status(i.case) != "pending"]

    @cached_property
    def sub_cases(self) -> dict[FormulaCase, list[Item]]:
        """The items that are sub-cases, under the hard-coded-row case that each is part of."""
        groups: dict[object, list[Item]] = {}
        for item in (item for item in self.items if item.is_finer):
            groups.setdefault((item.split, item.m, item.n, item.case.detect_blocked), []).append(item)
        return {group[0].parent().case: group for group in groups.values()}

    @cached_property
    def further_items(self) -> list[Item]:
        """Every case with a kind that is planned or in the store."""
        known = (*self.open_cases, *(progress.case for progress in self.store.of_kind()))
        cases = {case for case in known if not kind_of(case).refutes}
        return list(map(Item.of, sorted(cases, key=lambda case: case.sort_key)))

    @cached_property
    def open_items(self) -> list[Item]:
        """Those that a run works on."""
        cases = {item.case for plan in self.chosen for level in plan.levels for item in level.items}
        return [item for item in (*self.items, *self.further_items) if item.case in cases]

    @cached_property
    def open_cases(self) -> dict[FormulaCase, str]:
        """With the engine for each."""
        return {
            item.case: plan.engine(item.case)
            for plan in reversed(self.searches)
            for level in plan.levels
            for item in level.items
        }

    def progress(self, case: FormulaCase) -> Progress[FormulaCase]:
        """What a run goes on from. In a comparison, that is the work of the engine whose turn it is."""
        return self.store[case].by(self._turns.get(case, ""))

    def budget(self, case: FormulaCase) -> float:
        """For its `progress`."""
        return self._budgets.get((case, self._turns.get(case, "")), self.config.limits.budget)

    def status(self, case: FormulaCase) -> str:
        """Its verdict, by whichever engine, or else how its `progress` stands."""
        known = self.store[case]
        return (known if known.is_closed else self.progress(case)).status(self.budget(case))

    def wants(self, case: FormulaCase, engine: str) -> bool:
        """Is work on it by that engine of use now?"""
        return case in self.open_cases and self._turns.get(case, "") in ("", engine)

    def is_due(self, case: FormulaCase, engine: str) -> bool:
        """Does a comparison still have that engine work on it?"""
        return (case, engine) in self._budgets and self._status_in(engine, case) == "pending"

    def _status_in(self, lane: str, case: FormulaCase) -> str:
        return self.store[case].by(lane).status(self._budgets[case, lane])

    def _levels(self, search: Search) -> list[Size]:
        family, is_auto = search.family, search.strategy == "auto"
        upper = self.ledger.upper(family).value
        first = self.ledger.lower(family).value if is_auto else counting.fewest_clauses(family)
        last = min(search.max_clauses, counting.most_clauses(family))
        # A range or a partial formula of the user's own is searched whatever is known of the family.
        if is_auto or (search.min_clauses == 1 and not search.partial.clauses):
            last = min(last, upper - is_auto)
        if first == math.inf or (
            search.lane and search.lane not in (self.config.only_engines or [search.lane])
        ):
            return []
        levels = []
        for m in range(max(int(first), search.min_clauses), int(last) + 1):
            items = [item for item in items_of(search, m) if not (is_auto and self.ledger.lowers.item(item))]
            self._listed |= {item.case: item for item in items}
            for item in items:
                self._grant(item.case, 0 if search.share_budget else self._budget_of(search), search.lane)
            if len(self._listed) > MAX_PLANNED_CASES:
                raise InputError(
                    f"searches: {family} takes the plan past the limit of {MAX_PLANNED_CASES:,} cases"
                )
            if unsettled := [item for item in items if not self.store[item.case].by(search.lane).is_closed]:
                levels.append(Size(m, unsettled))
            if any(self.store[item.case].witness for item in items):
                break
        return levels

    def _budget_of(self, search: Search) -> float:
        return search.budget or self.config.limits.budget

    def _grant(self, case: FormulaCase, budget: float, lane: str = "") -> None:
        """A case that several searches ask for gets the largest of their budgets."""
        self._budgets[case, lane] = max(budget, self._budgets.get((case, lane), 0))

    def _share_budgets(self) -> None:
        """What such a search has left goes to its first open cases. What they save goes on to the next."""
        for plan in (plan for plan in self.searches if plan.search.share_budget and plan.levels):
            search = plan.search
            sizes = range(search.min_clauses, plan.levels[-1].m + 1)
            cases = (item.case for m in sizes for item in items_of(search, m))
            costs = [self.store[case].by(search.lane).cpu_seconds for case in cases]
            left, share = self._budget_of(search) - sum(costs), LEAST_SHARE
            if any(costs):
                share = min(share, max(LEAST_ALLOWANCE, SHARE_MARGIN * max(costs)))
            waiting = [item.case for level in plan.levels for item in level.items]
            funded = waiting[: max(1, int(left / share))] if left > 0 else []
            for case in funded:
                own = self.store[case].by(search.lane).cpu_seconds
                self._grant(case, own + left / len(funded), search.lane)

    def _further(self, plan: SearchPlan) -> Iterator[SearchPlan]:
        search, ledger = plan.search, self.ledger
        is_at_rest = all(
            self._status_in(search.lane, item.case) == "timeout"
            for level in plan.levels[:1]
            for item in level.items
        )
        for kind in KINDS.values():
            if cases := kind.due(search, ledger, is_at_rest):
                for case in cases:
                    self._grant(case, kind.budget(search) or self.config.limits.budget)
                level = Size(cases[0].m, list(map(Item.of, cases)))
                yield SearchPlan(search, [level], kind.name, kind.axioms(search, ledger))


def axiom_searches(search: Search) -> list[Search]:
    """Small stairway formulas to build on, for a family that MU(1) serves badly or not at all."""
    family = search.family
    if search.strategy != "auto" or family.stairway or family.total <= family.k:
        return []
    if family.k < 4 and least_mu1_size(family) < math.inf:
        return []
    runs = [(1,) * length for length in range(1, min(family.frequent + 1, AXIOM_CLAUSES) + 1)]
    stairways = runs + [(family.k - 1, *run) for run in runs if len(run) < family.frequent]
    return [
        Search(family.with_stairway(each), AXIOM_CLAUSES, engine=search.engine, budget=search.budget)
        for each in stairways
        # The ledger builds and verifies a formula for each family, also if it has no case to search.
        if counting.fewest_clauses(family.with_stairway(each)) <= AXIOM_CLAUSES
    ]


def _recognised(case: FormulaCase) -> Item:
    """What a stored case stands for, when the config no longer says."""
    family = case.family.with_stairway(())
    if case.is_plain or case.n is None or not (method := lemma_method(family)):
        return Item.of(case)
    grown = 0 if case.surplus is None else 1 + 2 * case.surplus
    for item in METHODS[method](family, case.m + grown, case.n + grown):
        if finer := item.finer_item(case):
            return finer
        if replace(item.case, detect_blocked=case.detect_blocked) == case:
            return replace(item, case=case)
    return Item.of(case)
