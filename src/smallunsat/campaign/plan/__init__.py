"""Which cases a config still needs."""
