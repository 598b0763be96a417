"""Small formulas from weighted skeletons (docs/constructions.md)."""
