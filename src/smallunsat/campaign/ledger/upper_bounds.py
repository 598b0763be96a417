"""Upper bounds: the smallest verified formula that was found or can be built."""

import math
from dataclasses import replace
from functools import lru_cache

from smallunsat.campaign.kinds.added import FORMULA
from smallunsat.campaign.kinds.question import QUESTION
from smallunsat.campaign.kinds.registry import formula_work, kind_of
from smallunsat.campaign.ledger.reasons import Bound, Reason
from smallunsat.constructions.accounts import account_of, digest_of, steps_in
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula, stairway_of
from smallunsat.formula.family import Family
from smallunsat.formula.verifier import verify, witness_problems
from smallunsat.store.records import Attempt, sources_of
from smallunsat.store.store import Store
from smallunsat.support.errors import ContradictionError
from smallunsat.support.units import counted
from smallunsat.support.watch import TooLarge
from smallunsat.theory import enforcers, reductions
from smallunsat.theory.derivation import Derivation, steps_of
from smallunsat.theory.splitting import as_member, construction, within_bounds

# Verifying minimality takes time that grows with the square of this.
MOST_CLAUSES = 3000
UNKNOWN = Bound(math.inf, Reason("derived", "no formula is known"))


class UpperBounds:
    """Gives each family its smallest known formula: a stored one, or one that splitting builds from those."""

    def __init__(self, store: Store) -> None:
        # `known` has those that were found for one k. An added one is for any k that its clauses allow.
        self.known: dict[tuple[int, Formula], Reason] = {}
        for progress in store.of_kind(QUESTION):
            if progress.witness:
                for formula, reason in _consequences(progress.case, progress.witness):
                    self.known.setdefault((progress.case.family.k, formula), reason)
        self.added: dict[Formula, Reason] = {}
        self._digests: dict[Family, dict[str, Formula]] = {}
        self._bounds: dict[Family, list[Bound]] = {}
        self._read_finds(store)

    def _read_finds(self, store: Store) -> None:
        """Takes in the formulas of lists and constructions, and those that users have added."""
        added: list[tuple[float, Formula, Reason]] = []
        finds: dict[tuple[int, Formula], Reason] = {}
        accounts: dict[tuple[int, Formula], tuple[str, Family]] = {}
        for progress in (*formula_work(store), *store.of_kind(FORMULA)):
            case = progress.case
            kept = kind_of(progress.case).upper_bounds(progress.finds)
            finders: dict[Formula, list[Attempt]] = {formula: [] for formula in kept}
            for attempt in progress.attempts:
                for formula in finders.keys() & attempt.finds:
                    finders[formula].append(attempt)
                for formula, account in zip(attempt.finds, attempt.remarks, strict=False):
                    accounts.setdefault((case.family.k, formula), (account, case.family))
            for formula, attempts in finders.items():
                if any(attempt.source is None for attempt in attempts):
                    finds.setdefault((case.family.k, formula), _find(case, formula))
                else:
                    added.append((attempts[0].started, formula, _find(case, formula, sources_of(attempts))))
        # Of two that are equally good, the earlier keeps the credit.
        for _, formula, reason in sorted(added, key=lambda each: each[:2]):
            self.added.setdefault(formula, reason)
        # Of two finds that are equally good, one that can be described is shown.
        described = sorted(
            accounts.keys() & finds.keys() - self.known.keys(), key=lambda key: (len(key[1]), key)
        )
        for key in (*described, *finds):
            self.known.setdefault(key, finds[key])
        # The smaller come first, as they are the axioms of the larger.
        for key in described:
            self.known[key] = self._with_account(finds[key], *accounts[key])

    def __getitem__(self, family: Family) -> Bound:
        return min(self.all_of(family), key=lambda bound: bound.value, default=UNKNOWN)

    def all_of(self, family: Family) -> list[Bound]:
        """The bound that each known formula of the family gives."""
        if family not in self._bounds:
            self._bounds[family] = self._gathered(family)
        return self._bounds[family]

    def axioms(self, family: Family) -> tuple[Formula, ...]:
        """The known formulas within the family's bounds and restrictions, with any stairway."""
        return tuple(self._members(family))

    def _members(self, family: Family) -> dict[Formula, Formula]:
        """The known formulas of any family that fit this one: as this one writes each, and as it is known."""
        members: dict[Formula, Formula] = {}
        own = (formula for k, formula in self.known if k == family.k)
        for formula in (*own, *self.added):
            if member := as_member(formula, family):
                members.setdefault(member, formula)
        return members

    def _reason_for(self, known: Formula, family: Family) -> Reason:
        return self.known.get((family.k, known)) or self.added[known]

    def _with_account(self, reason: Reason, account: str, family: Family) -> Reason:
        """The reason with the steps of the account. It rests on those of its axioms that the store has."""
        steps = []
        parts = []
        for text, digest in steps_in(account):
            source = self._source_of(digest, family) if digest else None
            if source and source is not reason:
                steps.append(f"{text}; {source}")
                parts.append(source)
            else:
                steps.append(text)
        return replace(reason, steps=tuple(steps), parts=tuple(parts))

    def _source_of(self, digest: str, family: Family) -> Reason | None:
        """Why the family's axiom with this digest is known."""
        if family not in self._digests:
            self._digests[family] = {
                digest_of(member): each for member, each in self._members(family).items()
            }
        formula = self._digests[family].get(digest)
        return None if formula is None else self._reason_for(formula, family)

    def _gathered(self, family: Family) -> list[Bound]:
        members = self._members(family)
        axioms = tuple(members)
        direct = [formula for formula in axioms if stairway_of(formula, family.k) == family.stairway]
        bounds = [Bound(len(each), self._reason_for(members[each], family), each) for each in direct]
        # Axioms are used only if they beat plain MU(1).
        for formula, derivation in filter(None, _constructions(family, axioms)):
            used = [node.axiom for node in steps_of(derivation) if node.axiom and node.size > 1]
            source = "the empty clause" + (f" and {counted(len(used), 'found formula')}" if used else "")
            reason = Reason("derived", f"disjunctive splitting from {source} gives {len(formula)} clauses")
            reason = self._with_account(reason, account_of(derivation, family), family)
            bounds.append(Bound(len(formula), reason, formula, derivation))
        return [*bounds, *_examples(family)]


@lru_cache(maxsize=4096)
def _examples(family: Family) -> list[Bound]:
    """The bounds by those formulas that the family's restrictions bring along, each verified."""
    if family.stairway or not all(each.declared for each in family.own_restrictions):
        return []
    bounds = []
    for restriction in family.restrictions:
        for formula in within_bounds(restriction.examples(family, MOST_CLAUSES), family):
            if problems := _problems(formula, family):
                raise ContradictionError(f"the formula built for {family} is wrong: {'; '.join(problems)}")
            text = f"a standard {restriction.name} formula has {len(formula)} clauses"
            bounds.append(Bound(len(formula), Reason("derived", text), formula))
    return bounds


def _constructions(family: Family, axioms: tuple[Formula, ...]) -> list[tuple[Formula, Derivation] | None]:
    """What splitting builds without the axioms, and with them.

    Where a restriction cannot be asked about the parts of a formula, it builds without that one, and checks.
    """
    unloaded = [each for each in family.own_restrictions if not each.declared]
    wider = family.keeping(lambda each: each.is_hereditary and each not in unloaded)
    built = [_built(wider, ()), _built(wider, axioms)]
    return [each for each in built if each and (wider == family or not any(family.breaches(each[0])))]


@lru_cache(maxsize=4096)
def _consequences(case: FormulaCase, witness: Formula) -> list[tuple[Formula, Reason]]:
    """A stored witness, checked once more, and the formulas without a stairway that follow from it.

    These need not keep the case's restrictions. Each family checks its own before it counts one.
    """
    family = case.family
    plain = case.family.plain.with_stairway(())
    if problems := witness_problems(witness, case):
        raise ContradictionError(f"the stored witness of {case} is wrong: {'; '.join(problems)}")
    found = Reason("computed", f"{case}: found", cases=(case,))
    built = []
    if family == enforcers.enforcer_family(family):
        built.append((enforcers.combine(witness, family.k), f"{family.k} copies of an enforcer"))
    if family.with_stairway(()) in reductions.FAMILIES and family.stairway == (1,) and case.surplus in (0, 1):
        built.append((reductions.expand(witness, case.surplus), "the expansion of a reduced formula"))
    return [(witness, found)] + [
        (formula, Reason("derived", f"{text}, with {len(formula)} clauses", (found,)))
        for formula, text in built
        if verify(formula, plain).holds
    ]


@lru_cache(maxsize=4096)
def _find(case: FormulaCase, formula: Formula, sources: tuple[str, ...] | None = None) -> Reason:
    """Verifies a stored find, and gives its reason. An added one has `sources`, which may be empty."""
    if problems := kind_of(case).problems(formula, case):
        raise ContradictionError(f"a stored formula of {case} is wrong: {'; '.join(problems)}")
    if sources is not None:
        return Reason("added", f"a verified formula with {len(formula)} clauses", (), (case,), sources)
    return Reason("computed", f"{case}: found {len(formula)} clauses", cases=(case,))


@lru_cache(maxsize=4096)
def _built(family: Family, axioms: tuple[Formula, ...]) -> tuple[Formula, Derivation] | None:
    """The smallest formula that splitting builds from the axioms, verified, with its derivation."""
    try:
        built = construction(family, axioms, MOST_CLAUSES)
    except TooLarge:
        return None
    if built and (problems := _problems(built[0], family)):
        raise ContradictionError(f"the formula built for {family} is wrong: {'; '.join(problems)}")
    return built


@lru_cache(maxsize=4096)
def _problems(formula: Formula, family: Family) -> list[str]:
    return verify(formula, family).problems
