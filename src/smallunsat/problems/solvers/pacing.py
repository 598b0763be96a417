"""Decides for how long a node is tried before it is split. No verdict depends on it.

Small cubes suit some encodings, and others are best left whole. So three things are steered by measurement.

- `Pacing` aims at cubes that take a `target` time. It learns how many variables have a value in such a cube,
  and nodes with fewer are split untried.
- A trial solves a subtree that has just been searched once more, uncut. If that is quicker, the target grows.
- The root is solved uncut beside the walk, for a share of the time that the walk is forecast to take.
"""

import math

# A node may take so many times the target.
_TOLERANCE = 10
# After a node that took half of the target, the threshold moves up the tree by this part of a level.
_GAIN = 0.15
# The allowance grows by this factor with each failure in a row.
_FAILURE_GROWTH = 1.3
_TRIAL_SHARE = 0.02
# A subtree is fit for a trial if it took so many times the target.
_TRIAL_SIZES = (8, 40)
# The root may take this share of the walk's whole time, but only so many times the walk's time so far.
_ROOT_SHARE = 0.03
_ROOT_RATE = 3
# A walk that is younger than this gives no forecast.
_FIRST_SECONDS = 0.3


class Pacing:
    """Finds the depth at which nodes take the `target`, which lies between `least` and `most` seconds."""

    def __init__(self, least: float, most: float) -> None:
        self.target = least
        self.least = least
        self.most = most
        self._threshold = 0.0
        # By how many variables with a value a child usually differs from its parent.
        self._step = 1.0
        self._failures = 0
        self._trial_seconds = 0.0

    @property
    def _aim(self) -> float:
        return max(self.target, self.least)

    def allowance(self, assigned: int | None) -> float:
        """The seconds for a node in which so many variables have a value, if that is known."""
        if assigned is not None and assigned < self._threshold:
            return 0
        seconds = _TOLERANCE * self._aim * _FAILURE_GROWTH ** min(self._failures, 100)
        return min(seconds, self.most)

    def note_split(self, step: float) -> None:
        self._step += (max(step, 1) - self._step) / 8

    def note_success(self, seconds: float) -> None:
        self._failures = 0
        levels = min(math.log2(min(self._aim, self.most / 4) / max(seconds, 1e-6)), 3)
        self._threshold -= _GAIN * levels * self._step

    def note_failure(self, assigned: int | None) -> None:
        self._failures += 1
        self._threshold = max(self._threshold, (assigned or 0) + min(self._failures, 4) * self._step)

    def wants_trial(self, subtree_seconds: float, walk_seconds: float) -> bool:
        """Is a subtree that took so long to be solved again? Trials that the walk wins get a small share."""
        smallest, largest = (size * self._aim for size in _TRIAL_SIZES)
        is_affordable = self._trial_seconds <= _TRIAL_SHARE * walk_seconds
        return is_affordable and smallest <= subtree_seconds <= min(largest, 4 * self.most)

    def note_trial(self, seconds: float, is_uncut_quicker: bool) -> None:
        if is_uncut_quicker:
            self.target = min(3 * self._aim, self.most)
        else:
            self.target = max(self.target / 2, self.least)
            self._trial_seconds += seconds


def root_seconds(walk_seconds: float, searched_share: float) -> float:
    """How long the root may have had in all, once the walk has searched this share of the tree in that time.

    >>> root_seconds(100, 0.5), root_seconds(100, 1e-9)
    (6.0, 299.1)
    """
    forecast = walk_seconds / max(searched_share, 1e-9)
    return min(_ROOT_SHARE * forecast, _ROOT_RATE * (walk_seconds - _FIRST_SECONDS))
