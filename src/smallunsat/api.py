"""The Python interface (docs/api.md)."""

import bz2
import gzip
import lzma
import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import timedelta
from os import PathLike
from typing import IO, TYPE_CHECKING, cast

from smallunsat.campaign.adding.adder import adding
from smallunsat.campaign.adding.batch import Addition
from smallunsat.campaign.answers import known_answer
from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.config.loading import config_from_data, load_config
from smallunsat.campaign.config.settings import Config
from smallunsat.campaign.ledger.catalogues import Catalogue as Catalogue
from smallunsat.campaign.ledger.catalogues import catalogue_of
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.campaign.smallest import DEFAULT_SECONDS, Bounds, find_bounds
from smallunsat.certificate.api import Certification as Certification
from smallunsat.certificate.api import Check as Check
from smallunsat.certificate.api import certify as certify
from smallunsat.certificate.api import check as check
from smallunsat.constructions.construct import construct_best
from smallunsat.engines.solve import Solution, solve_case
from smallunsat.formula import dimacs, verifier
from smallunsat.formula.canonical import automorphism_count, canonical_form
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import Formula, as_formula
from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.formula.restrictions.names import parse_restrictions
from smallunsat.formula.restrictions.own import Declared
from smallunsat.formula.restrictions.own import restriction as restriction
from smallunsat.formula.verifier import Verdict
from smallunsat.paths import DEFAULT_CONFIG
from smallunsat.report.tables.data import BOUNDS_COLUMNS, CASES_COLUMNS, Value, bounds_rows, cases_rows
from smallunsat.search.engine import Options
from smallunsat.store.store import Store
from smallunsat.store.transfer import root_of, store_at
from smallunsat.store.union import united
from smallunsat.support import values
from smallunsat.support.errors import InputError, TimeLimitError
from smallunsat.support.files import write_atomically
from smallunsat.support.text import display_name, read_text
from smallunsat.support.watch import Abandoned, Watch
from smallunsat.theory.construct import checked_axiom
from smallunsat.theory.measures import Measure

if TYPE_CHECKING:
    import pandas as pd

Numbers = str | Sequence[int]
Words = str | Declared | Sequence[str | Declared]
Duration = float | str | timedelta
Place = str | PathLike[str]
Clauses = Iterable[Iterable[int]]
FormulaSource = Place | Clauses
ConfigSource = Place | Sequence[Place] | Mapping[str, object]
Stores = Place | Sequence[Place]

_PACKERS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": lambda content: gzip.compress(content, mtime=0),
    ".xz": lzma.compress,
    ".bz2": bz2.compress,
}


def smallest(
    family: Numbers,
    *,
    stairway: Numbers | None = None,
    timeout: Duration | None = DEFAULT_SECONDS,
    restrict: Words | None = None,
    minimize: str = "clauses",
    deficiency: int | None = None,
    enforcer: bool = False,
    cores: int = 1,
) -> Bounds:
    """Bounds on the size of a smallest unsatisfiable formula, and the smallest that is found in time.

    >>> print(smallest("3,5", timeout="5m"))
    a smallest formula has 11 clauses
    """
    seconds = values.seconds("timeout", timeout)
    measure = Measure(
        values.text("minimize", minimize),
        None if deficiency is None else values.whole("deficiency", deficiency),
        values.flag("enforcer", enforcer),
    )
    limit = math.inf if seconds is None else max(seconds, 0)
    return find_bounds(Family.parse(family, stairway, restrict), limit, measure, values.cores(cores))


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
    partial: Clauses | Mapping[str, object] | None = None,
    cores: int = 1,
) -> Solution:
    """Searches for a minimally unsatisfiable formula. With `find_all`, for one of each isomorphism class.

    >>> len(solve("3,5", m=11, n=7, find_all=True).witnesses)
    13
    """
    parsed = Family.parse(family, stairway, restrict)
    rows = Partial() if partial is None else _partial(partial)
    rows.check(parsed)
    case = FormulaCase(parsed, values.whole("m", m), None if n is None else values.whole("n", n), rows)
    options = Options(find_all=values.flag("find_all", find_all))
    name = values.text("engine", engine)
    seconds = values.seconds("timeout", timeout)
    usable = values.cores(cores)
    known = known_answer(case, name, options.find_all)
    return solve_case(case, name, options, seconds, cores=usable) if known is None else known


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


def are_isomorphic(one: FormulaSource, other: FormulaSource) -> bool:
    """Whether renaming and flipping variables, and reordering clauses, turns one formula into the other.

    >>> are_isomorphic([[1, 2], [-2]], [[7], [-7, -3]]), are_isomorphic([[1, 2], [-2]], [[1, 2], [2]])
    (True, False)
    """
    return canonical_form(_formula("one", one)) == canonical_form(_formula("other", other))


def count_automorphisms(formula: FormulaSource) -> int:
    """In how many ways its variables can be renamed and flipped so that it has the same clauses.

    >>> count_automorphisms([[1, 2], [1, -2], [-1, 2], [-1, -2]])
    8
    """
    return automorphism_count(_formula("formula", formula))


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
    cores: int = 1,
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
        cores=values.cores(cores),
    )
    return built[0] if built else None


def add(
    *results: FormulaSource,
    source: str | None = None,
    config: ConfigSource | None = None,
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


def load_bounds(config: ConfigSource = DEFAULT_CONFIG, store: Stores | None = None) -> "pd.DataFrame":
    """The rows of bounds.csv, made afresh from the store. By default that is the config's own."""
    return _frame(BOUNDS_COLUMNS, bounds_rows, config, store)


def load_cases(config: ConfigSource = DEFAULT_CONFIG, store: Stores | None = None) -> "pd.DataFrame":
    """The rows of cases.csv, made afresh from the store."""
    return _frame(CASES_COLUMNS, cases_rows, config, store)


def load_catalogue(
    family: Numbers,
    config: ConfigSource = DEFAULT_CONFIG,
    store: Stores | None = None,
    *,
    stairway: Numbers | None = None,
    restrict: Words | None = None,
) -> Catalogue:
    """A family's smallest formulas in the store, and whether they are all. A `store` needs no config."""
    loaded = _store(store, lambda: _config(config))
    # The config's plug-ins have been loaded by now.
    parsed = Family.parse(family, stairway, restrict)
    _warn_of(loaded, stacklevel=3)
    return catalogue_of(Ledger(loaded, [parsed]), parsed)


def _partial(given: object) -> Partial:
    """A caller's partial formula: its clauses, or a dictionary like that of a config."""
    parts = given if isinstance(given, Mapping) else {"clauses": given}
    if "clauses" not in parts or parts.keys() - {"clauses", "closed"}:
        raise values.refusal("partial", given, "a list of clauses, or a dict with `clauses` and `closed`")
    closed = values.items("closed", parts.get("closed", ()), "a list of literals")
    literals = [values.whole("a closed literal", each) for each in closed]
    return Partial.of(clauses("partial", parts["clauses"]), literals)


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
    if isinstance(given, Mapping):
        return config_from_data(given, "config")
    paths = [given] if values.is_path(given) else values.items("config", given, "a path")
    return load_config([values.path("config", path) for path in paths])


def _store(given: object, config: Callable[[], Config]) -> Store:
    """The stores that a caller names, read as one, or else that of the config."""
    if given is None or given == "":
        return Store.load(config().store, CLIENT)
    paths = [given] if values.is_path(given) else values.items("store", given, "a path or a list of paths")
    if not paths:
        raise values.refusal("store", given, "a path or a list of paths")
    return united([store_at(values.path("store", path), CLIENT) for path in paths])


def _warn_of(store: Store, stacklevel: int) -> None:
    for warning in store.warnings():
        warnings.warn(warning, stacklevel=stacklevel)


def _frame(
    columns: Sequence[str],
    rows: Callable[[CampaignPlan], Iterable[list[Value]]],
    given_config: object,
    given_store: object,
) -> "pd.DataFrame":
    """Loads a campaign, and returns one of its tables as a DataFrame."""
    from smallunsat.report.tables.frames import frame_of  # pandas is slow to load

    config = _config(given_config)
    store = _store(given_store, lambda: config)
    _warn_of(store, stacklevel=4)
    return frame_of(columns, rows(CampaignPlan(config, store)), config.results)
