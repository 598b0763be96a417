"""The cases and engines of a campaign, as the store and the orchestrator get to know them."""

from smallunsat.campaign.kinds.registry import engine_named, kind_of
from smallunsat.formula.case import FormulaCase
from smallunsat.search.client import Client

CLIENT = Client(FormulaCase.from_json, kind_of, engine_named, "smallunsat.campaign.worker")
