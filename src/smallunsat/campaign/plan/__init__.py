"""Which cases a config still needs, given the ledger."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from smallunsat.campaign.config.settings import Config, Search
from smallunsat.campaign.kinds import KINDS, engine_named, kind_of
from smallunsat.campaign.kinds.added import FORMULA
from smallunsat.campaign.ledger import Ledger
from smallunsat.campaign.ledger.items import METHODS, Item, least_mu1_size, lemma_method
from smallunsat.campaign.plan.methods import items_of, method_of
from smallunsat.campaign.store import Store, case_order
from smallunsat.campaign.store.progress import Progress
from smallunsat.engines import engine_for
from smallunsat.formula.case import Case
from smallunsat.formula.cnf import Formula
from smallunsat.formula.family import Family
from smallunsat.support.errors import InputError
from smallunsat.theory import counting

MAX_PLANNED_CASES = 200_000
AXIOM_CLAUSES = 8
# A smaller share of a budget would mostly go into setting the engine up.
LEAST_SHARE = 10.0
# Cases that prove quick get smaller shares, so that a worker holds many: so many times the dearest so far.
SHARE_MARGIN = 4
# No task is given fewer seconds, so a smaller share would overdraw the budget.
LEAST_ALLOWANCE = 0.5
_TURNS = ("pending", "error", "timeout")


@dataclass(frozen=True)
class Level:
    """The open cases of one search at one m."""

    m: int
    items: list[Item]


@dataclass(frozen=True)
class SearchPlan:
    search: Search
    levels: list[Level]
    kind: str = ""
    axioms: tuple[Formula, ...] = ()

    def engine(self, case: Case) -> str:
        # Cases with and without blocked-clause detection are to be compared, so they get one engine.
        like = case if all(self.search.detect_blocked) else replace(case, detect_blocked=False)
        return kind_of(case).engine or engine_for(like, self.search.engine).name

    @property
    def needs_smaller_refuted(self) -> bool:
        """Would its cases prove nothing while a smaller m is open?"""
        return self.search.strategy == "auto" and method_of(self.search) in ("rows", "reductions")


class Plan:
    def __init__(self, config: Config, store: Store, also: Iterable[Family] = ()) -> None:
        """`also` names families to keep bounds for, besides those searched."""
        self.config, self.store = config, store
        searches = list(
            dict.fromkeys([*(a for s in config.searches for a in axiom_searches(s)), *config.searches])
        )
        self.ledger = Ledger(store, [*also, *(search.family for search in searches)])
        self._listed: dict[Case, Item] = {}
        self._budgets: dict[tuple[Case, str], float] = {}
        self._turns: dict[Case, str] = {}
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
        lanes: dict[Case, list[str]] = {}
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
                Level(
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
        for progress in self.store:
            if progress.case not in items:
                items[progress.case] = _recognised(progress.case)
        return sorted(items.values(), key=lambda i: (i.family, i.m, i.n or 0, i.profile, case_order(i.case)))

    @cached_property
    def shown_items(self) -> list[Item]:
        """Without work that was begun and then turned out needless, unless it failed or timed out."""
        return [i for i in self.items if i.case in self.open_cases or self.status(i.case) != "pending"]

    @cached_property
    def sub_cases(self) -> dict[Case, list[Item]]:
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
        return list(map(Item.of, sorted(cases, key=case_order)))

    @cached_property
    def open_items(self) -> list[Item]:
        """Those that a run works on."""
        cases = {item.case for plan in self.chosen for level in plan.levels for item in level.items}
        return [item for item in (*self.items, *self.further_items) if item.case in cases]

    @cached_property
    def open_cases(self) -> dict[Case, str]:
        """With the engine for each."""
        return {
            item.case: plan.engine(item.case)
            for plan in reversed(self.searches)
            for level in plan.levels
            for item in level.items
        }

    def tree(self, case: Case) -> str:
        """The tree in which the case would go on, or else the last one that it was searched in."""
        progress = self.progress(case)
        return (
            progress.tree_for(engine_named(self.open_cases[case]))
            if case in self.open_cases
            else progress.last_tree
        )

    def progress(self, case: Case) -> Progress:
        """What a run goes on from. In a comparison, that is the work of the engine whose turn it is."""
        return self.store[case].by(self._turns.get(case, ""))

    def budget(self, case: Case) -> float:
        """For its `progress`."""
        return self._budgets.get((case, self._turns.get(case, "")), self.config.limits.budget)

    def status(self, case: Case) -> str:
        """Its verdict, by whichever engine, or else how its `progress` stands."""
        known = self.store[case]
        return (known if known.is_closed else self.progress(case)).status(self.budget(case))

    def wants(self, case: Case, engine: str) -> bool:
        """Is work on it by that engine of use now?"""
        return case in self.open_cases and self._turns.get(case, "") in ("", engine)

    def is_due(self, case: Case, engine: str) -> bool:
        """Does a comparison still have that engine work on it?"""
        return (case, engine) in self._budgets and self._status_in(engine, case) == "pending"

    def _status_in(self, lane: str, case: Case) -> str:
        return self.store[case].by(lane).status(self._budgets[case, lane])

    def _levels(self, search: Search) -> list[Level]:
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
                levels.append(Level(m, unsettled))
            if any(self.store[item.case].witness for item in items):
                break
        return levels

    def _budget_of(self, search: Search) -> float:
        return search.budget or self.config.limits.budget

    def _grant(self, case: Case, budget: float, lane: str = "") -> None:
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
                level = Level(cases[0].m, list(map(Item.of, cases)))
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


def _recognised(case: Case) -> Item:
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
