"""Checks the arguments of the Python API. What has one clear meaning is taken, and the rest refused."""

import math
import os
import reprlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from numbers import Real
from pathlib import Path

from smallunsat.support.errors import InputError
from smallunsat.support.processes import usable_cores
from smallunsat.support.units import parse_seconds


def refusal(name: str, value: object, wanted: str) -> InputError:
    """The error for an argument that is not what is wanted."""
    return InputError(f"{name} is {reprlib.repr(value)}, but must be {wanted}")


def whole(name: str, value: object) -> int:
    """The argument as a whole number.

    >>> whole("m", 9), whole("m", 9.0), whole("m", "9")
    (9, 9, 9)
    """
    with suppress(ValueError, OverflowError):
        if isinstance(value, str) or (_is_number(value) and int(value) == value):  # type: ignore[call-overload]
            return int(value)  # type: ignore[call-overload,no-any-return]
    raise refusal(name, value, "a whole number")


def cores(value: object) -> int:
    """The argument as a number of cores. More than the process may use would gain nothing."""
    if (number := whole("cores", value)) < 1:
        raise refusal("cores", value, "1 or more")
    return min(number, usable_cores())


def seconds(name: str, value: object) -> float | None:
    """The argument as a time limit in seconds. None is no limit.

    >>> seconds("timeout", "2m"), seconds("timeout", 1.5), seconds("timeout", timedelta(hours=1))
    (120.0, 1.5, 3600.0)
    """
    if value is None:
        return None
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, str):
        try:
            return parse_seconds(value)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    with suppress(OverflowError):
        if _is_number(value) and not math.isnan(amount := float(value)):  # type: ignore[arg-type]
            return amount
    raise refusal(name, value, "a number of seconds, or a duration like '90m'")


def flag(name: str, value: object) -> bool:
    """The argument as a truth value.

    Text is refused, as "no" and "false" would count as true.
    """
    if isinstance(value, Iterable):
        raise refusal(name, value, "True or False")
    return bool(value)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise refusal(name, value, "text")
    return value


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in os.fsdecode(value):
        raise refusal(name, value, "a path")
    return Path(os.fsdecode(value))


def items(name: str, value: object, wanted: str) -> list[object]:
    """The argument as a list. Text and mappings are refused."""
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
        with suppress(TypeError):  # an array without dimensions
            return list(value)
    raise refusal(name, value, wanted)


def _is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)
