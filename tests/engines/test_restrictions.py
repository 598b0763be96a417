"""Monotone and linear families: the engines list them whole, and no bound passes the wrong way."""

import csv
import re
from dataclasses import replace
from itertools import combinations, product

import oracle
import pytest
from helpers import ROOT, attempt, needs_smsg, run_here, store_with

from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.ledger.catalogues import catalogue_of
from smallunsat.campaign.ledger.items import lemma_method
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.certificate.claim import Claim
from smallunsat.engines.sms.qcir import Graph
from smallunsat.engines.solve import solve_case
from smallunsat.formula.canonical import distinct
from smallunsat.formula.case import FormulaCase
from smallunsat.formula.cnf import degrees
from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.formula.restrictions.base import RESTRICTIONS, Change, Restriction
from smallunsat.formula.sat import SatSolver
from smallunsat.formula.verifier import verify
from smallunsat.search.engine import Options
from smallunsat.store.records import Record
from smallunsat.store.store import Store
from smallunsat.support.errors import ContradictionError, InputError

WAYS = ("monotone", "linear", "both")
with open(ROOT / "tests/data/restricted-counts.tsv") as stream:
    COUNTS = list(csv.DictReader(stream, delimiter="\t"))


def family_of(name, restrict=None, stairway=None):
    return Family.parse(name, stairway, restrict)


def case_in(row, restrict):
    return FormulaCase(family_of(row["family"], restrict, row["stairway"].strip("-")), int(row["m"]), None)


def classes(case, engine="lift"):
    return solve_case(case, engine, Options(find_all=True)).witnesses


def name_of(row):
    return "{family} {stairway} {m}".format(**row)


@pytest.mark.parametrize("row", COUNTS, ids=name_of)
def test_lift_gives_the_reference_counts(row):
    assert [len(classes(case_in(row, way))) for way in WAYS] == [int(row[way]) for way in WAYS]


@pytest.mark.parametrize("engine", ["sms", pytest.param("smsg", marks=needs_smsg)])
@pytest.mark.parametrize("row", [row for row in COUNTS if int(row["m"]) < 7], ids=name_of)
def test_sms_lists_what_lift_does(row, engine):
    for way in WAYS:
        assert classes(case_in(row, way), engine) == classes(case_in(row, way))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    "name, stairway, m", [("3,2,3", "2,2,1", 8), ("3,1,4", "2,1,1,1,1", 7), ("3,inf", "2,2", 7)]
)
def test_a_list_is_the_plain_list_filtered(name, stairway, m, way):
    family = family_of(name, way, stairway)
    plain = classes(FormulaCase(family.plain, m, None))
    assert distinct(classes(FormulaCase(family, m, None))) == [
        each for each in plain if oracle.meets(each, family)
    ]


def test_the_smallest_monotone_formula_is_the_fano_plane_twice():
    family = family_of("3,inf", "monotone")
    assert not any(classes(FormulaCase(family, m, None)) for m in range(8, 14))
    (formula,) = classes(FormulaCase(family, 14, None))
    lines = [clause for clause in formula if min(clause) > 0]
    assert sorted(pair for line in lines for pair in combinations(line, 2)) == [*combinations(range(1, 8), 2)]
    assert {tuple(-x for x in line) for line in lines} == set(formula) - set(lines)


def test_the_smallest_linear_2_cnfs():
    assert [len(classes(FormulaCase(family_of("2,inf", "linear"), m, None))) for m in (4, 5, 6)] == [0, 0, 2]


def test_p_bounds_the_negative_literals_of_what_is_printed():
    formulas = classes(FormulaCase(family_of("3,1,4", "monotone", "2,1,1,1,1"), 7, None))
    assert formulas and all(count == 1 for f in formulas for x, count in degrees(f).items() if x < 0)


# Monotone as written. Variable 1 is twice positive, and variable 2 twice negative.
TWO_WAYS = ((1, 2), (1, 3), (-1, -4), (-2, -3), (-2, -5), (4,), (5,))


def test_verify_reads_the_formula_as_it_is_written():
    chain = ((1,), (-1, -2), (2,))
    monotone = family_of("2,3", "monotone", "1,1")
    assert verify(chain, monotone) and verify(((-1,), (1, 2), (-2,)), monotone)
    assert "flipping" in verify(((1,), (-1, 2), (-2,)), monotone).problems[0]
    square = tuple(product((1, -1), (2, -2)))
    assert "clauses 1 and 2 share" in verify(square, family_of("2,4", "linear")).problems[0]
    assert not any(family_of("2,3", "monotone").breaches(TWO_WAYS))
    assert "both 1 and -2" in next(family_of("2,1,2", "monotone").breaches(TWO_WAYS))


def test_an_enforcer_needs_room_on_the_sign_that_p_bounds():
    enforcer = ((1, 2), (-2, -3), (3, 4), (3, 5), (-4, -5), (-1, -6))
    assert 1 in verify(enforcer, family_of("2,1,2"), enforcer=True).enforced
    assert 1 not in verify(enforcer, family_of("2,1,2", "monotone"), enforcer=True).enforced


@pytest.mark.parametrize("text", ["3,inf", "3,+.inf", "(3, Inf)", [3, float("inf")], "3,∞", "3,inf,inf"])
def test_ways_to_write_no_bound(text):
    assert Family.parse(text).name == "3,inf"


@pytest.mark.parametrize(
    "family, stairway, restrict", [("inf,3", "", ""), ("3,4", "inf", ""), ("3,4", "", "horn")]
)
def test_nonsense_is_refused(family, stairway, restrict):
    with pytest.raises(InputError):
        Family.parse(family, stairway, restrict)


def test_a_family_includes_another_only_if_it_has_its_formulas():
    names = ("2,3", "2,4", "2,1,2", "2,1,3", "2,2,2", "2,2,3", "2,1,inf", "2,inf")
    families = [family_of(name, way) for name in names for way in (None, *WAYS)]
    lists = {each: set(distinct(classes(FormulaCase(each, 8, None)))) for each in families}
    assert [(a, b) for a, b in product(families, repeat=2) if a.includes(b) and lists[b] - lists[a]] == []
    wide, narrow = family_of("2,1,2", "monotone"), family_of("2,3", "monotone")
    assert wide.plain.includes(narrow.plain) and lists[narrow] - lists[wide]
    assert all(family_of("2,inf").includes(each) for each in families)


def refuted(family, sizes):
    return [attempt(FormulaCase(family, m, None)) for m in sizes]


def test_lower_bounds_pass_only_from_plain_to_restricted(tmp_path):
    plain, monotone, linear, both = families = [family_of("3,6", way) for way in (None, *WAYS)]
    ledger = Ledger(store_with(tmp_path / "a", *refuted(monotone, range(8, 14))), families)
    assert [ledger.lower(each).value for each in families] == [8, 14, 8, 14]
    plain = family_of("3,5")
    families = [replace(each, bounds=(5,)) for each in (plain, monotone, linear, both)]
    ledger = Ledger(store_with(tmp_path / "b", *refuted(plain, range(8, 11))), families)
    assert [ledger.lower(each).value for each in families] == [11] * 4


def test_a_witness_counts_exactly_where_it_meets_the_restrictions(tmp_path):
    fano = FormulaCase(family_of("3,3,3", "monotone"), 14, None)
    cube = FormulaCase(family_of("3,4,4"), 8, 3)
    store = store_with(tmp_path, *(attempt(each, (), witness=classes(each)[0]) for each in (fano, cube)))
    ledger = Ledger(store, [])
    assert ledger.upper(family_of("3,4,4", "monotone")).value == 14
    assert ledger.upper(family_of("3,4,4", "linear")).value > 14
    assert ledger.upper(family_of("3,4,4")).value == 8


def test_a_flipped_witness_of_the_plain_family_contradicts_a_monotone_none(tmp_path):
    case = FormulaCase(family_of("2,3", "monotone", "1,1"), 3, None)
    found = attempt(replace(case, family=case.family.plain), (), witness=((1,), (-1, 2), (-2,)))
    with pytest.raises(ContradictionError):
        Ledger(store_with(tmp_path, attempt(case), found), [])


@pytest.mark.parametrize("way", WAYS)
def test_lemmas_about_smallest_formulas_are_off(way):
    assert all(lemma_method(family_of(name)) for name in ("3,4", "3,2,2", "3,1,4"))
    assert not any(lemma_method(family_of(name, way)) for name in ("3,4", "3,2,2", "3,1,4"))


def test_hard_coded_rows_need_flips():
    case = FormulaCase(family_of("2,4", "linear"), 6, 5, Partial.of([[1, -2]]))
    assert classes(case) == classes(case, "sms") != []
    with pytest.raises(InputError, match="flips"):
        classes(replace(case, family=family_of("2,4", "monotone")))


def test_only_records_that_an_older_release_would_misread_get_the_new_format():
    families = [family_of("3,4"), *(family_of("3,4", way) for way in WAYS), family_of("3,inf")]
    cases = [FormulaCase(family, 9, None) for family in families]
    records = [Record((attempt(case),)) for case in cases]
    assert [record.format(CLIENT) for record in records] == [1, 3, 3, 3, 3] and len(
        {case.id for case in cases}
    ) == 5
    assert [
        Record.from_bytes(record.to_bytes(CLIENT), CLIENT).attempts[0].case for record in records
    ] == cases


def test_a_campaign_keeps_plain_and_restricted_catalogues_apart(folder):
    searches = [{"family": "2,inf", "max_clauses": 8, "find_all": True, "restrict": way} for way in WAYS]
    config = folder.configure({"family": "2,inf", "max_clauses": 8, "find_all": True}, *searches)
    ledger = run_here(config).ledger
    for family in config.families:
        catalogue = catalogue_of(ledger, family)
        assert catalogue.is_complete and catalogue.classes
        assert sorted(catalogue.classes) == classes(FormulaCase(family, catalogue.m, None))
        assert not any(classes(FormulaCase(family, m, None)) for m in range(2, catalogue.m))


def test_a_store_of_format_3_opens():
    ledger = Ledger(Store.load(ROOT / "tests/data/stores/format-3", CLIENT), [])
    sizes = [ledger.smallest_size(family_of(*each)) for each in [("3,inf", "monotone"), ("2,inf", "linear")]]
    assert sizes == [14, 6] and not ledger.store.warnings()


@pytest.mark.parametrize("way", WAYS)
def test_the_qcir_admits_just_the_formulas_that_its_comments_decode(way):
    """Expands the universal variables, and lists the models with a SAT solver."""
    case = FormulaCase(family_of("2,1,2", way, "1"), 4, 3)
    text = Graph(case).qcir(minimal=True)
    entries = {
        int(v): (int(x), int(c)) for v, x, c in re.findall(r"# entry (\d+) literal (\S+) clause (\d+)", text)
    }
    values = list(map(int, re.findall(r"# value (\d+) ", text)))
    gates = {int(g): list(map(int, ins.split(","))) for g, ins in re.findall(r"(\d+) = and\((.*)\)", text)}
    output, clauses = int(re.search(r"output\((.*)\)", text)[1]), []
    for copy, signs in enumerate(product((1, -1), repeat=len(values))):
        own = [[output], *([sign * value] for sign, value in zip(signs, values, strict=True))]
        own += [c for g, ins in gates.items() for c in ([g, *(-x for x in ins)], *([-g, x] for x in ins))]
        shift = dict.fromkeys([*gates, *values], copy * max(gates))
        clauses += [tuple(x + shift.get(x, 0) - shift.get(-x, 0) for x in clause) for clause in own]
    found = []
    with SatSolver(tuple(clauses), lambda: True) as solver:
        while solver.solve():
            true = [v for v in solver.model() if v in entries]
            found.append(tuple(tuple(entries[v][0] for v in true if entries[v][1] == c) for c in range(1, 5)))
            solver.add(tuple(-v for v in true))
    assert all(verify(formula, case.family) for formula in found)
    assert distinct(found) == distinct(classes(case)) != []


@pytest.fixture
def third():
    """All that a further restriction takes."""

    class Sparse(Restriction):
        name, survives = "sparse", frozenset({Change.FLIP})

        def problems(self, formula, family):
            for one, other in combinations(formula, 2):
                if len({*one} & {*other}) > 1:
                    yield f"{one} and {other} share two literals"

        def demands(self, matrix, family):
            literals = [sign * x for x in range(1, matrix.n + 1) for sign in (1, -1)]
            for pair in combinations(range(matrix.m), 2):
                yield matrix.at_most(1, [matrix.all_of(matrix.holds(x, j) for j in pair) for x in literals])

    yield Sparse()
    del RESTRICTIONS["sparse"]


def test_a_third_restriction_needs_only_its_definition(third, folder):
    family = family_of("3,5", "sparse", "2,1")
    config = folder.configure({"family": "3,5", "stairway": "2,1", "restrict": "sparse", "max_clauses": 8})
    ledger = run_here(config).ledger
    m = ledger.smallest_size(family)
    plain = [each for size in range(2, m + 1) for each in classes(FormulaCase(family.plain, size, None))]
    wanted = [each for each in plain if not any(third.problems(each, family))]
    assert (
        classes(FormulaCase(family, m, None))
        == classes(FormulaCase(family, m, None), "sms")
        == wanted
        != plain
    )
    assert verify(ledger.upper(family).witness, family)
    with pytest.raises(InputError, match="does not define 'sparse'"):
        Claim(family, m - 1)
