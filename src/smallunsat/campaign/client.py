"""The cases and engines of a campaign, as the store and the orchestrator get to know them.

A campaign has cases about formulas, and those of a user's own problems.
"""

from collections.abc import Sequence
from typing import Any

from smallunsat.campaign.kinds import registry
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.restrictions.plugins import require
from smallunsat.problems.cases import PROBLEM_KINDS, ProblemCase, read_problem_case
from smallunsat.problems.encoder import EncoderEngine
from smallunsat.problems.engine import CommandEngine, EmbeddedEngine, GraphEngine
from smallunsat.search.case import Kind
from smallunsat.search.client import Client
from smallunsat.search.engine import Engine

_PROBLEM_ENGINES: dict[str, type[Engine]] = {
    engine.name: engine for engine in (EncoderEngine, EmbeddedEngine, CommandEngine, GraphEngine)
}


def _read_case(data: dict[str, Any]) -> FormulaCase | ProblemCase:
    return read_problem_case(data) if "problem" in data else FormulaCase.from_json(data)


def _kind_of(case: FormulaCase | ProblemCase) -> Kind:
    return PROBLEM_KINDS[case.kind] if isinstance(case, ProblemCase) else registry.kind_of(case)


def _engine_named(name: str) -> type[Engine]:
    return _PROBLEM_ENGINES.get(name) or registry.engine_named(name)


def _load_plugins(case: FormulaCase | ProblemCase, files: Sequence[str]) -> None:
    require(_kind_of(case).premises(case), files)


CLIENT = Client(_read_case, _kind_of, _engine_named, "smallunsat.campaign.worker", _load_plugins)
