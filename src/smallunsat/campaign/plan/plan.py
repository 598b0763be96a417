"""Which cases a config still needs, given the ledger.

A plan is made afresh whenever the store has changed. For each search it goes through the sizes between
the known bounds, and lists the cases that are not closed. Then it asks each kind of case (kinds/) for
further work, such as a certificate. The orchestrator gets the result as `goals`.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

from smallunsat.campaign.config.settings import PROBLEM_CHOICE, Config, Search
from smallunsat.campaign.kinds.added import FORMULA
from smallunsat.campaign.kinds.question import QUESTION
from smallunsat.campaign.kinds.registry import KINDS, formula_work, kind_of
from smallunsat.campaign.ledger.items import Item
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.campaign.plan.axioms import AXIOM_CLAUSES, axiom_searches
from smallunsat.campaign.plan.case_budgets import CaseBudgets
from smallunsat.campaign.plan.methods import items_of, recognised_item
from smallunsat.campaign.plan.search_plan import SearchPlan, Size
from smallunsat.campaign.plan.turns import in_turn, next_engines
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.family import Family
from smallunsat.orchestrator.plan import Goal, Level, Plan
from smallunsat.problems.cases import ProblemCase
from smallunsat.problems.plan import ProblemPlan
from smallunsat.store.progress import Progress
from smallunsat.store.store import Store
from smallunsat.support.errors import InputError
from smallunsat.theory.measures import CLAUSES

MAX_PLANNED_CASES = 200_000


class CampaignPlan(Plan[Any]):
    """Which cases the searches of a config still need, given the bounds that the store proves.

    It also passes on to the orchestrator what its `problems` need.
    """

    def __init__(self, config: Config, store: Store, also: Iterable[Family] = ()) -> None:
        """Plans the config's searches. `also` names further families to keep bounds for."""
        super().__init__(config, store)
        self.config = config
        for_axioms = [each for search in config.searches for each in axiom_searches(search)]
        searches = list(dict.fromkeys([*for_axioms, *config.searches]))
        self.ledger = Ledger(store, [*also, *(search.family for search in searches)])
        self._listed: dict[FormulaCase, Item] = {}
        self._budgets = CaseBudgets(store, config.limits.budget)
        self._turns: dict[FormulaCase, str] = {}
        self.searches = [SearchPlan(search, self._levels(search)) for search in searches]
        for plan in self.searches:
            if plan.search.share_budget and plan.levels:
                self._budgets.share(plan)
        further = [further for plan in self.searches for further in self._further(plan)]
        if any(search.is_compared for search in searches):
            self._turns = next_engines(self.searches, self._budgets, store)
            self.searches = [in_turn(plan, self._turns) for plan in self.searches]
        self.searches += further
        self.chosen = self._chosen()
        self.problems = ProblemPlan(config, store, config.problems, config.chosen_problems)

    def _chosen(self) -> list[SearchPlan]:
        """The searches that a run works on. A family's searches for axioms go with it."""
        families = self.config.only_families
        kinds = self.config.only_kinds
        known = sorted({PROBLEM_CHOICE, *(kind.chosen_as for kind in KINDS.values())})
        if unknown := kinds.difference(known):
            raise InputError(f"only_kinds: '{min(unknown)}' is not known; choose from {', '.join(known)}")
        axioms = {
            each
            for search in self.config.searches
            if search.family in families
            for each in axiom_searches(search)
        }
        if self.config.only_problems and not families:
            return []
        return [
            plan
            for plan in self.searches
            if not families or plan.search.family in families or plan.search in axioms
            if not kinds or KINDS[plan.kind].chosen_as in kinds
        ]

    @cached_property
    def goals(self) -> list[Goal]:
        """The chosen searches, in the form that the orchestrator packs into jobs, and the problems."""
        searches = [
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
        return [*searches, *self.problems.goals]

    @cached_property
    def due_cases(self) -> list[Any]:
        return [*(item.case for item in self.open_items), *self.problems.due_cases]

    def name_of(self, case: FormulaCase | ProblemCase) -> str:
        if isinstance(case, ProblemCase):
            return str(case)
        return self._listed[case].name if case in self._listed else Item.of(case).name

    def best_so_far(self, case: FormulaCase) -> str:
        return str(self.ledger.upper(case.family))

    def news_since(self, earlier: "CampaignPlan") -> list[str]:
        """The bounds that have moved."""
        lines = []
        for family, measure in [*((each, CLAUSES) for each in self.config.families), *self.config.measured]:
            lower, upper = self.ledger.bounds(family, measure)
            before = tuple(bound.value for bound in earlier.ledger.bounds(family, measure))
            if (lower.value, upper.value) != before:
                size = f"{lower} to {upper}" if lower.value < upper.value else f"exactly {lower}"
                lines.append(f"  {measure.title(family)}: {size}")
        return lines + self.problems.news_since(earlier.problems)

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
                items[progress.case] = recognised_item(progress.case)
        return sorted(items.values(), key=lambda i: (i.family, i.m, i.n or 0, i.profile, i.case.sort_key))

    @cached_property
    def shown_items(self) -> list[Item]:
        """The items that tables show, without needless work that neither failed nor timed out."""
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
        known = (
            *(case for plan in self.searches for case in plan.cases),
            *(progress.case for progress in formula_work(self.store)),
        )
        cases = {case for case in known if not kind_of(case).refutes}
        return list(map(Item.of, sorted(cases, key=lambda case: case.sort_key)))

    @cached_property
    def open_items(self) -> list[Item]:
        """The items that a run works on."""
        cases = {case for plan in self.chosen for case in plan.cases}
        return [item for item in (*self.items, *self.further_items) if item.case in cases]

    @cached_property
    def open_cases(self) -> dict[Any, str]:
        """All open cases, with the name of the engine for each."""
        engines = {case: plan.engine(case) for plan in reversed(self.searches) for case in plan.cases}
        return {**engines, **self.problems.open_cases}

    @property
    def closed_count(self) -> int:
        """A problem's point counts once it has its verdict, and its encoding does not count."""
        instances = (each.instance for each in self.problems.standings if each.instance)
        points = sum(self.store[case].is_closed for case in instances)
        return points + sum(self.progress(each.case).is_closed for each in formula_work(self.store))

    def progress(self, case: FormulaCase) -> Progress[FormulaCase]:
        """What a run goes on from. In a comparison, that is the work of the engine whose turn it is."""
        return self.store[case].by(self._turns.get(case, ""))

    def budget(self, case: FormulaCase | ProblemCase) -> float:
        """The CPU seconds that the case's `progress` may use in all."""
        if isinstance(case, ProblemCase):
            return self.problems.budget(case)
        return self._budgets.of_case(case, self._turns.get(case, ""))

    def status(self, case: FormulaCase) -> str:
        """The case's verdict, by whichever engine, or else how its `progress` stands."""
        known = self.store[case]
        return (known if known.is_closed else self.progress(case)).status(self.budget(case))

    def wants(self, case: FormulaCase, engine: str) -> bool:
        """Is work on it by that engine of use now?"""
        return case in self.open_cases and self._turns.get(case, "") in ("", engine)

    def is_due(self, case: FormulaCase, engine: str) -> bool:
        """Does a comparison still have that engine work on it?"""
        return self._budgets.is_granted(case, engine) and self._budgets.status(case, engine) == "pending"

    def _levels(self, search: Search) -> list[Size]:
        """The open questions of a search, size by size. It also grants them their budgets."""
        family = search.family
        is_auto = search.strategy == "auto"
        lower, upper = (bound.value for bound in self.ledger.cell_bounds(family, search.measure))
        first = lower if is_auto else search.measure.first_size(family)
        last = min(search.max_clauses, search.measure.last_size(family))
        # A range or a partial formula of the user's own is searched whatever is known of the family.
        if is_auto:
            last = min(last, upper - 1)
        elif search.measure.picks_cells or (search.min_clauses == 1 and not search.partial.clauses):
            last = min(last, upper)
        if first == math.inf or self.config.leaves_out(search):
            return []
        budget = 0 if search.share_budget else self._budgets.of_search(search)
        levels = []
        for m in range(max(int(first), search.min_clauses), int(last) + 1):
            items = [item for item in items_of(search, m) if not (is_auto and self._is_refuted(item))]
            self._listed |= {item.case: item for item in items}
            for item in items:
                self._budgets.grant(item.case, budget, search.compared_engine)
            if len(self._listed) > MAX_PLANNED_CASES:
                raise InputError(
                    f"searches: {family} takes the plan past the limit of {MAX_PLANNED_CASES:,} cases"
                )
            if unsettled := [
                item for item in items if not self.store[item.case].by(search.compared_engine).is_closed
            ]:
                levels.append(Size(m, unsettled))
            if any(self.store[item.case].witness for item in items):
                break
        return levels

    def _is_refuted(self, item: Item) -> bool:
        lowers = self.ledger.lowers
        return item.m < lowers.value(item.family) or bool(lowers.item(item))

    def _further(self, plan: SearchPlan) -> Iterator[SearchPlan]:
        """The open cases that the kinds add to a search, such as its catalogue or its certificate."""
        search = plan.search
        ledger = self.ledger
        is_search_over = all(
            self._budgets.status(item.case, search.compared_engine) == "timeout"
            for level in plan.levels[:1]
            for item in level.items
        )
        for kind in KINDS.values():
            if cases := kind.due(search, ledger, is_search_over):
                for case in cases:
                    self._budgets.grant(case, kind.budget(search) or self.config.limits.budget)
                level = Size(cases[0].m, list(map(Item.of, cases)))
                yield SearchPlan(search, [level], kind.name, kind.axioms(search, ledger))
