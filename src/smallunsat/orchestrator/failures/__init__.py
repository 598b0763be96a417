"""Whose fault a failure is, and what follows from it.

policy.py names the cause of a failure, and refusals.py reads a scheduler's errors. judge.py acts on the
cause, and history.py keeps the counts. nodes.py finds broken nodes, and backoff.py times the retries.
"""
