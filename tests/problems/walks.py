"""Runs the engines for a user's CNF on small formulas, and knows their solutions by brute force."""

import random
from contextlib import closing
from itertools import product

from smallunsat.problems.cases import DECISION, LISTING, Instance
from smallunsat.problems.engine import CommandEngine, EmbeddedEngine
from smallunsat.problems.solutions import solutions_in
from smallunsat.search.cubes import WHOLE
from smallunsat.search.engine import Listener, Options


def random_clauses(seed, variables, count, lengths=(2, 3, 3, 3, 4, 5)):
    """They may repeat a literal, or hold it with its negation."""
    chance = random.Random(seed)
    literals = [sign * variable for variable in range(1, variables + 1) for sign in (1, -1)]
    return [chance.choices(literals, k=chance.choice(lengths)) for _ in range(count)]


def lines_of(prefix, clauses):
    return "".join(" ".join([*prefix, *map(str, clause), "0\n"]) for clause in clauses)


def brute_force(variables, clauses, project=None):
    models = product(*((variable, -variable) for variable in range(1, variables + 1)))
    kept = (model for model in models if not any(map(set(model).isdisjoint, clauses)))
    return {lines_of([], [model[:project]]) for model in kept}


class Walks:
    """A case with its files in a folder. Each `engine` stands for a job."""

    def __init__(self, folder, variables, clauses, find_all=True, cubes=(), **fields):
        self.folder = folder / "case"
        self.folder.mkdir(parents=True)
        (folder / "encoding").write_text(f"p cnf {variables} {len(clauses)}\n{lines_of([], clauses)}")
        (folder / "cubes").write_text(lines_of(["a"], cubes))
        self.case = Instance(
            kind=LISTING if find_all else DECISION,
            problem="test",
            values=(),
            encoding="encoding",
            cubes="cubes" if cubes else "",
            **fields,
        )

    def engine(self, **options):
        kind = CommandEngine if self.case.solver else EmbeddedEngine
        return closing(kind(self.case, Options(self.case.kind == LISTING, folder=self.folder, **options)))

    def search(self, cube=WHOLE, progress=lambda _: True, **options):
        """The cubes that are left."""
        with self.engine(**options) as engine:
            return engine.search(cube, Listener(progress, lambda _: False))

    @property
    def lines(self):
        return [line.decode() for path in self.folder.glob("*.solutions") for line in solutions_in(path)]
