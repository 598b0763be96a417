"""Records and attempts that lie in a pack. They serve as any others, but take little time and memory.

A packed attempt holds its names and times. Its cubes, and whatever else is large, are read from the pack when
they are asked for. That is seldom, as the `TreeSummary` has what the cubes of all of them come to.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple, cast

from smallunsat.search.case import Case
from smallunsat.search.client import Client
from smallunsat.search.cubes import merged
from smallunsat.store.packs import Member
from smallunsat.store.records import Attempt, Host, Record
from smallunsat.store.trees import Tree

_CUBES = ("closed", "open")
_LEFT_IN_PACK = (*_CUBES, "witness", "finds", "needs", "surveys", "choice", "source", "remarks")


@dataclass(eq=False)
class TreeSummary:
    """What these packed `attempts`, and no others, come to in one `tree` of one case."""

    client: Client
    tree: Tree = field(default_factory=Tree)
    attempts: list["PackedAttempt"] = field(default_factory=list)

    def is_part_of(self, attempts: Sequence[Attempt]) -> bool:
        """Whether each of its attempts is among these, or another save of it that has closed no less."""
        if sum(_summary_of(each) is self for each in attempts) == len(self.attempts):
            return True
        saves = {each.key: each for each in attempts}
        if any(each.key not in saves for each in self.attempts):
            return False
        pairs = ((each, saves[each.key]) for each in self.attempts if saves[each.key] is not each)
        return all(merged([*other.closed, *own.closed]) == merged(other.closed) for own, other in pairs)


class Work(NamedTuple):
    """What many packed attempts have in common. `in_pack` names their fields that only the pack has."""

    case: Case
    engine: str
    version: str
    tree: str
    in_pack: tuple[str, ...]
    summary: TreeSummary


class _InPack:
    """A field of a packed attempt that is read on demand. All but the cubes are then kept."""

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name
        self._default = getattr(Attempt, name)

    def __get__(self, attempt: "PackedAttempt", _: type) -> Any:
        if self._name not in attempt.work.in_pack:
            return self._default
        value = getattr(attempt.whole(), self._name)
        if self._name not in _CUBES:
            setattr(attempt, self._name, value)
        return value


class PackedAttempt(Attempt):
    """The attempt at this `index` of the record that is a `member` of a pack."""

    work: Work
    member: Member
    index: int

    closed: Any = _InPack()
    open: Any = _InPack()
    witness: Any = _InPack()
    finds: Any = _InPack()
    needs: Any = _InPack()
    surveys: Any = _InPack()
    choice: Any = _InPack()
    source: Any = _InPack()
    remarks: Any = _InPack()

    # A store has very many, and they are made several times faster if their fields can be assigned.
    __setattr__ = object.__setattr__
    __delattr__ = object.__delattr__

    def __new__(cls, **fields: Any) -> Any:
        """Makes the result of `dataclasses.replace` an ordinary attempt."""
        return Attempt(**fields)

    @classmethod
    def of(
        cls, work: Work, member: Member, index: int, job: str, host: Host, figures: Sequence[float]
    ) -> "PackedAttempt":
        """Makes one, and adds it to its summary. The `figures` are those of `figures_of`."""
        attempt: Any = object.__new__(cls)
        attempt.work = work
        attempt.member = member
        attempt.index = index
        attempt.job = job
        attempt.host = host
        attempt.case, attempt.engine, attempt.version, attempt.tree, _, summary = work
        attempt.started, attempt.cpu_seconds, attempt.wall_seconds, attempt.peak_megabytes = figures
        attempt.key = job, work.case.id, work.engine
        summary.attempts.append(attempt)
        return cast(PackedAttempt, attempt)

    @property
    def has_closed(self) -> bool:
        return "closed" in self.work.in_pack

    def whole(self) -> Attempt:
        return _parsed(self.member, self.work.summary.client).attempts[self.index]

    def to_json(self) -> dict[str, Any]:
        return self.whole().to_json()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Attempt) and self.key == other.key and self.whole() == other.whole()

    def __hash__(self) -> int:
        return hash(self.whole())


@dataclass(frozen=True, kw_only=True)
class PackedRecord(Record):
    """A record that is a `member` of a pack."""

    attempts: tuple[PackedAttempt, ...] = field(kw_only=False)
    member: Member

    def to_bytes(self, client: Client) -> bytes:
        return self.member.read()


def figures_of(attempt: Attempt) -> tuple[float, ...]:
    return attempt.started, attempt.cpu_seconds, attempt.wall_seconds, attempt.peak_megabytes


def fields_in_pack(attempt: Attempt) -> tuple[str, ...]:
    """The names of the attempt's fields that are set, and that a packed attempt does not hold."""
    return tuple(name for name in _LEFT_IN_PACK if getattr(attempt, name) != getattr(Attempt, name))


def tree_of(attempts: Sequence[Attempt]) -> Tree:
    """What these attempts on one tree come to. A summary stands in for its own only if none is missing."""
    summary = next(filter(None, map(_summary_of, attempts)), None)
    if summary and summary.is_part_of(attempts):
        return summary.tree.after([each for each in attempts if _summary_of(each) is not summary])
    return Tree().after(attempts)


def _summary_of(attempt: Attempt) -> TreeSummary | None:
    return attempt.work.summary if isinstance(attempt, PackedAttempt) else None


def _parsed(member: Member, client: Client) -> Record:
    return _from_bytes(member.read(), client)


_from_bytes = lru_cache(maxsize=8)(Record.from_bytes)
