"""The search for the prices that give a case its smallest tree (docs/lift.md).

It goes by counted steps and fixed seeds, never by the clock. So it can stop at any time, and go on elsewhere.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from smallunsat.engines.lift.compiled import build, ends_of
from smallunsat.engines.lift.prices import Prices, nearby, prices_in, starts, tree_name
from smallunsat.formula.family import Family
from smallunsat.search.cubes import WHOLE, Cube
from smallunsat.search.engine import Choice, Choosing
from smallunsat.support.watch import Abandoned

# Only to set steps beside a limit in seconds.
STEPS_PER_SECOND = 4e7
FIRST_EFFORT, SHORTFALL = 3.0, 6
RIVALS_IN_A_ROUND = 60
# The samples of the best prices get this share of all steps, so a later rival has more to show.
CHECKING_SHARE = 0.1
# A rival is dropped once it looks dearer than the best by this factor.
DOUBT = 1.4
# The search is over once so many rivals in a row, for each price, have not gained this factor.
PATIENCE, GAIN = 80, 1.15
# A tree with closed cubes is given up only for one that is so many times cheaper than its rest.
WORTH_A_NEW_START = 1.5


@dataclass
class Entrant:
    """`steps` is the mean of its samples, by their `effort`. They have `taken` so many steps."""

    prices: Prices
    tree: "build.Tree"
    steps: float = 0.0
    effort: float = 0.0
    taken: float = 0.0


class Tuner:
    """`plant` makes the tree for some prices. `found` hears of the formulas that samples come across."""

    def __init__(
        self,
        family: Family,
        plant: Callable[[Prices], "build.Tree"],
        order: Choosing,
        watch: Callable[[], bool],
        found: Callable[[list[int]], bool] | None,
        dearness: float = 1,
    ) -> None:
        self._share = Choice.SHARE * dearness
        self._family, self._plant, self._order, self._watch, self._found = family, plant, order, watch, found
        earlier = order.earlier or Choice(order.tree)
        self._spent, self._tried, self._gained = (
            earlier.cost * STEPS_PER_SECOND,
            earlier.tried,
            earlier.gained,
        )
        self._most = order.most_seconds * STEPS_PER_SECOND
        # The steps of prices that were the best once. They are tried again if the best turn out worse.
        self._former: dict[Prices, float] = {}
        self._seeds = count(round(self._spent))
        self.best = self._enter(prices_in(earlier.best, family) or starts(family)[0])
        self.best.steps, self.best.effort = earlier.seconds * STEPS_PER_SECOND, earlier.effort
        self.best.taken = self._spent * CHECKING_SHARE
        if order.seconds > earlier.seconds * Choice.SURPRISE and order.tree == earlier.best:
            self.best.steps, self._gained = order.seconds * STEPS_PER_SECOND, self._tried

    def choices(self) -> Iterator[Choice]:
        """How it stands after each sample. Only the last may give up a tree that has closed cubes."""
        try:
            while self._is_worth_more():
                if self.best.taken <= CHECKING_SHARE * self._spent:
                    self._sample(self.best, max(FIRST_EFFORT, self.best.effort / 2))
                else:
                    self._try_rival()
                yield self._choice()
            yield self._decision()
        except Abandoned:
            yield self._choice()

    def _is_settled(self) -> bool:
        if self.best.tree.is_blind:
            return self._tried >= len(starts(self._family))
        return self._tried - self._gained > PATIENCE * (len(self.best.prices) - 1)

    def _is_worth_more(self) -> bool:
        # Light samples mostly fall short, and the more so that which has just won by one.
        is_cheap = self._spent <= self._share * self.best.steps * (1 + SHORTFALL / max(1, self.best.effort))
        return is_cheap and self._spent < self._most and not self._is_settled()

    def _enter(self, prices: Prices) -> Entrant:
        return Entrant(prices, self._plant(prices))

    def _try_rival(self) -> None:
        """It gets ever more effort while it keeps up, and wins only with as much as the best has had."""
        best, prices = self.best, self._next_prices()
        if prices == best.prices:
            return
        rival = self._enter(prices)
        while rival.effort < best.effort:
            effort = min(max(FIRST_EFFORT, best.effort / 27, 2 * rival.effort), best.effort)
            whole = rival.effort + effort
            # A win by light samples has to be clear.
            margin = DOUBT if whole < best.effort else whole / (whole + FIRST_EFFORT)
            most_steps = (best.steps * margin * whole - rival.steps * rival.effort) / effort
            if not self._sample(rival, effort, most_steps) or rival.tree.is_blind > best.tree.is_blind:
                return
        self._gained = self._tried if rival.steps * GAIN < best.steps else self._gained
        self._former[best.prices], self.best = best.steps, rival

    def _next_prices(self) -> Prices:
        former = min(self._former, key=self._former.__getitem__, default=None)
        if former and self._former[former] * GAIN < self.best.steps:
            del self._former[former]
            return former
        self._tried += 1
        known, chance = starts(self._family), random.Random(self._tried)
        # Light samples mislead, so the starts come up again as the effort grows.
        turn = self._tried % RIVALS_IN_A_ROUND
        return known[turn] if turn < len(known) else nearby(self.best.prices, chance)

    def _sample(
        self, entrant: Entrant, effort: float, most_steps: float = math.inf, cubes: Sequence[Cube] = (WHOLE,)
    ) -> bool:
        """Fails if the tree has more steps than that, or the sample takes more than is left."""
        tree, most_taken = entrant.tree, self._most - self._spent
        order, before = (effort, next(self._seeds), False, most_taken, most_steps), tree.setup_steps
        sample = self._watch() and tree.sample(
            list(map(ends_of, cubes)), order, lambda _: self._watch(), 0.02, self._found
        )
        if not sample:
            raise Abandoned
        _, steps, taken = sample
        self._spent += taken + tree.setup_steps - before + 1
        if taken > most_taken and entrant.effort:
            return False
        entrant.effort, entrant.taken = entrant.effort + effort, entrant.taken + taken + 1
        entrant.steps += (steps - entrant.steps) * effort / entrant.effort
        return steps <= most_steps and taken <= most_taken

    def _choice(self) -> Choice:
        best, order = self.best, self._order
        return Choice(
            order.tree if order.begun else tree_name(best.prices, self._family),
            tree_name(best.prices, self._family),
            best.steps / STEPS_PER_SECOND,
            self._spent / STEPS_PER_SECOND,
            best.effort,
            self._tried,
            self._gained,
            self._is_settled(),
        )

    def _decision(self) -> Choice:
        """Sets the best tree beside what is left of each that is begun."""
        choice, begun = self._choice(), self._order.begun
        if set(begun) <= {choice.best}:
            return replace(choice, tree=choice.best, compared=tuple(begun))
        self._most = self._spent + max(4 * self.best.taken, STEPS_PER_SECOND)
        left = {choice.best: self.best.steps * WORTH_A_NEW_START}
        for name, cubes in begun.items():
            rest = self._enter(prices_in(name, self._family) or self.best.prices)
            self._sample(rest, max(FIRST_EFFORT, self.best.effort), 4 * left[choice.best], cubes)
            left[name] = rest.steps
        return replace(self._choice(), tree=min(left, key=left.__getitem__), compared=tuple(begun))
