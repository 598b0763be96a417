"""The names and functions that the classes of `campaign/kinds/` have replaced."""

from smallunsat.campaign.config.settings import Search
from smallunsat.campaign.kinds import KINDS, kind_of
from smallunsat.campaign.kinds import engine_named as engine_named
from smallunsat.campaign.ledger import Ledger
from smallunsat.formula.case import Case
from smallunsat.formula.cnf import Formula
from smallunsat.formula.family import Family

CATALOGUE, CONSTRUCTION = "catalogue", "construction"
CERTIFYING = CERTIFICATE, CHECK, COVER = "certificate", "check", "cover"
ENGINE_NAMES = {name: kind.engine for name, kind in KINDS.items() if kind.engine}


def find_problems(formula: Formula, case: Case) -> list[str]:
    return kind_of(case).problems(formula, case)


def catalogue_cases(search: Search, ledger: Ledger) -> list[Case]:
    return KINDS[CATALOGUE].due(search, ledger, True)


def certifying_cases(search: Search, ledger: Ledger) -> list[Case]:
    return [case for name in CERTIFYING for case in KINDS[name].due(search, ledger, True)]


def construction_cases(search: Search, ledger: Ledger) -> list[Case]:
    return KINDS[CONSTRUCTION].due(search, ledger, True)


def smallest_size(ledger: Ledger, family: Family) -> int | None:
    return ledger.smallest_size(family)


def unlisted_counts(ledger: Ledger, family: Family, m: int) -> list[int]:
    return ledger.unlisted_counts(family, m)
