import math
from dataclasses import replace

import pytest
from helpers import attempt, case_of, run_here, store_with
from paper_formulas import FORMULAS

import smallunsat
from smallunsat.campaign.ledger import Ledger
from smallunsat.campaign.plan import Plan
from smallunsat.campaign.plan.methods import reduction_items, row_items
from smallunsat.cli import main
from smallunsat.engines.cubes import END, START, Cube, Position
from smallunsat.engines.solve import solve_case
from smallunsat.errors import ContradictionError
from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.report.data_tables import cases_table

F34, F313 = Family(3, (4,)), Family(3, (1, 3))


def lower(root, family, *cases):
    return Ledger(store_with(root, *map(attempt, cases)), [family]).lower(family).value


def wholes(family, ms, stairway=None):
    return [case_of(family, m, None, stairway) for m in ms]


def test_nothing_is_searched_for_a_family_that_is_all_satisfiable(folder):
    plan = run_here(folder.configure({"family": "3,3", "max_clauses": 30, "strategy": "basic"}))
    bound = plan.ledger.lower(Family(3, (3,)))
    assert (bound.value, bound.reason.kind, plan.store.attempts) == (math.inf, "cited", [])


def test_a_gap_in_m_holds_the_bound(tmp_path):
    assert lower(tmp_path, Family(3, (5,)), *wholes("3,5", [8, 10])) == 9
    assert lower(tmp_path, Family(3, (5,)), *wholes("3,5", [9])) == 11


def test_a_gap_between_cubes_is_not_none(tmp_path):
    case, third, half = case_of("3,5", 8, None), Position("1/3"), Position("1/3.1/2")
    store = store_with(tmp_path, attempt(case, [Cube(START, third), Cube(half, END)]))
    assert not store[case].is_none and store[case].open_cubes("lift-1") == [Cube(third, half)]
    assert not store_with(tmp_path, attempt(case, [Cube(third, half)], tree="sms-1"))[case].is_none
    assert store_with(tmp_path, attempt(case, [Cube(third, half)]))[case].is_none


def test_bounds_pass_to_narrower_families_only(tmp_path):
    cases = wholes("3,2,3", [8, 9, 10])
    assert [lower(tmp_path, Family.parse(f), *cases) for f in ("3,4", "3,1,3", "3,2,4", "3,6")] == [
        11,
        11,
        10,
        8,
    ]


def test_a_users_partial_formula_proves_no_bound(tmp_path):
    cases = [case_of("3,5", 8, n, partial=Partial.of([[1, 2, 3]])) for n in (5, 6, 7)]
    assert lower(tmp_path, Family(3, (5,)), *cases) == 8


def test_the_stairway_bound_gives_the_papers_corollary(tmp_path):
    cases = (
        wholes("3,1,3", range(7, 14), "1")
        + wholes("3,1,4", range(7, 13), "1")
        + wholes("3,1,5", range(7, 11), "1")
    )
    assert [lower(tmp_path, Family(3, (1, q)), *cases) for q in (3, 4, 5)] == [17, 17, 16]


def test_a_lemma_waits_for_every_smaller_m_and_never_shows_as_a_cell(folder):
    config = folder.configure({"family": "3,4", "max_clauses": 13})
    profiles = [item.case for n in (10, 11) for item in reduction_items(F34, 13, n)]
    assert lower(config.store, F34, *profiles, *wholes("3,4", range(8, 12))) == 12
    assert lower(config.store, F34, *wholes("3,4", [12])) == 14
    lines = [
        [e.text for e in row] for row in cases_table(Plan(config, folder.store)).rows if row[2].text == "13"
    ]
    assert lines and all(line[4].startswith("n2=") for line in lines)


def test_sub_cases_count_only_when_all_are_closed(tmp_path):
    unique, double = row_items(F313, 17, 13)
    parts = [item.case for item in double.finer()]
    rest = [*wholes("3,1,3", range(8, 17)), case_of("3,1,3", 17, 14), case_of("3,1,3", 17, 15), unique.case]
    assert lower(tmp_path, F313, *rest, *parts[1:]) == 17
    assert lower(tmp_path, F313, parts[0]) == 18


def test_a_profiles_witness_is_expanded(tmp_path):
    case = case_of("3,4", 13, 11, "1", surplus=1)
    (witness,) = solve_case(case).witnesses
    ledger = Ledger(store_with(tmp_path, attempt(case, [], witness=witness)), [F34])
    assert "expansion" in ledger.upper(F34).reason.text and len(ledger.upper(F34).witness) == 16


@pytest.mark.parametrize(
    "attempts",
    [
        lambda: map(attempt, wholes("3,4", range(8, 17))),
        lambda: [
            attempt(case_of("3,5", 11, 7)),
            attempt(case_of("3,2,3", 11, 7), [], witness=FORMULAS["M_3_2_3"]),
        ],
        lambda: [attempt(case_of("3,3,3", 8, 4), [], witness=FORMULAS["M_3_3_3"])],
    ],
    ids=["lower above upper", "witness in a refuted cell", "false witness"],
)
def test_contradictions_stop_everything(folder, attempts, capsys):
    config = folder.configure({"family": "3,4", "max_clauses": 9})
    store = store_with(config.store, *attempts())
    with pytest.raises(ContradictionError):
        Ledger(store, [F34])
    assert main(["tables"]) == 4 and not (config.results / "tables").exists()


def test_upper_bounds_come_from_the_workflows_own_formulas(folder):
    sizes = {"3,4": 16, "3,5": 11, "3,6": 8, "3,1,3": 22, "3,1,4": 19, "3,1,5": 16, "3,2,2": 20, "3,2,3": 11}
    sizes |= {"3,2,4": 10, "3,3,3": 8, "4,5": 235}
    plan = run_here(folder.configure(*({"family": family, "max_clauses": 11} for family in sizes)))
    for family, size in sizes.items():
        witness = plan.ledger.upper(Family.parse(family)).witness
        assert len(witness) == size and smallunsat.verify(witness, family).holds


def test_explain_goes_down_to_attempts_and_names_what_is_open(folder, capsys):
    plan = run_here(folder.configure({"family": "3,4", "max_clauses": 10}))
    capsys.readouterr()
    assert main(["explain", "3,4"]) == 0
    output = capsys.readouterr().out
    assert f"attempt {plan.store.attempts[0].job}" in output
    assert "(3,4) m=11: not planned" in output and "every m from 12 to 15" in output


def test_either_setting_of_blocked_clause_detection_refutes_a_cell(tmp_path):
    cases = [replace(case_of("3,5", 8, n), detect_blocked=False) for n in (5, 6)]
    assert lower(tmp_path, Family(3, (5,)), *cases) == 9
