"""Families, formulas, cases, and the verifier. Nothing here knows of an engine."""
