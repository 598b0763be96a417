"""What a reader has to trust for a lower bound that has no certificate of its own."""

from dataclasses import dataclass
from typing import Literal

from smallunsat.campaign.kinds.registry import kind_of
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.campaign.ledger.reasons import Reason, cases_behind, reasons_behind
from smallunsat.formula.family import Family
from smallunsat.report.terminal.explanation import lower_stretches
from smallunsat.store.records import sources_of


@dataclass(frozen=True)
class Grounds:
    """The argument for a lower bound: its steps, each with its reasons."""

    ledger: Ledger
    steps: list[tuple[str, list[Reason]]]

    @classmethod
    def of(cls, ledger: Ledger, family: Family) -> "Grounds":
        """The grounds of a family's lower bound.

        A wider family's certificate is the shortest argument, also where searches gave the bound first.
        """
        cover = ledger.best_cover(family)
        if cover and ledger.is_certified(family):
            text = f"{family} is part of {cover.family}, which is certified up to m={cover.m}"
            reason = Reason("derived", text, cases=(cover,), sources=sources_of(ledger.store[cover].attempts))
            return cls(ledger, [(str(reason), [reason])])
        return cls(ledger, list(lower_stretches(ledger, family)))

    @property
    def reasons(self) -> list[Reason]:
        return [reason for _, reasons in self.steps for reason in reasons]

    @property
    def sources(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(source for reason in self.reasons for source in reason.credits))

    @property
    def is_saturated(self) -> bool:
        return any(reason.is_saturated for reason in reasons_behind(self.reasons))

    @property
    def standing(self) -> Literal["engine", "saturation", "lemma"]:
        """The least checked thing that the bound rests on."""
        if any(not kind_of(case).certifies for case in cases_behind(self.reasons)):
            return "engine"
        return "saturation" if self.is_saturated else "lemma"

    def lines(self) -> list[str]:
        """A line for each step, and a last one with all that is trusted in any step, however deep."""
        lines = []
        for text, reasons in self.steps:
            engines = self._engines(reasons)
            lines.append(f"{text} (searched by {engines})" if engines else text)
        trusted = ["the lemmas of these steps"]
        if engines := self._engines(self.reasons):
            trusted.append(f"the searches by {engines}")
        if self.is_saturated:
            trusted.append("the compiled saturation of MU(1)")
        if certified := {case.family for case in cases_behind(self.reasons) if kind_of(case).certifies}:
            trusted.append(f"what is certified above for {', '.join(map(str, sorted(certified)))}")
        return [*lines, f"Trusted: {'; '.join(trusted)}."]

    def _engines(self, reasons: list[Reason]) -> str:
        searches = (case for case in cases_behind(reasons) if not case.kind)
        attempts = (attempt for case in searches for attempt in self.ledger.store[case].attempts)
        return ", ".join(sorted({f"{each.engine} {each.version}" for each in attempts if each.closed}))
