"""The paper's tables of sizes."""

import math
from dataclasses import dataclass

from smallunsat.campaign.ledger.items import least_mu1_size
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.formula.family import Family
from smallunsat.report.formats.table import latex_row
from smallunsat.report.formats.typesetting import latex
from smallunsat.report.paper import cited
from smallunsat.report.paper.basic_method import BasicBounds
from smallunsat.report.paper.comparison import verdict
from smallunsat.report.paper.layout import table, tabular
from smallunsat.report.tables.ranges import Lower, holds_beyond
from smallunsat.report.tables.sizes import size_text
from smallunsat.store.store import Store

_NARROWER = " The cited values of the last row or column are claimed for all larger bounds too."


def paper_ledger(plan: CampaignPlan) -> Ledger:
    """A ledger that knows the paper's families, whichever config the plan is for."""
    tables = (cited.FORMULAS, cited.ENFORCERS, cited.ONE_SHORT_CLAUSE)
    families = {family for sizes in tables for family in sizes.cells}
    return plan.ledger if families <= set(plan.config.families) else Ledger(plan.store, families)


def formulas(ledger: Ledger) -> str:
    caption = r"Fewest clauses of an unsatisfiable formula: $\mu(3,s)$ at left, $\mu(3,p,q)$ at right."
    return _from_ledger(cited.FORMULAS, ledger).table("tab:3-s", caption)


def enforcers(ledger: Ledger) -> str:
    caption = "Fewest clauses of a $(3,s)$-enforcer at left, and of a $(3,p,q)$-enforcer at right."
    return _from_ledger(cited.ENFORCERS, ledger, less=1).table("tab:3-enf", caption)


def basic_method(store: Store) -> str:
    bounds = BasicBounds(store)
    caption = (
        r"What counting and plain cells on the SMS engine give for $\mu(3,s)$ and $\mu(3,p,q)$, with no "
        "other engine, hard-coded row, reduction or construction. Our upper bounds are formulas that this "
        "engine found; the cited ones also draw on earlier literature."
    )
    return _Sizes(cited.BASIC_METHOD, bounds.lower, bounds.upper).table("table:prelim-findings", caption)


def one_short_clause(ledger: Ledger) -> str:
    caption = "Fewest clauses of a minimally unsatisfiable $(3,1,q)$-formula in which one clause has width 2."
    return _from_ledger(cited.ONE_SHORT_CLAUSE, ledger).table("tab:stairway_1", caption)


def in_mu1() -> str:
    caption = "Fewest clauses within MU(1), computed by disjunctive splitting."
    return _Sizes(cited.IN_MU1, least_mu1_size, least_mu1_size).table("table:smallest-MU-1", caption)


@dataclass(frozen=True)
class _Sizes:
    """One table of sizes: the cited values, and the functions that give ours.

    `less` is how many clauses of the bounds the table leaves out.
    """

    paper: cited.Sizes
    lower: Lower
    upper: Lower
    less: int = 0

    def table(self, label: str, caption: str) -> str:
        parts = [self._by_s()] if self.paper.by_s else []
        body = "\\qquad\n".join([*parts, self._by_pq()])
        ranges_claimed = 1 + bool(self.paper.by_s) + self.paper.covers_larger_p
        if body.count(r"\geq") < ranges_claimed:
            caption += _NARROWER
        return table(label, caption, body)

    def _by_s(self) -> str:
        families = [family for family in self.paper.cells if len(family.bounds) == 1]
        signs = ["="] * (len(families) - 1) + [self._sign(families[-1:])]
        if self.lower(families[0]) == math.inf:
            signs[0] = r"\leq"
        head = (f"$s {sign} {family.total}$" for sign, family in zip(signs, families, strict=True))
        return tabular("c" * len(families), [latex_row(head)], [latex_row(map(self._entry, families))])

    def _by_pq(self) -> str:
        qs = range(1, cited.LAST_Q + 1)
        last_p = max(self.paper.by_pq)
        lines = {p: [Family(3, (p, q), self.paper.stairway) for q in qs[p - 1 :]] for p in self.paper.by_pq}
        last_sign = self._sign([families[-1] for families in lines.values()])
        head = ["", *(f"$q = {q}$" for q in qs[:-1]), f"$q {last_sign} {qs[-1]}$"]
        body = []
        for p, families in lines.items():
            sign = self._sign(families, any_rare=True) if p == last_p and self.paper.covers_larger_p else "="
            body.append(latex_row([f"$p {sign} {p}$", *["--"] * (p - 1), *map(self._entry, families)]))
        return tabular("l" + "c" * len(qs), [latex_row(head)], body)

    def _sign(self, families: list[Family], any_rare: bool = False) -> str:
        """The sign for a heading: ≥ if the sizes of these families hold for all larger bounds, else =."""
        if any_rare:
            # Under a column with one q, the largest p is that q.
            *inner, last = families
            widest = [Family(f.k, (f.frequent, f.frequent), f.stairway) for f in inner]
            holds = [*map(self.lower, widest)] == [*map(self.lower, inner)]
            return r"\geq" if holds and holds_beyond(last, self.lower, any_rare) else "="
        return r"\geq" if all(holds_beyond(family, self.lower) for family in families) else "="

    def _entry(self, family: Family) -> str:
        ours = self.lower(family) - self.less, self.upper(family) - self.less
        theirs = self.paper.cells[family]
        text = latex(size_text(*ours))
        shown = rf"\differs{{{text}}}" if verdict(ours, theirs) == "differs" else text
        return rf"{shown} \cited{{({latex(size_text(*theirs))})}}"


def _from_ledger(paper: cited.Sizes, ledger: Ledger, less: int = 0) -> _Sizes:
    return _Sizes(paper, ledger.lowers.value, lambda family: ledger.upper(family).value, less)
