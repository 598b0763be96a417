"""The engines. All answer the same question, and none knows of Snakemake or the store."""

from smallunsat.engines.base import Engine
from smallunsat.engines.lift import LiftEngine
from smallunsat.engines.sms import SmsEngine
from smallunsat.engines.sms.smsg import SmsgEngine
from smallunsat.errors import InputError
from smallunsat.formula.case import Case

ENGINES: dict[str, type[Engine]] = {engine.name: engine for engine in (LiftEngine, SmsEngine, SmsgEngine)}
ENGINE_CHOICES = ("auto", *ENGINES)


def engine_for(case: Case, name: str = "auto") -> type[Engine]:
    """`auto` is lift, unless hard-coded rows or counting give the SMS search a head start."""
    if name == "auto":
        return SmsEngine if case.partial.clauses or _is_decided_by_counting(case) else LiftEngine
    if name not in ENGINES:
        raise InputError(f"there is no engine '{name}'; choose from {', '.join(ENGINE_CHOICES)}")
    return ENGINES[name]


def _is_decided_by_counting(case: Case) -> bool:
    """Do the clauses barely suffice to exclude every assignment?

    From width 4 on, lift then wades through a great many parents with short clauses.
    """
    excluded = case.m + sum((1 << lacking) - 1 for lacking in case.family.stairway)
    return case.family.k >= 4 and excluded < 1.5 * (1 << case.family.k)
