"""What a client tells the controller about the work that is open.

The controller asks for a new plan whenever the store has changed. So a plan never changes, and a client needs
no state of its own between two of them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic

from smallunsat.orchestrator.settings import Settings
from smallunsat.search.case import AnyCase, Case, Witness
from smallunsat.store.progress import Progress
from smallunsat.store.store import Store

# No task is given fewer seconds, as they would go into setting its engine up.
LEAST_ALLOWANCE = 0.5


@dataclass(frozen=True)
class Level:
    """Open cases that can be worked on side by side. Of a goal's levels, the lowest `number` comes first."""

    number: int
    cases: Sequence[Case]


@dataclass(frozen=True)
class Goal:
    """Levels that are searched in order until one has a witness, such as the sizes of a formula.

    `engine_for` names the engine for each of its cases, and `axioms` are earlier finds for it to build on.
    """

    levels: Sequence[Level]
    engine_for: Callable[[Any], str]
    axioms: tuple[Witness, ...] = ()
    # A witness does not spare the other cases of its own level.
    finishes_levels: bool = True
    # A level would prove nothing while a lower one is open.
    needs_lower_levels: bool = False
    # The indexes in `Plan.goals` of the goals whose levels settle the same levels of this one.
    wider: Sequence[int] = ()
    # What a user has to raise, for its cases to get more CPU time.
    budget_key: str = "limits.budget"


class Plan(Generic[AnyCase]):
    """The open cases, given the store. A subclass has to supply the `goals`, and may refine the rest."""

    def __init__(self, settings: Settings, store: Store) -> None:
        self.settings = settings
        self.store = store

    @cached_property
    def goals(self) -> Sequence[Goal]:
        """The goals that a run works on."""
        raise NotImplementedError

    @cached_property
    def due_cases(self) -> list[AnyCase]:
        """The cases of the goals."""
        cases: list[Any] = [case for goal in self.goals for level in goal.levels for case in level.cases]
        return list(dict.fromkeys(cases))

    @cached_property
    def open_cases(self) -> dict[AnyCase, str]:
        """The open cases, with the engine for each. A client may add cases that this run leaves out."""
        levels = ((goal, level) for goal in reversed(self.goals) for level in goal.levels)
        engines: dict[Any, str] = {
            case: goal.engine_for(case) for goal, level in levels for case in level.cases
        }
        return engines

    @property
    def closed_count(self) -> int:
        """How many cases the progress line calls closed."""
        return sum(self.progress(each.case).is_closed for each in self.store.of_kind())

    def progress(self, case: AnyCase) -> Progress[AnyCase]:
        """The work on the case that a run goes on from."""
        return self.store[case]

    def budget(self, case: AnyCase) -> float:
        """The CPU seconds that its `progress` may take in all."""
        return self.settings.limits.budget

    def wants(self, case: AnyCase, engine: str) -> bool:
        """Is work on it by that engine of use now?"""
        return case in self.open_cases

    def name_of(self, case: AnyCase) -> str:
        """What messages call the case."""
        return str(case)

    def best_so_far(self, case: AnyCase) -> str:
        """Stands in the progress line for a case without an end, which has no done share."""
        return "work"

    def news_since(self, earlier: Any) -> list[str]:
        """Lines for the user on what has been achieved since an earlier plan of the same run."""
        return []

    def tree(self, case: AnyCase) -> str:
        """The tree in which the case would go on, or else the last one that it was searched in."""
        progress = self.progress(case)
        if case not in self.open_cases:
            return progress.last_tree
        return progress.tree_for(self.store.client.engine_named(self.open_cases[case]))
