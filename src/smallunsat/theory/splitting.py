"""Disjunctive splitting: the smallest derivation of a family, and the formula it describes."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, lru_cache
from itertools import product

from smallunsat.formula.cnf import Formula, degrees, renumbered, stairway_of
from smallunsat.formula.family import MAX_BOUND, Family
from smallunsat.formula.restrictions.base import Change
from smallunsat.formula.verifier import needless_clauses, verify
from smallunsat.support.watch import TooLarge, Watch, insist, may_go_on
from smallunsat.theory.derivation import Derivation, Half, Stairway, build, joined, steps_of
from smallunsat.theory.restricted_saturation import RestrictedSaturation
from smallunsat.theory.saturation import Saturation, fillings

MOST_WIDTH = 9
# What a plan spends on a family before it does without: about a second.
PLAN_WORK = 300_000_000
# What trying one pair of halves in Python takes, in the same unit.
JOIN_WORK = 200
# What was found by the deadline still has to be verified.
GRACE_SECONDS = 5.0
# Up to this size, verifying a formula takes a moment.
MOST_TRIED_CLAUSES = 300
# Up to this size, every derivation can be tried.
MOST_EXACT_CLAUSES = 10


def is_restricted(family: Family) -> bool:
    """Do constructions have to mind more than the degrees?"""
    return not family.survives(Change.REWIRE)


def saturation_by_size(
    family: Family, axioms: Iterable[Formula | Derivation], any_target: bool
) -> Saturation | RestrictedSaturation:
    """The saturation that suits the family, with the smallest derivations first."""
    if is_restricted(family):
        return RestrictedSaturation(family, axioms, any_target=any_target)
    return Saturation(family, axioms, by_size=True, any_target=any_target)


def has_derivation(family: Family, axioms: Iterable[Formula] = (), watch: Watch | None = None) -> bool:
    """Does splitting derive an unsatisfiable formula without short clauses?

    Without axioms: does the family have a formula in MU(1)? Its stairway is ignored.

    >>> has_derivation(Family.parse("5,7")), has_derivation(Family.parse("5,8"))
    (False, True)
    """
    if full_tree(family.with_stairway(())):
        return True
    if is_restricted(family):
        return _has_restricted_derivation(family.with_stairway(()), tuple(axioms), watch)
    if family.is_unbounded:
        # One clause denies k new variables. Each goes to all clauses of its own formula of width k-1.
        return True
    saturation = Saturation(family, axioms, by_size=False)
    return any(not found.stairway for found in saturation.run(watch))


def _has_restricted_derivation(family: Family, axioms: tuple[Formula, ...], watch: Watch | None) -> bool:
    if not has_derivation(family.plain, axioms, watch):
        return False
    saturation = RestrictedSaturation(family, _useful(family, axioms))
    if any(not found.stairway for found in saturation.run(watch)):
        return True
    if not saturation.is_exhaustive:
        raise TooLarge(f"splitting found no {family} formula; that does not show that none can be derived")
    return False


def smallest_derivation(
    family: Family, axioms: Iterable[Formula] = (), watch: Watch | None = None
) -> Derivation | None:
    """The smallest derivation that lacks no more than the family's stairway, clause by clause.

    Without axioms, no formula of the family in MU(1) is smaller; for a restricted family that is not
    promised. Raises TooLarge past the watch.

    >>> smallest_derivation(Family.parse("3,1,3")).size
    22
    """
    if tree := full_tree(family):
        return tree
    if family.k > MOST_WIDTH:
        raise TooLarge
    plain = family.with_stairway(())
    any_target = bool(family.stairway)
    useful = _useful(plain, axioms)
    # With a restriction, the blocks that are kept depend on the stairway.
    plain = family if is_restricted(family) else plain
    derivations: Iterable[Derivation]
    if watch:
        saturation = saturation_by_size(plain, useful, any_target)
        derivations = saturation.run(watch=watch)
        is_whole = True
    else:
        derivations, is_whole = _saturated(plain, useful, any_target)
    found = next((each for each in derivations if is_goal(each, family)), None)
    if not (found or is_whole):
        raise TooLarge
    return found


def full_tree(family: Family) -> Derivation | None:
    """The derivation that is a full binary tree.

    Gives each new variable to all clauses, if the family allows that. By counting, nothing is smaller.
    """
    full = (1 << family.k) - sum(1 << lacking for lacking in family.stairway)
    if is_restricted(family) or not 0 <= full <= family.total or family.k > MAX_BOUND.bit_length():
        return None
    join = cache(lambda *pair: joined(*(Half(each, each.stairway) for each in pair)))
    leaf = Derivation.of_axiom(((),), family.k)
    trees = [leaf] * full
    for lacking in range(1, family.k + 1):
        trees = [leaf] * family.stairway.count(lacking) + [*map(join, trees[::2], trees[1::2])]
    degrees_used = ([half.source.size for half in step.halves] for step in steps_of(trees[0]) if step.halves)
    return trees[0] if all(family.allows(*pair) for pair in degrees_used) else None


def lacks_no_more(have: Stairway, want: Stairway) -> bool:
    """Can literals be deleted from a formula with one stairway to give it the other?"""
    return len(have) <= len(want) and all(a <= b for a, b in zip(have, want, strict=False))


def is_goal(block: Derivation, family: Family) -> bool:
    """Can the block be turned into a formula with the family's stairway?

    Under a restriction, deleting literals may leave too few clauses for the stairway.
    """
    if not lacks_no_more(block.stairway, family.stairway):
        return False
    is_sure = (
        not is_restricted(family) or block.stairway == family.stairway or block.size > MOST_TRIED_CLAUSES
    )
    return is_sure or realised(block, family, lambda: True) is not None


def _useful(family: Family, axioms: Iterable[Formula]) -> tuple[Formula, ...]:
    """The smallest axiom for each stairway, among those within the family's bounds."""
    if is_restricted(family):
        # The stairway does not say which of these serves best.
        return tuple(sorted(within_bounds(axioms, family), key=lambda formula: (len(formula), formula)))
    best: dict[tuple[int, ...], Formula] = {}
    for axiom in sorted(axioms, key=lambda formula: (len(formula), formula)):
        if is_within_bounds(axiom, family):
            best.setdefault(stairway_of(axiom, family.k), axiom)
    return tuple(best.values())


@lru_cache(maxsize=1024)
def _saturated(
    family: Family, axioms: tuple[Formula, ...], any_target: bool
) -> tuple[list[Derivation], bool]:
    """What a plan can afford of the saturation, which many stairways share, and whether that is all."""
    saturation = saturation_by_size(family, axioms, any_target)
    with suppress(TooLarge):
        return list(saturation.run(watch=Watch(most_work=PLAN_WORK))), True
    return saturation.found, False


def is_within_bounds(formula: Formula, family: Family) -> bool:
    """Does the formula keep the family's width, bounds and restrictions?

    Whatever its stairway. It has to meet the restrictions as it is written.
    """
    degree = degrees(formula)
    return (
        all(len(clause) <= family.k for clause in formula)
        and all(family.allows(degree[literal], degree[-literal]) for literal in degree)
        and not any(family.breaches(formula))
    )


def as_member(formula: Formula, family: Family) -> Formula | None:
    """The formula as the family writes it, if that is within the bounds and restrictions."""
    if not is_within_bounds(formula, family.plain):
        return None
    formula = family.arranged(formula)
    return None if any(family.breaches(formula)) else formula


def within_bounds(formulas: Iterable[Formula], family: Family) -> list[Formula]:
    """Those of the formulas that fit the family, each as the family writes it."""
    return [member for formula in formulas if (member := as_member(formula, family))]


def construction(
    family: Family, axioms: Iterable[Formula] = (), most_clauses: int = 10**5, watch: Watch | None = None
) -> tuple[Formula, Derivation] | None:
    """A minimally unsatisfiable formula with exactly the family's stairway, and its derivation."""
    axioms = tuple(axioms)
    derivation = smallest_derivation(family, axioms, watch)
    if derivation is None:
        return None
    if derivation.size > most_clauses:
        raise TooLarge(f"the smallest derivable formula has {derivation.size:,} clauses")
    if formula := realised(derivation, family, verifying(watch) if watch else may_go_on):
        return formula, derivation
    exact = _exact_derivation(family, _useful(family, axioms), watch or Watch(most_work=PLAN_WORK))
    formula = as_member(build(exact), family) if exact else None
    return (formula, exact) if exact and formula else None


def verifying(watch: Watch) -> Watch:
    """A watch for verifying a result, which gets a little time past the deadline."""
    watch.show("verifying")
    return watch.ending_in(watch.seconds_left + GRACE_SECONDS)


def realised(derivation: Derivation, family: Family, watch: Callable[[], bool] = may_go_on) -> Formula | None:
    """The derivation's formula with exactly the family's stairway, if it stays minimal on the way there."""
    if derivation.stairway == family.stairway:
        return family.arranged(build(derivation))
    if derivation.size < len(family.stairway):
        return None
    formula = _shortened(build(derivation), family)
    # A restricted block is seldom the smallest, so clauses may become needless, and short ones among them.
    while is_restricted(family):
        part = minimal_part(formula, watch)
        if not len(family.stairway) <= len(part) < len(formula):
            break
        formula = _shortened(part, family)
    formula = family.arranged(formula)
    return formula if verify(formula, family, watch=watch).holds else None


def minimal_part(formula: Formula, watch: Callable[[], bool] = may_go_on) -> Formula:
    """A minimally unsatisfiable part of an unsatisfiable formula."""
    needless = set()
    for number in needless_clauses(formula, watch):
        needless.add(number)
        insist(watch)
    return renumbered(tuple(clause for number, clause in enumerate(formula, 1) if number not in needless))


def _shortened(formula: Formula, family: Family) -> Formula:
    """Deletes literals until the stairway is the family's. The formula stays unsatisfiable."""
    clauses = sorted(formula, key=len)
    for index, lacking in enumerate(family.stairway):
        clauses[index] = clauses[index][: family.k - lacking]
    return renumbered(tuple(clauses))


def _exact_derivation(family: Family, axioms: tuple[Formula, ...], watch: Watch) -> Derivation | None:
    """Tries every derivation, for stairways so long that the smallest formula has too few clauses."""
    by_size: dict[int, dict[tuple[int, ...], Derivation]] = {
        size: {} for size in range(1, MOST_EXACT_CLAUSES + 1)
    }
    halves: dict[int, dict[tuple[int, tuple[int, ...]], Half]] = {}
    work = 0
    for size, found in by_size.items():
        for axiom in (((),), *axioms):
            if len(axiom) == size:
                found[stairway_of(axiom, family.k)] = Derivation(stairway_of(axiom, family.k), size, axiom)
        for smaller in range(1, size // 2 + 1):
            for left, right in product(halves[smaller].values(), halves[size - smaller].values()):
                work += JOIN_WORK
                watch.check(work, f"all derivations of {size} clauses")
                if family.allows(len(left.filled), len(right.filled)):
                    derivation = joined(left, right)
                    found.setdefault(derivation.stairway, derivation)
        if family.stairway in found:
            return found[family.stairway]
        options = (
            Half(source, filled)
            for source in found.values()
            for degree in range(1, min(size, family.frequent) + 1)
            for filled in fillings(source.stairway, degree)
        )
        halves[size] = {(len(half.filled), half.stairway): half for half in options}
    return None
