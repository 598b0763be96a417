"""Runs long searches in jobs, whatever they search for (docs/architecture.md)."""
