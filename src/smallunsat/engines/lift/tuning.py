"""Searches for the prices that give a case its smallest tree (docs/lift.md).

This is a local search. It keeps the best prices so far, and tries rivals: first a few fixed starts, and then
random changes of the best. The size of a tree is estimated by samples. A rival gets larger samples while it
keeps up, so a poor one costs little. The search ends when it has used its share of the forecast, or when
rivals have long gained nothing. A search that is long enough to pay for it also gets to look ahead.

It goes by counted steps and fixed seeds, never by the clock. So it can stop at any time, and go on elsewhere.

Most rivals lose, so further cores try the coming ones ahead of their turn, against the present best. The
choice is the same on any number of cores.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from smallunsat.engines.lift.compiled import build, ends_of
from smallunsat.engines.lift.prices import TREE, Prices, is_farsighted, nearby, prices_in, starts, tree_name
from smallunsat.formula.family import Family
from smallunsat.search.cubes import WHOLE, Cube
from smallunsat.search.engine import Choice, Choosing
from smallunsat.support.team import Team
from smallunsat.support.watch import Abandoned, insist, may_go_on

# Only to set steps beside a limit in seconds.
STEPS_PER_SECOND = 4e7
# The effort of the lightest sample.
FIRST_EFFORT = 3.0
# Samples with an effort of e in all are taken to be too low by a factor of 1 + SHORTFALL / e.
SHORTFALL = 6
# After so many rivals, the starts are tried again.
RIVALS_IN_A_ROUND = 60
# The samples of the best prices get this share of all steps, so a later rival has more to show.
CHECKING_SHARE = 0.1
# A rival is dropped once it looks larger than the best by this factor.
DROP_FACTOR = 1.4
# The search is over once so many rivals in a row, for each price, have not gained this factor.
RIVALS_PER_PRICE = 80
GAIN = 1.15
# Looking ahead is tried for a tree of this many steps: at the end, or once rivals have taken half as many.
LOOK_AHEAD_FROM = 4e7
# A tree with closed cubes is given up only for one that is so many times cheaper than its rest.
WORTH_A_NEW_START = 1.5
# After so many steps, each rival has seeds of its own, and so can be tried ahead of its turn.
STEPS_ALONE = 0.05 * STEPS_PER_SECOND
SEEDS_PER_RIVAL = 1 << 10
RIVALS_AHEAD_PER_CORE = 2
# Trials are in vain once the best changes, so more cores than these would gain little.
MOST_CORES = 8


@dataclass
class Candidate:
    """One tree, with what samples have shown of it.

    `steps` is the mean of its samples, by their `effort`. They have `taken` so many steps.
    """

    name: str
    prices: Prices
    tree: "build.Tree"
    steps: float = 0.0
    effort: float = 0.0
    taken: float = 0.0
    # It has won this trial on another core, so its tree here has not learnt from those samples.
    won_elsewhere: "Trial | None" = None


@dataclass(frozen=True)
class Trial:
    """A rival with its `number`, and all that its samples depend on of the best candidate."""

    name: str
    number: int
    best_steps: float
    best_effort: float
    is_best_blind: bool


@dataclass(frozen=True)
class Outcome:
    """The steps that a trial has `cost`, and the `steps`, `effort` and `taken` of a rival that has won."""

    cost: float
    winner: tuple[float, float, float] | None


class Tuner:
    """Runs the search for prices, from where an earlier choice left it.

    `make_tree` makes the tree for some prices, which looks ahead or not. `found` hears of the formulas that
    samples come across.
    """

    def __init__(
        self,
        family: Family,
        make_tree: Callable[[Prices, bool], "build.Tree"],
        order: Choosing,
        watch: Callable[[], bool],
        found: Callable[[list[int]], bool] | None,
        cost_factor: float = 1,
        may_look_ahead: bool = True,
    ) -> None:
        self._share = Choice.SHARE * cost_factor
        self._may_look_ahead = may_look_ahead
        self._family = family
        self._make_tree = make_tree
        self._order = order
        self._watch = watch
        self._found = found
        earlier = order.earlier or Choice(order.tree)
        self._spent = earlier.cost * STEPS_PER_SECOND
        self._tried = earlier.tried
        self._gained = earlier.gained
        self._most = order.most_seconds * STEPS_PER_SECOND
        # The steps of trees that were the best once. They are tried again if the best turn out worse.
        self._former: dict[str, float] = {}
        self._seeds = count(round(self._spent))
        # A user's function is asked in a way that depends on the samples before.
        self._team = Team(1 if family.own_keys else min(order.cores, MOST_CORES), self._outcome_of)
        self._outcomes: dict[Trial, Outcome | None] = {}
        self.best = self._candidate(earlier.best if prices_in(earlier.best, family) else TREE)
        self.best.steps = earlier.seconds * STEPS_PER_SECOND
        self.best.effort = earlier.effort
        self.best.taken = self._spent * CHECKING_SHARE
        if order.seconds > earlier.seconds * Choice.SURPRISE and order.tree == earlier.best:
            self.best.steps = order.seconds * STEPS_PER_SECOND
            self._gained = self._tried

    def choices(self) -> Iterator[Choice]:
        """Yields how the search stands after each sample. Only the last may give up a tree that has closed
        cubes.
        """
        try:
            while self._is_worth_more():
                if self.best.taken <= CHECKING_SHARE * self._spent:
                    self._catch_up()
                    self._sample(self.best, max(FIRST_EFFORT, self.best.effort / 2))
                elif self._spent > LOOK_AHEAD_FROM / 2 and self._could_look_ahead():
                    self._try_looking_ahead()
                else:
                    self._try_rival()
                yield self._choice()
            self._team.close()
            if self._could_look_ahead():
                self._try_looking_ahead()
            yield self._decision()
        except Abandoned:
            yield self._choice()
        finally:
            self._team.close()

    def _is_settled(self) -> bool:
        """Have so many rivals failed that more are unlikely to gain?"""
        if self.best.tree.is_blind:
            return self._tried >= len(starts(self._family))
        return self._tried - self._gained > RIVALS_PER_PRICE * (len(self.best.prices) - 1)

    def _is_worth_more(self) -> bool:
        # Light samples mostly fall short, above all for prices that have just won by such a sample.
        is_cheap = self._spent <= self._share * self.best.steps * (1 + SHORTFALL / max(1, self.best.effort))
        return is_cheap and self._spent < self._most and not self._is_settled()

    def _candidate(self, name: str) -> Candidate:
        prices = prices_in(name, self._family)
        assert prices, "the name is of a tree of this lift"
        return Candidate(name, prices, self._make_tree(prices, is_farsighted(name)))

    def _could_look_ahead(self) -> bool:
        best = self.best
        is_possible = self._may_look_ahead and not is_farsighted(best.name) and not best.tree.is_blind
        return is_possible and best.steps >= LOOK_AHEAD_FROM and self._spent < self._most

    def _try_looking_ahead(self) -> None:
        """Makes the best tree look ahead, unless that takes too long to set up. It is tried once.

        Looking ahead only takes branches away, so the new tree need not win against the noise of samples.
        """
        self._may_look_ahead = False
        best = self.best
        rival = self._candidate(tree_name(best.prices, self._family, looks_ahead=True))
        most = self._most
        self._most = self._spent + min(best.steps / 8, most)
        # Closed cubes are not given up on the word of a light sample.
        effort = max(FIRST_EFFORT, best.effort) if self._order.begun else FIRST_EFFORT
        is_fit = self._sample(rival, effort, 4 * best.steps)
        self._most = most
        if is_fit:
            self._former = {}
            self._gained = self._tried
            self.best = rival

    def _try_rival(self) -> None:
        """Samples the next prices, and makes them the best if they win."""
        best = self.best
        former = min(self._former, key=self._former.__getitem__, default=None)
        if former and self._former[former] * GAIN < best.steps:
            # Prices that were the best once look better again.
            del self._former[former]
            trial = replace(self._trial(self._tried), name=former)
            rival = None if former == best.name else self._winner(trial, self._seeds)
        else:
            self._tried += 1
            rival = self._new_winner(self._trial(self._tried))
        if rival:
            if rival.steps * GAIN < best.steps:
                self._gained = self._tried
            self._former[best.name] = best.steps
            self.best = rival

    def _trial(self, number: int) -> Trial:
        """The rival with this number, if the best stays as it is: a start, or a random change."""
        best = self.best
        known = starts(self._family)
        # Light samples mislead, so the starts come up again as the effort grows.
        turn = number % RIVALS_IN_A_ROUND
        prices = known[turn] if turn < len(known) else nearby(best.prices, random.Random(number))
        name = tree_name(prices, self._family, is_farsighted(best.name))
        return Trial(name, number, best.steps, best.effort, best.tree.is_blind)

    def _new_winner(self, trial: Trial) -> Candidate | None:
        """As `_winner`, but spares the samples if another core has taken them."""
        if trial.name == self.best.name:
            return None
        if self._spent < STEPS_ALONE:
            return self._winner(trial, self._seeds)
        if self._team.size > 1:
            outcome = self._outcome_ahead(trial)
            if outcome and self._spent + outcome.cost < self._most:
                self._spent += outcome.cost
                if not outcome.winner:
                    return None
                steps, effort, taken = outcome.winner
                rival = self._candidate(trial.name)
                return replace(rival, steps=steps, effort=effort, taken=taken, won_elsewhere=trial)
        return self._winner(trial, count(trial.number * SEEDS_PER_RIVAL))

    def _catch_up(self) -> None:
        """Repeats here the samples by which the best has won elsewhere, as its next one builds on them."""
        if trial := self.best.won_elsewhere:
            spent = self._spent
            self._spent = 0
            try:
                self.best = self._winner(trial, count(trial.number * SEEDS_PER_RIVAL)) or self.best
            finally:
                self._spent = spent

    def _outcome_ahead(self, trial: Trial) -> Outcome | None:
        """Waits for the team's `_outcome_of`, and keeps it busy with the rivals that follow."""
        team = self._team
        numbers = range(trial.number, trial.number + RIVALS_AHEAD_PER_CORE * team.size)
        coming = (each for each in map(self._trial, numbers) if each.name != self.best.name)
        while trial not in self._outcomes:
            while team.has_room and (each := next(coming, None)):
                if each not in self._outcomes and each not in team.tasks.values():
                    team.give(each)
            insist(self._watch)
            self._outcomes.update(team.results())
        return self._outcomes.pop(trial)

    def _outcome_of(self, trial: Trial) -> Outcome | None:
        """A member's work. None leaves the trial to the caller: it meets an answer, or a blind tree wins."""
        self._watch = may_go_on
        before = self._spent
        try:
            winner = self._winner(trial, count(trial.number * SEEDS_PER_RIVAL))
            if winner and winner.tree.is_blind:
                return None
            figures = (winner.steps, winner.effort, winner.taken) if winner else None
            return Outcome(self._spent - before, figures)
        except Abandoned:
            return None
        finally:
            self._spent = before

    def _winner(self, trial: Trial, seeds: Iterator[int]) -> Candidate | None:
        """Samples a rival, and returns it if it wins.

        It gets ever more effort while it keeps up, and wins only with as much as the best has had.
        """
        rival = self._candidate(trial.name)
        while rival.effort < trial.best_effort:
            effort = min(max(FIRST_EFFORT, trial.best_effort / 27, 2 * rival.effort), trial.best_effort)
            whole = rival.effort + effort
            # A win by light samples has to be clear.
            margin = DROP_FACTOR if whole < trial.best_effort else whole / (whole + FIRST_EFFORT)
            most_steps = (trial.best_steps * margin * whole - rival.steps * rival.effort) / effort
            if not self._sample(rival, effort, most_steps, seeds=seeds):
                return None
            if rival.tree.is_blind and not trial.is_best_blind:
                return None
        return rival

    def _sample(
        self,
        candidate: Candidate,
        effort: float,
        most_steps: float = math.inf,
        cubes: Sequence[Cube] = (WHOLE,),
        seeds: Iterator[int] | None = None,
    ) -> bool:
        """Adds one sample to a candidate's estimate.

        Returns False if the tree has more than `most_steps`, or the sample takes more steps than are left.
        """
        tree = candidate.tree
        most_taken = self._most - self._spent
        request = (effort, next(seeds or self._seeds), False, most_taken, most_steps)
        before = tree.setup_steps
        sample = self._watch() and tree.sample(
            list(map(ends_of, cubes)), request, lambda _: self._watch(), 0.02, self._found
        )
        if not sample:
            raise Abandoned
        _, steps, taken = sample
        self._spent += taken + tree.setup_steps - before + 1
        if taken > most_taken and candidate.effort:
            return False
        candidate.effort = candidate.effort + effort
        candidate.taken = candidate.taken + taken + 1
        candidate.steps += (steps - candidate.steps) * effort / candidate.effort
        return steps <= most_steps and taken <= most_taken

    def _choice(self) -> Choice:
        best = self.best
        order = self._order
        return Choice(
            order.tree if order.begun else best.name,
            best.name,
            best.steps / STEPS_PER_SECOND,
            self._spent / STEPS_PER_SECOND,
            best.effort,
            self._tried,
            self._gained,
            self._is_settled(),
        )

    def _decision(self) -> Choice:
        """The final choice: the best tree, unless one that is begun has little enough left."""
        choice = self._choice()
        begun = self._order.begun
        if set(begun) <= {choice.best}:
            return replace(choice, tree=choice.best, compared=tuple(begun))
        self._most = self._spent + max(4 * self.best.taken, STEPS_PER_SECOND)
        left = {choice.best: self.best.steps * WORTH_A_NEW_START}
        for name, cubes in begun.items():
            rest = self._candidate(name if prices_in(name, self._family) else self.best.name)
            self._sample(rest, max(FIRST_EFFORT, self.best.effort), 4 * left[choice.best], cubes)
            left[name] = rest.steps
        return replace(self._choice(), tree=min(left, key=left.__getitem__), compared=tuple(begun))
