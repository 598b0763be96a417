"""The engines by name, and which of them suits a case."""

from smallunsat.engines.base import FormulaEngine
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.engines.sms.engine import SmsEngine
from smallunsat.engines.sms.smsg import SmsgEngine
from smallunsat.formula.case import FormulaCase
from smallunsat.support.errors import InputError

ENGINES: dict[str, type[FormulaEngine]] = {
    engine.name: engine for engine in (LiftEngine, SmsEngine, SmsgEngine)
}
ENGINE_CHOICES = ("auto", *ENGINES)
EMBEDDED = [name for name, engine in ENGINES.items() if not engine.is_external]


def engine_for(case: FormulaCase, name: str = "auto") -> type[FormulaEngine]:
    """The engine of this name. `auto` is lift, unless hard-coded rows give the SMS search a long head start.

    Lift has no blocked-clause detection to turn off, so a case that does without is for the SMS search too.
    """
    if name == "auto":
        has_head_start = _is_mostly_hard_coded(case) and SmsEngine.takes(case.family)
        name = SmsEngine.name if has_head_start or not case.detect_blocked else LiftEngine.name
    if name not in ENGINES:
        raise InputError(f"there is no engine '{name}'; choose from {', '.join(ENGINE_CHOICES)}")
    if not ENGINES[name].takes(case.family):
        raise InputError(f"{name} cannot call the function behind {case.family.own_keys[0]}; lift can")
    return ENGINES[name]


def _is_mostly_hard_coded(case: FormulaCase) -> bool:
    """Are more than half of the literals hard-coded?

    Lift lists the whole cell whatever is hard-coded, but the SMS search has only the rest to fill in.
    """
    return 2 * sum(map(len, case.partial.clauses)) > case.family.occurrences(case.m)
