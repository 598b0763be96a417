"""Lift grows minimally unsatisfiable formulas from smaller ones (docs/lift.md)."""
