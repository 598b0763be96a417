"""Lemmas and constructions. docs/methods.md has the argument for each."""
