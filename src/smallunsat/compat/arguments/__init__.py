"""The modules of `cli.arguments` that `cli.parser` has taken in."""
