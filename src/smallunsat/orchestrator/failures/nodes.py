"""Tells a broken node from a fault that every node would show, and says which nodes to avoid.

A broken node fails each job at once, so it is always free and gets the next one too.
"""

import re
import time
from collections.abc import Callable

from smallunsat.orchestrator.failures.policy import BROKEN_NODE
from smallunsat.store.causes import CRASHED, DISK_FULL, FILE_SYSTEM, NODE_FAILED, NOT_STARTED, STUCK
from smallunsat.support.units import format_duration

AVOID_SECONDS = 3600
# How long a node is not avoided again, once the site would not do without it.
NEEDED_SECONDS = 600
# If more nodes than this fail before any job has begun, the config is suspect.
MOST_SUSPECTS = 3
_OF_A_START = (NOT_STARTED, FILE_SYSTEM, DISK_FULL, CRASHED)


class Nodes:
    """Keeps the list of the nodes that new jobs avoid.

    `has_sound_one` is set once a job of this run has begun, which shows that the config can work.
    """

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self.has_sound_one = False
        self._suspects: set[str] = set()
        # Each with the time at which that ends.
        self._avoided: dict[str, float] = {}
        self._needed: dict[str, float] = {}

    @property
    def avoided(self) -> tuple[str, ...]:
        return tuple(sorted(node for node, end in self._avoided.items() if time.monotonic() < end))

    def readmit(self, nodes: tuple[str, ...], reason: str) -> None:
        """Lets jobs go to these nodes again, for when the site has no other."""
        if freed := [node for node in nodes if self._avoided.pop(node, None)]:
            self._needed |= dict.fromkeys(freed, time.monotonic() + NEEDED_SECONDS)
            self._say(f"Jobs may go to {', '.join(freed)} again, as the site runs none otherwise ({reason}).")

    def judge(
        self,
        ending: str,
        cause: str,
        find_node: Callable[[], str | None],
        *,
        has_begun: bool,
        has_log: bool,
        avoided: tuple[str, ...],
    ) -> str:
        """The ending, marked as the node's if it seems to be. The job was kept off the `avoided`."""
        if cause == NODE_FAILED:
            if (node := find_node()) and not has_begun and "PREEMPT" not in ending:
                self._avoid(node)
            return f"{ending}, on node {node}" if node else ending
        if has_begun:
            return ending
        if cause == STUCK:
            words = ending.replace("stuck", STUCK, 1)
            if re.search("launch.fail", ending):
                return self._blame(words, find_node(), has_log, avoided) or ending
            if "Eqw" in ending and not has_log and (node := find_node()):
                return self._blame(words, node, has_log, avoided) or ending
            if avoided and "Eqw" not in ending:
                self.readmit(avoided, ending)
                return f"{BROKEN_NODE} {', '.join(avoided)}, and no other takes the job: {words}"
        if cause in _OF_A_START:
            words = ending if has_log else f"{ending}, and no log was written"
            return self._blame(words, find_node(), has_log, avoided) or ending
        return ending

    def _blame(self, words: str, node: str | None, has_log: bool, avoided: tuple[str, ...]) -> str | None:
        """The ending, marked as the node's fault, or None if the config is the likelier cause.

        A faulty `setup` leaves a log. Then only a try on another node can tell it from a broken one.
        """
        self._suspects |= {node} if node else set()
        if not self.has_sound_one and len(self._suspects) > MOST_SUSPECTS:
            return None
        is_avoided = bool(node and node not in avoided and self._avoid(node))
        if has_log and not is_avoided and not self.has_sound_one:
            return None
        return f"{BROKEN_NODE} {node}: {words}" if node else f"{BROKEN_NODE}, name unknown: {words}"

    def _avoid(self, node: str) -> bool:
        """Keeps jobs off the node for a while. False if the site has just shown that it needs the node."""
        now = time.monotonic()
        if node in self._needed and now < self._needed[node]:
            return False
        if node not in self.avoided:
            self._avoided[node] = now + AVOID_SECONDS
            self._say(
                f"Node {node} could not start a job. It is avoided for {format_duration(AVOID_SECONDS)}."
            )
        return True
