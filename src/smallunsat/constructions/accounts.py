"""The account of how a formula was built, as `construct` prints it and the store keeps it.

The store has an account as one text, with a step on each line. After a tab, the line of an axiom has a digest
of that formula, by which the ledger finds its source. No bound rests on an account: the formula is verified.
"""

import hashlib
from functools import lru_cache

from smallunsat.formula.cnf import Formula
from smallunsat.formula.family import Family
from smallunsat.theory.derivation import Derivation
from smallunsat.theory.description import described
from smallunsat.theory.splitting import is_restricted


def account_of(derivation: Derivation, family: Family | None = None) -> str:
    """The account of a derivation's formula. With a `family`, that was then given the family's stairway."""
    lines = [f"{line}\t{digest_of(axiom)}" if axiom else line for line, axiom in described(derivation)]
    if family and derivation.stairway != family.stairway:
        deleted = "literals and needless clauses" if is_restricted(family) else "literals"
        lines.append(f"then {deleted} are deleted until the stairway fits")
    return "\n".join(lines)


def steps_in(account: str) -> list[tuple[str, str]]:
    """Each step's text, with the digest of its axiom or else an empty one."""
    parts = (line.partition("\t") for line in account.splitlines())
    return [(text, digest) for text, _, digest in parts]


@lru_cache(maxsize=4096)
def digest_of(formula: Formula) -> str:
    """A name for a formula as it is written. Its negation has the same, as splitting may use either."""
    forms = (sorted(sorted(sign * literal for literal in clause) for clause in formula) for sign in (1, -1))
    return hashlib.sha256(repr(min(forms)).encode()).hexdigest()[:20]
