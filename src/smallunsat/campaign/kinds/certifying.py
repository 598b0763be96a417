"""The three stages of certifying a lower bound (docs/certificates.md)."""

from typing import TYPE_CHECKING

from smallunsat.campaign.kinds.base import Kind
from smallunsat.certificate.pieces import PIECE, RECEIPT
from smallunsat.formula.case import Case

if TYPE_CHECKING:
    from smallunsat.campaign.config.settings import Search
    from smallunsat.campaign.ledger import Ledger


class _Stage(Kind):
    choice = "certificate"

    def due(self, search: "Search", ledger: "Ledger", is_at_rest: bool) -> list[Case]:
        """A certificate is for one size, so it waits for the best bound that the search can reach."""
        m = int(min(ledger.lower(search.family).value - 1, search.max_clauses))
        done = ledger.own_cover(search.family)
        if not (search.certify and is_at_rest) or m <= (done.m if done else 0):
            return []
        stages = {stage.name: Case(search.family, m, None, kind=stage.name) for stage in STAGES}
        first = next((name for name, case in stages.items() if not ledger.store[case].is_closed), None)
        return [stages[self.name]] if first == self.name else []


class Writing(_Stage):
    name, engine, engine_class = "certificate", "certify", "smallunsat.certificate.engines:CertifyEngine"
    writes = PIECE


class Checking(_Stage):
    name, engine, engine_class = "check", "check", "smallunsat.certificate.engines:CheckEngine"
    writes = RECEIPT


class Covering(_Stage):
    name, engine, engine_class = "cover", "cover", "smallunsat.certificate.engines:CoverEngine"
    writes, certifies = RECEIPT, True


STAGES = (Writing, Checking, Covering)
