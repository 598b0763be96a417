"""Do the tests notice a rule of lift that prunes too much? Each mutant tightens one rule by the least step.

All mutants go into one build of a copy of the checkout, and the environment switches one on.
"""

import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
from itertools import count
from pathlib import Path

import pytest
from common import CHECKOUT, measure, show

# For each header: the rule, an expression in it, and the expression that replaces it.
MUTANTS = {
    "score.hpp": [
        ("floor", "family_.most_beside(degree) - opposite",
         "std::max(0, family_.most_beside(degree) - opposite - 1)"),
        ("floor in a unit clause", "highest_rise_ = rise_[widths - 1]", "highest_rise_ = rise_[0]"),
    ],
    "region.hpp": [
        ("share of a shape", "shape.share() >= 1 << family_.k", "shape.share() > 1 << family_.k"),
        ("both sides of a variable", "std::abs(one_side.share() - other_side.share())",
         "std::abs(one_side.share() - other_side.share()) + 1"),
        ("dropping a clause", "std::max(from.ceiling[n], from.ceiling[n + 1])", "from.ceiling[n]"),
        ("fewest variables", "n < fewest", "n <= fewest"),
        ("deficiency after a move", "n - move.satisfied.size()", "n - move.satisfied.size() + 1"),
        ("ceiling", "std::min(from.ceiling[n], move.score)", "std::min(from.ceiling[n], move.score - 1)"),
        ("floor of the pivot", "from.ceiling[n] < move.floor", "from.ceiling[n] <= move.floor"),
        ("least score", "move.score < from.least_score[n]", "move.score <= from.least_score[n]"),
        ("degree beside a unit", "family_.most_beside(1)", "family_.most_beside(1) - 1"),
        ("better side", "score < prices_.score(shortened, satisfied)",
         "score <= prices_.score(shortened, satisfied)"),
        ("variables in short clauses", "n <= short_places", "n < short_places"),
        ("places of each width", "n * kinds.most_with_holes[holes]",
         "(n - 1) * kinds.most_with_holes[holes]"),
    ],
    "growth.hpp": [
        ("floor of the parent", "move.score < floor", "move.score <= floor"),
        ("ceiling of the child", "child.ceiling[n] < floor", "child.ceiling[n] <= floor"),
        ("most variables", "variables + growth.allowance.all().size()",
         "variables + std::max(1, growth.allowance.all().size() - 1)"),
    ],
    "outlook.hpp": [
        ("ahead: outscoring the pivot", "score <= growth.score", "score < growth.score"),
        ("ahead: floor", "region().floor(end.plus, end.minus)", "region().floor(end.plus, end.minus) + 1"),
        ("ahead: further occurrences", "std::max(0, spare)", "std::max(0, spare - 1)"),
        ("ahead: lifted clauses of others", "!others.includes(lifted - of_plus - of_minus)",
         "!others.includes(lifted - of_plus)"),
        ("ahead: shorter clauses after a lift", "own.plus - of_plus + of_plus.lengthened()", "own.plus"),
        ("ahead: kinds of variable", "may_occur(growth, {plus, minus})",
         "plus.bytes != minus.bytes && may_occur(growth, {plus, minus})"),
    ],
    "place_sums.hpp": [
        ("ahead: variables that fill the places", "variables < n", "variables < n - 1"),
    ],
    "blind.hpp": [
        ("deficiency without a region", "(spare - clauses)", "std::max(0, spare - clauses - 1)"),
    ],
    "room.hpp": [
        ("outscoring the pivot", "own.price + more * prices_.price(0) - rise",
         "own.price + more * prices_.price(0) - rise + 1"),
        ("rise to come", "std::min(against * steepest, extra)", "0"),
        ("floor in a completion", "prices_.floor(own.degree() + more, opposite.degree() + against, rise)",
         "prices_.floor(own.degree() + more, opposite.degree() + against, rise) + 1"),
        ("occurrences to come", "clauses - more", "clauses - more - 1"),
        ("owed literals", "must & used", "used"),
        ("literals that may occur twice", "(more > 1) + 2 * (against > 1)", "(more > 1) + 2 * (against > 2)"),
        ("answers for other clauses to come", "~left.bytes", "~Mask(left.size() > 1)"),
    ],
    "coverage.hpp": [
        ("fresh literals halve", "best_[width] / 2", "best_[width] / 4"),
        ("best of a width", "count(narrowed) > most", "count(narrowed) > most + 1"),
        ("widths to bound", "k_ - without_pivot.most_holes() - most_fresh",
         "k_ - without_pivot.most_holes()"),
    ],
    "share.hpp": [
        ("exact share", "total_ - capacity(rest) * (whole >> k_)",
         "total_ + (total_ > 0) - capacity(rest) * (whole >> k_)"),
    ],
    "forks.hpp": [
        ("forbidding by order", "!(then < taken)", "taken < then"),
        ("forbidding by kind", "then.kind == *only", "true"),
        ("forbidding clauses of fresh literals", "then.known || then.kind.has_pivot", "true"),
    ],
    "branching.hpp": [
        ("fresh variables needed", "open_.left.all().size() - 2", "open_.left.all().size() - 3"),
        ("only the pivot and fresh literals", "fresh < kind.width", "fresh < kind.width - kind.has_pivot"),
        ("coverage of a node", "coverage_.needed_before(open_.left) > 0",
         "coverage_.needed_before(open_.left) >= 0"),
        ("coverage of an option", "fewest - 1", "fewest"),
        ("share of an option", "share_.of(known, fresh) < needed_share",
         "share_.of(known, fresh) <= needed_share"),
    ],
    "pairing.hpp": [
        ("width of the last clause", "count(left) < last_size", "count(left) <= last_size"),
        ("owed before the last clause", "open_.owed & ~pattern.known", "open_.owed"),
        ("a literal in both last clauses", "open_.twice | ~bit(literal)", "~bit(literal)"),
        ("a fresh variable in both", "pattern.fresh()", "0"),
    ],
    "models.hpp": [
        ("a clause excludes a model", "!is_whole_", "false"),
        ("dropping supersets", "subset(sets[other], model)", "subset(sets[other] & ~bit(0), model)"),
        ("skipping supersets", "subset(model, falsified)", "subset(model & ~bit(0), falsified)"),
    ],
    "critical.hpp": [
        ("models that falsify several lifted clauses", "literals & negated(literals)", "chosen"),
    ],
    "completion.hpp": [
        ("fresh variables to come", "left - 1", "std::max(0, left - 2)"),
        ("finding further models", "!models().size() && !models().is_whole()", "false"),
        ("options beyond the limit", "index == context_.limits.options", "false"),
    ],
    "node.hpp": [
        ("symmetric lifts", "precedes(image, chosen)", "true"),
        ("the parent test", "parent_of(copy, context_.canonical) == parent_->canonical()", "false"),
    ],
    "pivot.hpp": [
        ("ties by an invariant", "surroundings(draft, literal)", "surroundings(draft, literal) + literal"),
    ],
    "restrictions/linear.hpp": [
        ("neighbours of a variable", "1 + around.literals(k)", "2 + around.literals(k)"),
        ("pairs of variables", "n * (n - 1)", "(n - 1) * (n - 1)"),
        ("linear bans", "bans.beside[literal] |= met", "bans.beside[literal] |= met | bit(0)"),
    ],
    "restrictions/monotone.hpp": [
        ("the side that p bounds", "above & side ? ~side : side", "~Mask{0}"),
        ("degrees above p", "draft[literal].degree() > family.rare",
         "draft[literal].degree() >= family.rare"),
        ("monotone bans", "bans.beside[literal] |= other", "bans.beside[literal] |= other | bit(0)"),
        ("monotone bans across parts", "bans.beside[literal ^ 1] |= side",
         "bans.beside[literal] |= left & ~side & ~other, bans.beside[literal ^ 1] |= left & ~other"),
    ],
}  # fmt: skip
SWITCH = """
#include <cstdlib>
inline bool is_mutant(int number) {
  static const int chosen = std::atoi(std::getenv("MUTANT"));
  return number == chosen;
}
"""


def build_mutants(folder: Path) -> None:
    """Copies the checkout, and builds lift with all mutants in it. They are numbered from 1."""
    for name in ("src", "tests"):
        shutil.copytree(CHECKOUT / name, folder / name)
    for name in ("setup.py", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(CHECKOUT / name, folder)
    engines, numbers = folder / "src/smallunsat/engines", count(1)
    for header, mutants in MUTANTS.items():
        text = (engines / "lift" / header).read_text()
        for rule, right, wrong in mutants:
            assert text.count(right) == 1, f"{header} has changed: {rule}"
            text = text.replace(right, f"(is_mutant({next(numbers)}) ? ({wrong}) : ({right}))")
        (engines / "lift" / header).write_text(text)
    with open(engines / "lift/shape.hpp", "a") as stream:
        stream.write(SWITCH)
    # Only lift is built again.
    for source in (folder / "src").rglob("module.cpp"):
        if source.parent != engines / "lift":
            source.unlink()
    measure("python", "setup.py", "build_ext", "--inplace", cwd=folder)


class FirstFailure:
    """A plugin for pytest that notes which test fails."""

    name = ""

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            self.name = report.nodeid.partition("::")[2]


def failing_test(number: int, rule: str) -> str:
    """The first test that a mutant fails. It needs a process of its own, as lift reads the switch once."""
    os.environ["MUTANT"], plugin = str(number), FirstFailure()
    arguments = [
        "-x",
        "-p",
        "no:terminal",
        "-o",
        "addopts=",
        "tests/engines/test_lift.py",
        "-k",
        "looking_ahead" if rule.startswith("ahead:") else "reached or list",
    ]
    assert pytest.main(arguments, [plugin]) == bool(plugin.name)
    return plugin.name


def run_mutants(chosen: list[str]) -> bool:
    """Tries the mutants in the copy, and returns whether all fail. They share one set of planted formulas."""
    import test_lift

    for family in test_lift.PLANTED:
        test_lift.formulas_of(family)
    rules = ["no mutant", *(rule for mutants in MUTANTS.values() for rule, *_ in mutants)]
    rows: list[list[object]] = []
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        for number, rule in enumerate(rules):
            if rule in (chosen or rules):
                rows.append([rule, pool.apply(failing_test, [number, rule]) or "none"])
                print(*rows[-1], sep=": ", file=sys.stderr, flush=True)
    show("Mutants", ["rule", "the first test that fails"], rows)
    return all((test == "none") == (rule == rules[0]) for rule, test in rows)


if __name__ == "__main__":
    if "MUTANT" in os.environ:
        sys.exit(not run_mutants(sys.argv[1:]))
    with tempfile.TemporaryDirectory() as scratch:
        build_mutants(Path(scratch))
        variables = os.environ | {
            "MUTANT": "0",
            "PYTHONPATH": f"{scratch}/src:{scratch}/tests:{scratch}/tests/engines",
        }
        sys.exit(
            subprocess.call(
                [sys.executable, Path(__file__).resolve(), *sys.argv[1:]], cwd=scratch, env=variables
            )
        )
