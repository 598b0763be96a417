"""The Python interface (docs/api.md)."""

import bz2
import gzip
import lzma
import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from datetime import timedelta
from functools import partial
from os import PathLike
from typing import IO, TYPE_CHECKING, cast

from smallunsat.campaign.adding.adder import adding
from smallunsat.campaign.adding.batch import Addition
from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.loading import load_config
from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.smallest import DEFAULT_SECONDS, Bounds, find_bounds
from smallunsat.certificate.api import Certification as Certification
from smallunsat.certificate.api import Check as Check
from smallunsat.certificate.api import certify as certify
from smallunsat.certificate.api import check as check
from smallunsat.constructions.construct import construct_best
from smallunsat.engines.solve import Solution, solve_case
from smallunsat.formula import dimacs, verifier
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula, as_formula
from smallunsat.formula.family import Family
from smallunsat.formula.restrictions.names import parse_restrictions
from smallunsat.formula.verifier import Verdict
from smallunsat.paths import DEFAULT_CONFIG
from smallunsat.report.tables.data import BOUNDS_COLUMNS, CASES_COLUMNS, Value, bounds_rows, cases_rows
from smallunsat.search.engine import Options
from smallunsat.store.store import Store
from smallunsat.store.transfer import root_of, store_at
from smallunsat.support import values
from smallunsat.support.errors import InputError, TimeLimitError
from smallunsat.support.files import write_atomically
from smallunsat.support.text import display_name, read_text
from smallunsat.support.watch import Abandoned, Watch
from smallunsat.theory.construct import checked_axiom

if TYPE_CHECKING:
    import pandas as pd

Numbers = str | Sequence[int]
Words = str | Sequence[str]
Duration = float | str | timedelta
Place = str | PathLike[str]
Clauses = Iterable[Iterable[int]]
FormulaSource = Place | Clauses

_PACKERS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": partial(gzip.compress, mtime=0),
    ".xz": lzma.compress,
    ".bz2": bz2.compress,
}


def smallest(
    family: Numbers,
    *,
    stairway: Numbers | None = None,
    timeout: Duration | None = DEFAULT_SECONDS,
    restrict: Words | None = None,
) -> Bounds:
    """Bounds on the size of a smallest unsatisfiable formula, and the smallest that is found in time.

    >>> print(smallest("3,5", timeout="5m"))
    a smallest formula has 11 clauses
    """
    seconds = values.seconds("timeout", timeout)
    return find_bounds(
        Family.parse(family, stairway, restrict), math.inf if seconds is None else max(seconds, 0)
    )


def solve(
    family: Numbers,
    *,
    m: int,
    n: int | None = None,
    stairway: Numbers | None = None,
    engine: str = "auto",
    find_all: bool = False,
    timeout: Duration | None = None,
    restrict: Words | None = None,
) -> Solution:
    """Searches for a minimally unsatisfiable formula. With `find_all`, for one of each isomorphism class.

    >>> len(solve("3,5", m=11, n=7, find_all=True).witnesses)
    13
    """
    case = FormulaCase(
        Family.parse(family, stairway, restrict),
        values.whole("m", m),
        None if n is None else values.whole("n", n),
    )
    options = Options(find_all=values.flag("find_all", find_all))
    return solve_case(case, values.text("engine", engine), options, values.seconds("timeout", timeout))


def verify(
    formula: FormulaSource,
    family: Numbers | None = None,
    *,
    stairway: Numbers | None = None,
    enforcer: bool = False,
    timeout: Duration | None = None,
    restrict: Words | None = None,
) -> Verdict:
    """Checks a DIMACS file or a list of clauses. Raises `TimeLimitError` if the time runs out.

    >>> verify([[1, 2], [1, -2], [-1, 2], [-1, -2]], "2,4").holds
    True
    """
    if family is None and stairway is not None and str(stairway) not in ("", "()", "[]"):
        raise InputError("a stairway needs a family, which says how wide a full clause is")
    if family is None and parse_restrictions(restrict):
        raise InputError("restrict needs a family; for any number of occurrences, name one like 3,inf")
    parsed = None if family is None else Family.parse(family, stairway, restrict)
    is_enforcer = values.flag("enforcer", enforcer)
    try:
        with Watch(seconds=values.seconds("timeout", timeout)):
            return verifier.verify(_formula("formula", formula), parsed, is_enforcer)
    except Abandoned:
        raise TimeLimitError("the time ran out; the claim is neither shown nor refuted") from None


def construct(
    family: Numbers,
    *,
    stairway: Numbers | None = None,
    axioms: Iterable[FormulaSource] = (),
    merge: bool = False,
    search: Duration | None = None,
    seed: int = 0,
    timeout: Duration | None = None,
    restrict: Words | None = None,
) -> Formula | None:
    """The smallest formula that disjunctive splitting derives; None if it derives none.

    With `search`, it also looks that long for weighted skeletons (docs/constructions.md).

    >>> len(construct("4,5")), construct("3,2,2")
    (257, None)
    """
    parsed = Family.parse(family, stairway, restrict)
    sources = [axioms] if values.is_path(axioms) else values.items("axioms", axioms, "a list of formulas")
    given = [
        checked_axiom(_formula(f"axiom {number}", source), parsed, f"axiom {number}")
        for number, source in enumerate(sources, 1)
    ]
    if values.whole("seed", seed) < 0:
        raise values.refusal("seed", seed, "0 or more")
    built = construct_best(
        parsed,
        given,
        merge=values.flag("merge", merge),
        search=values.seconds("search", search),
        seed=values.whole("seed", seed),
        timeout=values.seconds("timeout", timeout),
    )
    return built[0] if built else None


def add(
    *results: FormulaSource,
    source: str | None = None,
    config: Place | Sequence[Place] | None = None,
    store: Place | None = None,
    timeout: Duration | None = None,
) -> list[Addition]:
    """Checks formulas and certificates, and enters those that hold in the store (docs/store.md).

    Each result is a path, a list of paths or a list of clauses. After an error, nothing is entered.
    """
    credit = "" if source is None else values.text("source", source)
    seconds = values.seconds("timeout", timeout)
    if config is None and store:
        root = root_of(values.path("store", store))
        families = list[Family]()
    else:
        loaded = _config(DEFAULT_CONFIG if config is None else config)
        root = root_of(values.path("store", store)) if store else loaded.store
        families = [*loaded.families]
    try:
        with adding(root, credit, seconds) as adder:
            for number, result in enumerate(results, 1):
                name = f"result {number}"
                parts = result if isinstance(result, list | tuple) else [result]
                if all(map(values.is_path, parts)):
                    for part in parts:
                        adder.file(values.path(name, part))
                else:
                    adder.formula(name, _formula(name, result))
            adder.enter(families)
    except OSError as error:
        raise InputError(f"{error.filename or root}: {error.strerror}") from None
    return adder.additions


def read_dimacs(source: Place | IO[str]) -> Formula:
    """The one formula in a file, given by its path or open."""
    return dimacs.parse_dimacs(*_text_and_name(source))


def read_all_dimacs(source: Place | IO[str]) -> list[Formula]:
    """The formulas in a file such as `smallunsat solve --all` prints."""
    return dimacs.parse_all_dimacs(*_text_and_name(source))


def parse_dimacs(text: str) -> Formula:
    """The one formula in a text."""
    return dimacs.parse_dimacs(values.text("text", text))


def format_dimacs(formula: Clauses, comments: str | Iterable[str] = ()) -> str:
    r"""A formula as DIMACS text.

    >>> format_dimacs([[1, -2], [2]], "by hand")
    'c by hand\np cnf 2 2\n1 -2 0\n2 0\n'
    """
    lines = [comments] if isinstance(comments, str) else values.items("comments", comments, "text or a list")
    return dimacs.format_dimacs(clauses("formula", formula), map(str, lines))


def write_dimacs(formula: Clauses, target: Place | IO[str], comments: str | Iterable[str] = ()) -> None:
    """Writes to an open text file, or whole to a path. A name ending in .gz, .xz or .bz2 is packed."""
    text = format_dimacs(formula, comments)
    path = None if hasattr(target, "write") else values.path("target", target)
    try:
        if path:
            write_atomically(path, _PACKERS.get(path.suffix, bytes)(text.encode()))
        else:
            cast(IO[str], target).write(text)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"{target}: cannot be written: {getattr(error, 'strerror', None) or error}"
        ) from None


def load_bounds(
    config: Place | Sequence[Place] = DEFAULT_CONFIG, store: Place | None = None
) -> "pd.DataFrame":
    """The rows of bounds.csv, made afresh from the store. By default that is the config's own."""
    return _frame(BOUNDS_COLUMNS, bounds_rows, config, store)


def load_cases(
    config: Place | Sequence[Place] = DEFAULT_CONFIG, store: Place | None = None
) -> "pd.DataFrame":
    """The rows of cases.csv, made afresh from the store."""
    return _frame(CASES_COLUMNS, cases_rows, config, store)


def _formula(name: str, source: object) -> Formula:
    """The formula that a caller gave as a path, an open file or a list of clauses."""
    if values.is_path(source) or hasattr(source, "read"):
        return dimacs.parse_dimacs(*_text_and_name(source))
    return clauses(name, source)


def clauses(name: str, value: object) -> Formula:
    """Checks a caller's clauses, and returns them as a formula. `name` is how an error calls them.

    >>> clauses("formula", [{2, -1}, [3.0]])
    ((-1, 2), (3,))
    """
    checked = []
    for number, clause in enumerate(values.items(name, value, "a list of clauses"), 1):
        literals = values.items(f"clause {number} of {name}", clause, "a list of literals")
        checked.append([values.whole(f"a literal in clause {number} of {name}", each) for each in literals])
    formula = as_formula(checked)
    if any(0 in clause for clause in formula):
        raise InputError("0 is not a literal; leave out the 0 that ends a clause in DIMACS")
    return formula


def _text_and_name(source: object) -> tuple[str, str]:
    """The text of a path or an open file, and the name for it in errors."""
    if not hasattr(source, "read"):
        path = values.path("source", source)
        if "\n" in str(path) and "p cnf" in str(path):
            raise InputError("this is DIMACS text, not a file's name; give it to parse_dimacs")
        return read_text(path), display_name(path)
    name = str(getattr(source, "name", "input"))
    return read_text(name, stream=cast(IO[str], source)), name


def _config(given: object) -> Config:
    paths = [given] if values.is_path(given) else values.items("config", given, "a path")
    return load_config([values.path("config", path) for path in paths])


def _frame(
    columns: Sequence[str],
    rows: Callable[[CampaignPlan], Iterable[list[Value]]],
    config_paths: object,
    store_path: object,
) -> "pd.DataFrame":
    """Loads a campaign, and returns one of its tables as a DataFrame."""
    from smallunsat.report.tables.frames import frame_of  # pandas is slow to load

    config = _config(config_paths)
    is_own = store_path is None or store_path == ""
    store = Store.load(config.store, CLIENT) if is_own else store_at(values.path("store", store_path), CLIENT)
    for warning in store.warnings():
        warnings.warn(warning, stacklevel=3)
    return frame_of(columns, rows(CampaignPlan(config, store)), config.results)
