"""The three stages of certifying a lower bound (docs/certificates.md)."""

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.kinds.base import FormulaKind, Knowledge
from smallunsat.certificate.claim import counted_up_to
from smallunsat.formula.case import FormulaCase
from smallunsat.store.records import Attempt


class _Stage(FormulaKind):
    """One stage of certifying, for a search with `certify`. Each is due once those before it are closed."""

    chosen_as = "certificate"
    writes_files = True
    # Its engine lists the files of one task.
    reuses_engine = False

    def due(self, search: Search, ledger: Knowledge, is_search_over: bool) -> list[FormulaCase]:
        """This stage's case, if it is the first that is open.

        A certificate is for one size, so it waits for the best bound that the search can reach. What the
        checker knows by counting costs nothing, so `max_clauses` does not limit that.
        """
        searched = int(min(ledger.lower(search.family).value - 1, search.max_clauses))
        m = max(searched, counted_up_to(search.family))
        done = ledger.own_cover(search.family)
        if not (search.certify and is_search_over) or m <= (done.m if done else 0):
            return []
        stages = {stage.name: FormulaCase(search.family, m, None, kind=stage.name) for stage in STAGES}
        first = next((name for name, case in stages.items() if not ledger.store[case].is_closed), None)
        return [stages[self.name]] if first == self.name else []


class Writing(_Stage):
    """Writes the certificate, in pieces."""

    name = "certificate"
    engine = "certify"
    engine_class = "smallunsat.certificate.engines:CertifyEngine"


class Checking(_Stage):
    """Has the verified checker read each piece, and keeps a receipt for it."""

    name = "check"
    engine = "check"
    engine_class = "smallunsat.certificate.engines:CheckEngine"


class Covering(_Stage):
    """Has the checker confirm, from the receipts, that the pieces make up the whole claim."""

    name = "cover"
    engine = "cover"
    engine_class = "smallunsat.certificate.engines:CoverEngine"
    certifies = True


STAGES = (Writing, Checking, Covering)


def checker_in(attempt: Attempt) -> str:
    """The fingerprint of the checker that the attempt ran. For format 1, only the receipts' names have it."""
    return attempt.version.partition("+")[2]
