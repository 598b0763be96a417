"""The engines. All answer the same question, and none knows of Snakemake or the store."""

from smallunsat.engines.base import Engine
from smallunsat.engines.lift import LiftEngine
from smallunsat.engines.sms import SmsEngine
from smallunsat.engines.smsg import SmsgEngine
from smallunsat.errors import InputError
from smallunsat.formula.case import Case

ENGINES: dict[str, type[Engine]] = {engine.name: engine for engine in (LiftEngine, SmsEngine, SmsgEngine)}
ENGINE_CHOICES = ("auto", *ENGINES)


def engine_for(case: Case, name: str = "auto") -> type[Engine]:
    """`auto` is lift, except for hard-coded rows: they shrink an SMS search, and only filter a lift."""
    if name == "auto":
        return SmsEngine if case.partial.clauses else LiftEngine
    if name not in ENGINES:
        raise InputError(f"there is no engine '{name}'; choose from {', '.join(ENGINE_CHOICES)}")
    return ENGINES[name]
