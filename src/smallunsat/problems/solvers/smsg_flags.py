"""The flags that a user may give to smsg."""

from collections.abc import Sequence


def check_flags(flags: Sequence[str], vertices: int) -> None:
    """Raises ValueError, with the cause, for flags that cannot be used."""
