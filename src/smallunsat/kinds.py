"""The engines for the cases that have a kind, and what their formulas have to meet."""

from pkgutil import resolve_name

from smallunsat.engines import ENGINES
from smallunsat.engines.base import Engine
from smallunsat.formula.case import CATALOGUE, CERTIFICATE, CHECK, CONSTRUCTION, COVER, Case
from smallunsat.formula.cnf import Formula, stairway_of
from smallunsat.formula.verifier import verify, witness_problems

# A catalogue is made by the ordinary engines.
ENGINE_NAMES = {CONSTRUCTION: "skeleton", CERTIFICATE: "certify", CHECK: "check", COVER: "cover"}
# The stages of certifying, in order. Only the last one makes a bound certified.
CERTIFYING = (CERTIFICATE, CHECK, COVER)
# Loaded on first use, so that a job starts quickly.
_CLASSES = {
    "skeleton": "smallunsat.skeletons.engine:SkeletonEngine",
    "certify": "smallunsat.certificate.engines:CertifyEngine",
    "check": "smallunsat.certificate.engines:CheckEngine",
    "cover": "smallunsat.certificate.engines:CoverEngine",
}


def engine_named(name: str) -> type[Engine]:
    engine: type[Engine] = ENGINES.get(name) or resolve_name(_CLASSES[name])
    return engine


def find_problems(formula: Formula, case: Case) -> list[str]:
    """Why a case with a kind may not keep the formula; empty if it may."""
    if case.kind == CATALOGUE:
        return witness_problems(formula, case)
    family = case.family
    # A construction also keeps its building blocks, which have other stairways.
    return verify(formula, family.with_stairway(stairway_of(formula, family.k))).problems
