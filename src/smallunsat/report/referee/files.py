"""What makes an archive enough by itself: the page, the evidence and the checker (docs/store.md)."""

import tempfile
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.certificate.api import certify
from smallunsat.certificate.building import SOURCES, source_names
from smallunsat.certificate.claim import Claim, counted_up_to
from smallunsat.report.publish import publish
from smallunsat.report.referee.archive import Member
from smallunsat.report.referee.inputs import input_files
from smallunsat.report.referee.page import page_of
from smallunsat.report.referee.problems import problems_page
from smallunsat.report.referee.results import results_of
from smallunsat.report.referee.witnesses import witness_text
from smallunsat.report.tables.catalogues import catalogues
from smallunsat.report.tables.data import path_in
from smallunsat.store.store import Store
from smallunsat.support.errors import ContradictionError
from smallunsat.support.watch import Watch


def referee_files(plan: CampaignPlan, scratch: Path) -> Generator[Member, None, None]:
    """The files that a referee needs besides the store. The results have been published.

    A certificate can be large, so it is a file under `scratch` that lasts until the next is asked for.
    """
    watch = Watch()
    results = list(results_of(plan, catalogues(plan)))
    pages = [page_of(results)] if results else []
    if plan.config.problems:
        pages.append(problems_page(plan))
    yield "README.md", "\n".join(pages).encode()
    if results:
        yield from ((name, Path(__file__).with_name(name)) for name in ("Makefile", "check.sh"))
        yield from ((f"proof/{name}", SOURCES / name) for name in sorted({*source_names(), "Makefile"}))
    yield from ((name, Path(name)) for name in input_files(plan))
    if path_in(plan, "") != "results/":
        yield from _published_anew(plan.config, plan.store, scratch)
    for result in results:
        for name, formula in result.witnesses.items():
            watch.show(name)
            yield name, witness_text(result.family, formula).encode()
        if result.claim:
            with tempfile.TemporaryDirectory(dir=scratch, prefix=".export-") as folder:
                yield result.evidence, _certificate(result.claim, result.pieces, Path(folder))


def _published_anew(config: Config, store: Store, scratch: Path) -> Iterator[Member]:
    """Writes the results again for the archive, where the folder that the tables name is `results`."""
    with tempfile.TemporaryDirectory(dir=scratch, prefix=".export-") as name:
        top = Path(name).absolute()
        publish(replace(config, results=top / "results"), store)
        for path in sorted(filter(Path.is_file, top.rglob("[!.]*"))):
            yield path.relative_to(top).as_posix(), path


def _certificate(claim: Claim, pieces: Sequence[Path], scratch: Path) -> Path:
    """Joins a claim's pieces into one file under `scratch`. A claim that holds by counting needs none."""
    family = claim.family
    output = scratch / "certificate"
    for piece in pieces:
        (scratch / piece.name).symlink_to(piece.absolute())
    if not certify(
        family.name,
        m=claim.m,
        output=output,
        stairway=family.stairway,
        restrict=family.restrict,
        pieces=scratch if pieces or claim.m > counted_up_to(family) else None,
    ):
        raise ContradictionError(f"CONTRADICTION for {claim}: it is certified, but a formula answers it")
    return output
