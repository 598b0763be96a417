"""The work that a search asks for beyond its sizes: a catalogue, a certificate and constructions."""

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.ledger import Ledger
from smallunsat.campaign.ledger.catalogues import smallest_size, unlisted_counts
from smallunsat.engines import engine_for
from smallunsat.formula.case import CATALOGUE, CONSTRUCTION, Case
from smallunsat.kinds import CERTIFYING


def catalogue_cases(search: Search, ledger: Ledger) -> list[Case]:
    """They wait until the smallest size is known."""
    family, m = search.family, smallest_size(ledger, search.family)
    if not search.find_all or m is None or m > search.max_clauses:
        return []
    counts, whole = unlisted_counts(ledger, family, m), Case(family, m, None, kind=CATALOGUE)
    if engine_for(whole, search.engine).name == "lift":
        return [whole] if counts else []
    return [Case(family, m, n, kind=CATALOGUE) for n in counts]


def certifying_cases(search: Search, ledger: Ledger) -> list[Case]:
    """The first stage that is not done, for the best bound that the search has reached."""
    m = int(min(ledger.lower(search.family).value - 1, search.max_clauses))
    if not search.certify or m < (ledger.certified_lower(search.family) or 1):
        return []
    stages = (Case(search.family, m, None, kind=kind) for kind in CERTIFYING)
    return [case for case in stages if not ledger.store[case].is_closed][:1]


def construction_cases(search: Search, ledger: Ledger) -> list[Case]:
    """A construction has no end of its own. It goes on until the bounds meet, or its budget is spent."""
    case = Case(search.family, 0, None, kind=CONSTRUCTION)
    has_room = ledger.lower(search.family).value < ledger.upper(search.family).value
    return [case] if search.construct and has_room and not ledger.store[case].is_closed else []
