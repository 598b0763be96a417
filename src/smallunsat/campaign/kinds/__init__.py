"""The kinds of case about formulas (docs/store.md). `registry.py` lists them."""
