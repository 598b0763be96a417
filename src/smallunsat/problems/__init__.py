"""Runs a user's own SAT or SMS encoding on the orchestrator (docs/problems.md).

A problem has a grid, and each point of the grid goes through two cases. Its `Source` runs the user's encoder,
and the store keeps the output. Its `Instance` then solves that very file.

    settings.py   a problem as the config states it, and the points of its grid
    cases.py      the two sorts of case, and their kinds
    plan.py       where each point stands, and which cases are open
    checks.py     finds mistakes ahead of the first job
    encoder.py    the engine for a source
    engine.py     the engine for an instance: it walks a tree of cubes, and asks a solver about each
    solvers/      the solvers, each with its way to split a cube
    solutions.py  the files in which jobs keep solutions
    listing.py    the list of a point's solutions, without copies
"""
