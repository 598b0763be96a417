"""The smallest formula that splitting, and then a search for weighted skeletons, finds in a given time."""

import math

from smallunsat.constructions.compiled import core
from smallunsat.constructions.explorer import check_searchable
from smallunsat.constructions.lanes import Lanes
from smallunsat.constructions.library import Library
from smallunsat.formula.cnf import Formula
from smallunsat.formula.family import Family
from smallunsat.support.errors import SmallunsatError
from smallunsat.support.watch import Watch
from smallunsat.theory import counting
from smallunsat.theory.construct import (
    DEFAULT_WORK,
    MORE_TIME,
    MOST_CLAUSES,
    Built,
    check_hereditary,
    construct_formula,
    finished,
    split,
    watch_for,
)
from smallunsat.theory.one_occurrence import best_count
from smallunsat.theory.splitting import PLAN_WORK, is_restricted, realised

# However short the search, plain splitting gets this long, so that the search does no worse.
SPLITTING_SECONDS = 5.0
_LONGER_SEARCH = "takes too long; a longer search lets it go on"


def construct_best(
    family: Family,
    axioms: list[Formula],
    *,
    merge: bool = False,
    search: float | None = None,
    seed: int = 0,
    timeout: float | None = None,
    cores: int = 1,
) -> Built | None:
    """A verified formula and its derivation. `search` and `timeout` are in seconds.

    Splitting alone does badly under a restriction, so there a fixed amount of search is the default.
    That is one lane whatever the `cores`, so that it gives the same formula on every machine.
    """
    check_hereditary(family)
    with Watch(f"Constructing {family}"):
        watch = watch_for(timeout)
        if search is not None:
            built = _searched(family, axioms, search, seed, watch, cores=cores)
        elif is_restricted(family) and family.k <= core.MOST_WIDTH:
            built = _searched(family, axioms, math.inf, seed, watch, DEFAULT_WORK)
        else:
            return construct_formula(family, axioms, merge, watch)
        return built and finished(built, family, merge, watch)


def _searched(
    family: Family,
    axioms: list[Formula],
    seconds: float,
    seed: int,
    watch: Watch,
    most_work: float = math.inf,
    cores: int = 1,
) -> Built | None:
    """The smaller of what splitting and the search find, not yet verified."""

    def for_at_most(span: float) -> Watch:
        return watch.ending_in(min(watch.seconds_left, span))

    check_searchable(family)
    if is_restricted(family) and counting.most_clauses(family.plain) < counting.fewest_clauses(family.plain):
        return None
    searching = for_at_most(seconds)
    plain = None
    failure = None
    splitting = for_at_most(max(seconds, SPLITTING_SECONDS))
    if is_restricted(family):
        # It need not end, and the search is the better use of the time.
        splitting.most_work = PLAN_WORK
    more_time = _LONGER_SEARCH if splitting.deadline < watch.deadline else MORE_TIME
    try:
        # The library splits as well, but does not try as hard to meet a stairway.
        if family.stairway or not is_restricted(family):
            plain = split(family, axioms, splitting, more_time)
    except SmallunsatError as error:
        failure = None if is_restricted(family) else error
    least_size = _lower_bound(family)
    goals = []
    if not plain or len(plain[0]) > least_size:
        library = Library(family, axioms, lambda: searching.show("splitting"))
        goals = Lanes(library, seed, searching, least_size, most_work).run(cores)
    most_clauses = len(plain[0]) - 1 if plain else MOST_CLAUSES
    for goal in goals:
        if goal.size <= most_clauses and (formula := realised(goal, family)):
            return formula, goal
    if not plain and goals and (size := goals[0].size) > MOST_CLAUSES:
        raise SmallunsatError(
            f"the smallest formula found has {size:,} clauses; at most {MOST_CLAUSES:,} are built"
        )
    if failure:
        raise failure
    return plain


def _lower_bound(family: Family) -> int:
    """The size at which a search can stop, as counting shows that no formula is smaller."""
    proved = best_count(family)
    return proved.clauses if proved else counting.fewest_clauses(family)
