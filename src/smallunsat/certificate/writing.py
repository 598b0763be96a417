"""Lift's search over all sizes of a claim, which writes a certificate as it goes. Nothing here is trusted."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from gzip import GzipFile
from typing import IO

from smallunsat.certificate.claim import FIRST_LINE, Claim, counted_up_to
from smallunsat.engines.lift.compiled import Limits, build, compiled_tree, ends_of
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.engines.lift.prices import Prices
from smallunsat.engines.lift.tuning import STEPS_PER_SECOND
from smallunsat.engines.solve import solve_case
from smallunsat.formula.case import MAX_CLAUSES, FormulaCase
from smallunsat.formula.cnf import Formula
from smallunsat.formula.masks import from_masks
from smallunsat.formula.verifier import verify
from smallunsat.search.cubes import WHOLE, Cube, Position
from smallunsat.search.driver import Driver
from smallunsat.search.engine import CHOOSING_SHARE, Choosing, Listener, Options
from smallunsat.search.sharing import Sharing
from smallunsat.support.errors import EngineError
from smallunsat.support.watch import Abandoned, Watch, insist, may_go_on

MOST_VARIABLES = 31
# A formula that lacks this many clauses or more may be slow to complete, so it is cited even without a child.
# Larger ones can be millions, and each record costs the checker more than their completions do.
SLOW_FROM = 7
# A formula that takes more search is written in parts, so that `check` can share it among its cores.
PART_SECONDS = 0.02


class Prover(LiftEngine):
    """Lift as a certificate needs it: its tree has the targets of every size up to its case's m."""

    # A certificate has no way to do without the region.
    limits = Limits(region_work=4 * Limits().region_work)
    # The checker repeats each step, and takes about that much longer.
    cost_factor = 10
    # The checker does not, so it would ask for formulas that were never written.
    may_look_ahead = False

    @property
    def has_targets(self) -> bool:
        """Is there a size to search? The checker needs no search for a claim that holds by counting."""
        family = self.case.family
        is_counted = self.case.m <= counted_up_to(family)
        return not is_counted and any(family.variable_counts(m) for m in range(2, self.case.m + 1))

    def _make_tree(self, prices: Prices, looks_ahead: bool) -> "build.Tree":
        return compiled_tree(self.case, prices, self.limits, looks_ahead, has_smaller=True)


class Writer:
    """Writes the heading and the records of a certificate.

    Without a `prover`, it walks lift's default tree.
    """

    def __init__(
        self, claim: Claim, watch: Callable[[], bool] = may_go_on, prover: Prover | None = None
    ) -> None:
        self.claim = claim
        self._watch = watch
        self._prover = prover or Prover(FormulaCase(claim.family, claim.m, None), Options())
        self._cited_up_to = max(0, min(claim.m, MAX_CLAUSES) - SLOW_FROM)

    def choose_prices(self, most_seconds: float = math.inf, cores: int = 1) -> None:
        """Looks for a smaller tree. The heading names the prices, so this comes first."""
        for _ in self._prover.choose(Choosing(self._prover.own_tree, most_seconds, cores=cores), self._watch):
            pass
        insist(self._watch)

    @property
    def heading(self) -> bytes:
        """The lines that the certificate and each of its pieces start with.

        >>> Writer(Claim.of("3,4", 7)).heading.decode().splitlines()[1:]
        ['family 3,4 stairway none clauses 7', 'prices 40,103 rises 45,62 cited 0', 'region', 'catalogue']
        """
        half = self.claim.family.k - 1
        all_prices = self._prover.prices
        prices = (
            f"prices {_list(all_prices[:half])} rises {_list(all_prices[half:])} cited {self._cited_up_to}"
        )
        lines = self.claim.line, prices, " ".join(("region", *self._entries())), self.claim.catalogue_line
        return FIRST_LINE + "".join(f"{line}\n" for line in lines).encode()

    def _entries(self) -> list[str]:
        """The region's entries, as the heading spells them."""
        region = self._prover.compiled.region(lambda _: self._watch()) if self._prover.has_targets else []
        if region is None:
            insist(self._watch)
            raise EngineError(f"{self.claim}: its region has too many shapes for a certificate")
        if any(n > MOST_VARIABLES for _, cells, _ in region for n, *_ in cells):
            raise EngineError(
                f"{self.claim}: a certificate's formulas have at most {MOST_VARIABLES} variables"
            )
        return [
            ":".join((_list(counts), *(_list(_list(each, "/") for each in part) for part in parts)))
            for counts, *parts in region
        ]

    def write_records(
        self,
        cube: Cube,
        take: Callable[[bytes, float], object],
        reach: Callable[[Position], bool],
        part_seconds: float = math.inf,
    ) -> Formula | None:
        """Writes the records of a cube. It stops at a counterexample, and returns that.

        Several times a second, `take` is given records and their seconds of search. `reach` then hears up to
        which position they take the proof, and returns whether to go on.
        A formula that takes over `part_seconds` is shared out, with a record for each part.
        """
        counterexamples: list[Formula] = []

        def found(masks: list[int]) -> bool:
            # The checker holds each target against the catalogue.
            if not self.claim.catalogue:
                counterexamples.append(self.claim.family.arranged(from_masks(masks)))
            return not counterexamples

        def progress(steps: Sequence[tuple[int, int]]) -> bool:
            return reach(Position.of(steps))

        def write(records: bytes, steps: int) -> None:
            take(records, steps / STEPS_PER_SECOND)

        part_steps = int(min(part_seconds, 1e9) * STEPS_PER_SECOND) + 1
        settings = self._cited_up_to, part_steps
        stop = None
        if self._prover.has_targets:
            with self._prover.naming_the_case():
                walk = self._prover.compiled.write_records
                stop = walk(ends_of(cube), progress, self._prover.report_seconds, found, settings, write)
        if stop is None:
            reach(cube.end)
        for formula in counterexamples:
            if problems := verify(formula, self.claim.family).problems:
                raise EngineError(f"{self.claim}: the search gave a wrong formula: {'; '.join(problems)}")
        return next(iter(counterexamples), None)


class Recorder(Prover):
    """Lift as the engine that writes a certificate in one go. Its witnesses are counterexamples.

    The records are its output, which may come in any order.
    """

    def __init__(self, claim: Claim, watch: Watch) -> None:
        super().__init__(FormulaCase(claim.family, claim.m, None), Options())
        self.writer = Writer(claim, watch, self)
        self._records = bytearray()

    def search(self, cube: Cube, listener: Listener) -> list[Cube]:
        reached = cube.start

        def reach(position: Position) -> bool:
            nonlocal reached
            reached = max(reached, position, key=lambda each: each.key)
            return position == cube.end or listener.progress(position)

        def take(records: bytes, _: float) -> None:
            self._records += records

        if counterexample := self.writer.write_records(cube, take, reach, PART_SECONDS):
            listener.found(counterexample)
        rest = Cube(reached, cube.end)
        return [] if rest.is_empty else [rest]

    def take_output(self) -> bytes:
        records = bytes(self._records)
        self._records.clear()
        return records

    def add_output(self, output: bytes) -> None:
        self._records += output


class RefutedError(Exception):
    """The claim that was to be certified is false."""

    def __init__(self, counterexample: Formula) -> None:
        self.counterexample = counterexample


def write_certificate(
    claim: Claim, file: IO[bytes] | GzipFile, watch: Watch, find_all: bool = False, cores: int = 1
) -> None:
    """Writes a whole certificate, or raises RefutedError with a smallest counterexample.

    With `find_all`, the formulas that there are become the claim's catalogue instead.
    """
    # Smaller sizes come first: far above the smallest, the search could take years to meet a formula.
    largest = claim.m if find_all else claim.m - 1
    for m in range(max(2, counted_up_to(claim.family) + 1), largest + 1):
        case = FormulaCase(claim.family, m, None)
        formulas = solve_case(case, "lift", Options(find_all=find_all), cores=cores).witnesses
        watch.check()
        if formulas and not find_all:
            raise RefutedError(formulas[0])
        claim = replace(claim, catalogue=(*claim.catalogue, *formulas))
    recorder = Recorder(claim, watch)
    recorder.writer.choose_prices(watch.seconds_left * CHOOSING_SHARE, cores)
    file.write(recorder.writer.heading)
    driver = Driver([WHOLE])

    def save() -> bool:
        file.write(recorder.take_output())
        share = min(sum(cube.share for cube in driver.closed), 0.999)
        watch.check(progress=f"{share:.1%} searched, {file.tell() / 1e6:.1f} MB of records")
        return True

    def refute(counterexample: Formula) -> bool:
        raise RefutedError(counterexample)

    if not Sharing(driver, recorder, cores, refute).run(save):
        raise Abandoned
    file.write(recorder.take_output())


def _list(items: Iterable[object], separator: str = ",") -> str:
    return separator.join(map(str, items))
