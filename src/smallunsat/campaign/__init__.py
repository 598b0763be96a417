"""A campaign: the questions about formulas that a config asks, put to the orchestrator as cases.

config/   reads and checks the YAML
kinds/    has a class for each kind of case; a new kind goes there
ledger/   derives the bounds, with their reasons, from the store
plan/     lists the cases that are still open, given those bounds
adding/   checks a user's own results, and enters them in the store

client.py, controller.py and worker.py connect these to the orchestrator, which knows nothing of formulas.
"""
