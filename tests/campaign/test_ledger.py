import math
from dataclasses import replace

import pytest
from helpers import ROOT, attempt, case_of, run_here, store_with
from paper_formulas import FORMULAS

import smallunsat
from smallunsat.campaign.client import CLIENT
from smallunsat.campaign.ledger.items import reduction_items, row_items
from smallunsat.campaign.ledger.ledger import Ledger
from smallunsat.campaign.plan.plan import CampaignPlan
from smallunsat.cli import main
from smallunsat.engines.lift.engine import LiftEngine
from smallunsat.engines.solve import solve_case
from smallunsat.formula.cnf import degrees
from smallunsat.formula.family import Family
from smallunsat.formula.partial import Partial
from smallunsat.report.tables.data import cases_table
from smallunsat.search.cubes import END, START, Cube, Position
from smallunsat.search.engine import Options
from smallunsat.store.store import Store
from smallunsat.support.errors import ContradictionError
from smallunsat.theory import counting
from smallunsat.theory.splitting import is_within_bounds

F34, F313 = Family(3, (4,)), Family(3, (1, 3))
EXAMPLE = ["--config", str(ROOT / "config/paper.yaml"), "--store", str(ROOT / "examples/store")]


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
    assert not store[case].is_none and store[case].open_cubes(LiftEngine.tree) == [Cube(third, half)]
    assert not store_with(tmp_path, attempt(case, [Cube(third, half)], tree="sms-1"))[case].is_none
    assert store_with(tmp_path, attempt(case, [Cube(third, half)]))[case].is_none


def test_bounds_pass_to_narrower_families_only(tmp_path):
    cases = wholes("3,2,3", [8, 9, 10])
    assert [lower(tmp_path, Family.parse(f), *cases) for f in ("3,4", "3,2,2", "3,2,4", "3,6")] == [
        11,
        12,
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
        [e.text for e in row]
        for row in cases_table(CampaignPlan(config, folder.store)).rows
        if row[2].text == "13"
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
    assert main(["explain", "3,4", "--full"]) == 0
    output = capsys.readouterr().out
    assert f"attempt {plan.store.attempts[0].job}" in output
    assert "(3,4) m=11: not planned" in output and "every m from 12 to 15" in output
    assert main(["explain", "3,1,3", "--stairway", "2"]) == 0
    assert "m=6: not planned\n  and m=7\n" in capsys.readouterr().out


def test_either_setting_of_blocked_clause_detection_refutes_a_cell(tmp_path):
    cases = [replace(case_of("3,5", 8, n), detect_blocked=False) for n in (5, 6)]
    assert lower(tmp_path, Family(3, (5,)), *cases) == 9


@pytest.mark.parametrize(
    ("k", "stairway", "m"),
    [
        (2, "", 4),
        (2, "", 6),
        (2, "1", 5),
        (2, "1,1", 5),
        (3, "", 9),
        (3, "1", 8),
        (3, "2", 6),
        (3, "2,1,1", 5),
    ],
)
def test_few_clauses_allow_only_small_degrees(k, stairway, m):
    """Each formula, listed with no bound on its degrees, lies in the part of every family that it is in."""
    formulas = solve_case(case_of(f"{k},{m}", m, None, stairway), "lift", Options(find_all=True)).witnesses
    families = [Family.parse([k, *bounds], stairway) for bounds in ([99], [1, 99], [2, 99], [99, 99])]
    pairs = [(each, family) for each in formulas for family in families if is_within_bounds(each, family)]
    assert pairs and all(is_within_bounds(each, counting.balanced_part(family, m)) for each, family in pairs)


@pytest.mark.parametrize(
    ("family", "stairway", "m"), [("3,1,99", "2", 6), ("3,2,99", "", 10), ("3,4,99", "", 8)]
)
def test_the_bound_on_degrees_is_reached(family, stairway, m):
    case = case_of(family, m, None, stairway)
    formulas = solve_case(case, "lift", Options(find_all=True)).witnesses
    most = max(max(degrees(formula).values()) for formula in formulas)
    assert most == counting.balanced_part(case.family, m).frequent


def test_a_large_enough_q_covers_all_and_no_smaller_one_does(tmp_path):
    wide = Family(3, (2, 100))
    assert lower(tmp_path, wide, *wholes("3,2,2", [8, 9])) == 9
    assert lower(tmp_path, wide, *wholes("3,2,3", [9])) == 10
    assert Ledger(Store.load(tmp_path, CLIENT), []).lower(wide).value == 10


@pytest.mark.parametrize(
    ("family", "stairway", "size"),
    [("3,1,6", "", 16), ("3,1,100", "", 16), ("3,1,100", "1", 11), ("3,1,100", "2", 6), ("3,2,100", "", 10)],
)
def test_the_papers_last_values_hold_for_larger_bounds(family, stairway, size):
    family = Family.parse(family, stairway)
    for named in ([family], []):
        ledger = Ledger(Store.load(ROOT / "examples/store", CLIENT), named)
        assert ledger.lower(family).value == ledger.upper(family).value == size


def explained(capsys, family, *flags):
    assert main(["explain", family, *flags, *EXAMPLE]) == 0
    return capsys.readouterr().out.splitlines()


@pytest.mark.parametrize("family", ["3,4", "3,2,2", "4,5"])
def test_explain_is_brief_unless_asked(capsys, family):
    brief = explained(capsys, family)
    assert (
        len(brief) <= 30 and len(brief) < len(explained(capsys, family, "--full")) and "--full" in brief[-1]
    )


def test_explain_says_why_an_enforcer_is_one_short_of_its_bounds(capsys):
    lines = explained(capsys, "3,1,4", "--stairway", "2")
    assert "6 clauses, and 7 with the unit clause" in lines[0] and "Lower bound 7" in lines


def test_no_reason_rests_on_itself():
    def check(reason, above):
        assert reason.text not in above
        for part in reason.parts:
            check(part, {*above, reason.text} if not reason.text.startswith("m=") else above)

    families = [Family.parse("5,2", "4,4,1"), Family.parse("3,1,2", "2,1"), Family.parse("3,1,6"), F34, F313]
    ledger = Ledger(Store.load(ROOT / "examples/store", CLIENT), families)
    for family in families:
        check(ledger.lower(family).reason, set())
