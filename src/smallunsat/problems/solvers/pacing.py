"""Decides for how long a node is tried before it is split. No verdict depends on it.

Small cubes suit some encodings, and others are best left whole. So three things are steered by measurement.

- `Pacing` aims at cubes that take a `target` time. It learns how many variables have a value in such a cube,
  and nodes with fewer are split untried.
- A trial solves a subtree that has just been searched once more, uncut. If that is quicker, the target grows.
- The root is solved uncut beside the walk, for a share of the time that the walk is forecast to take.
"""

import math
import os

def P(name, default):
    return float(os.environ.get(name, default))

# A node may take so many times the target.
_TOLERANCE = P("TOL", 10)
# After a node that took half of the target, the threshold moves up the tree by this part of a level.
_GAIN = P("GAIN", 0.15)
_FAILURE_GROWTH = 1.3
_TRIAL_SHARE = P("TRIAL", 0.03)
# A subtree is fit for a trial if it took so many times the target.
_TRIAL_SIZES = (8, 40)
# The root may take the first part of the walk's whole time, and so many times the walk's time so far.
_ROOT_SHARE = P("ROOT", 0.05)
_ROOT_RATE = 3


class Pacing:
    """Finds the depth at which nodes take the `target`, which lies between the `least` and the `most` seconds."""

    def __init__(self, least: float, most: float) -> None:
        self.target = least
        self.least = least
        self.most = most
        self._threshold = 0.0
        # By how many variables with a value a child usually differs from its parent.
        self._step = 1.0
        self._failures = 0
        self._trial_seconds = 0.0

    def allowance(self, assigned: int | None) -> float:
        """The seconds for a node in which so many variables have a value, if that is known."""
        if assigned is not None and assigned < self._threshold:
            return 0
        seconds = _TOLERANCE * max(self.target, self.least) * _FAILURE_GROWTH ** min(self._failures, 100)
        return min(seconds, self.most)

    def note_split(self, step: float) -> None:
        self._step += (max(step, 1) - self._step) / 8

    def note_success(self, assigned: int | None, seconds: float) -> None:
        self._failures = 0
        aim = min(max(self.target, self.least), self.most / 4)
        levels = min(math.log2(aim / max(seconds, 1e-6)), 3)
        self._threshold -= _GAIN * levels * self._step

    def note_failure(self, assigned: int | None) -> None:
        self._failures += 1
        self._threshold = max(self._threshold, (assigned or 0) + min(self._failures, 4) * self._step)

    def wants_trial(self, subtree_seconds: float, walk_seconds: float) -> bool:
        """Is a subtree that took so long to be solved again? Trials that the walk wins get a small share."""
        smallest, largest = (size * max(self.target, self.least) for size in _TRIAL_SIZES)
        is_affordable = self._trial_seconds <= _TRIAL_SHARE * walk_seconds
        return is_affordable and smallest <= subtree_seconds <= min(largest, 4 * self.most)

    def note_trial(self, subtree_seconds: float, is_uncut_quicker: bool) -> None:
        if is_uncut_quicker:
            self.target = min(3 * max(self.target, self.least), self.most)
        else:
            self.target = max(self.target / 2, self.least)
            self._trial_seconds += subtree_seconds


def root_seconds(walk_seconds: float, searched_share: float) -> float:
    """How long the root may have had in all, once the walk has searched this share of the tree in that time.

    >>> root_seconds(100, 0.5), root_seconds(100, 1e-9)
    (10.0, 300)
    """
    return min(_ROOT_SHARE * walk_seconds / max(searched_share, 1e-9), _ROOT_RATE * walk_seconds)
