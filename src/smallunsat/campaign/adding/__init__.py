"""Checks a user's own formulas and certificates, and enters them in a store (docs/store.md)."""
