"""Durations, memory sizes and counts, as people write and read them."""

import re

from smallunsat.support.errors import InputError

# The shortest time that is shown as a number, in seconds.
RESOLUTION = 0.1
_SECONDS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1),
    **dict.fromkeys(["m", "min", "mins", "minute", "minutes"], 60),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], 3600),
    **dict.fromkeys(["d", "day", "days"], 86400),
    **dict.fromkeys(["w", "week", "weeks"], 7 * 86400),
}
_MEGABYTES = {"k": 1 / 1024, "m": 1, "g": 1024, "t": 1024**2}
_NUMBER = r"(\d{1,12}(?:\.\d+)?|\.\d+)"
_AMOUNT = rf"{_NUMBER}\s*([a-z]+)\s*"


def parse_duration(value: object) -> float:
    """Reads a duration as seconds. A bare number and `1:30` are refused: schedulers disagree on them.

    >>> [parse_duration(text) for text in ("90m", "1.5h", "1h 30min", "01:30:00", "2-00:00:00")]
    [5400.0, 5400.0, 5400.0, 5400.0, 172800.0]
    """
    text = str(value).strip().lower()
    seconds: float
    if clock := re.fullmatch(r"(?:(\d{1,6})-)?(\d{1,6}):([0-5]\d):([0-5]\d)", text):
        days, hours, minutes, rest = (int(part or 0) for part in clock.groups())
        seconds = ((days * 24 + hours) * 60 + minutes) * 60 + rest
    elif re.fullmatch(f"(?:{_AMOUNT})+", text) and set(re.findall("[a-z]+", text)) <= _SECONDS.keys():
        seconds = sum(float(amount) * _SECONDS[unit] for amount, unit in re.findall(_AMOUNT, text))
    else:
        fault = "is ambiguous" if re.fullmatch(r"[\d.:]+", text) else "is not a duration"
        raise InputError(f"'{value}' {fault}; write it with a unit, like 30s, 90m, 1.5h, 5d or 01:30:00")
    if seconds <= 0:
        raise InputError(f"'{value}' is no time at all")
    return float(seconds)


def parse_seconds(text: str) -> float:
    """A time limit that no scheduler reads, where a bare number is seconds.

    >>> parse_seconds("90"), parse_seconds("2m")
    (90.0, 120.0)
    """
    return parse_duration(f"{text}s" if text.strip().replace(".", "", 1).isdigit() else text)


def parse_memory(value: object) -> int:
    """Reads an amount of memory as megabytes, in powers of 1024 as schedulers count them.

    >>> [parse_memory(text) for text in ("4G", "4 GB", "4096M", "0.5GiB")]
    [4096, 4096, 4096, 512]
    """
    match = re.fullmatch(rf"{_NUMBER}\s*([kmgt])(?:i?b)?", str(value).strip().lower())
    if not match:
        raise InputError(f"'{value}' is not an amount of memory; write it with a unit, like 4G or 512M")
    megabytes = round(float(match[1]) * _MEGABYTES[match[2]])
    if megabytes < 1:
        raise InputError(f"'{value}' is less than a megabyte")
    return megabytes


def format_duration(seconds: float) -> str:
    """A duration in the unit that suits it, up to days.

    >>> [format_duration(s) for s in (0.004, 0.4, 42, 59.8, 720, 5760, 432000)]
    ['<0.1s', '0.4s', '42s', '1m', '12m', '1.6h', '5d']
    """
    if seconds < RESOLUTION / 2:
        return "<0.1s"
    for unit, size, limit in (("s", 1, 60), ("m", 60, 60), ("h", 3600, 24), ("d", 86400, float("inf"))):
        amount = round(seconds / size, 1 if seconds / size < 10 else 0)
        if amount < limit:
            return f"{amount:g}{unit}"
    raise ValueError(seconds)


def counted(count: int, noun: str) -> str:
    """The count with its noun, in the singular or plural.

    >>> counted(1, "search"), counted(0, "class"), counted(1200, "job")
    ('1 search', '0 classes', '1,200 jobs')
    """
    if count != 1:
        noun += "es" if noun.endswith(("s", "ch")) else "s"
    return f"{count:,} {noun}"


def shortened(lines: list[str], most: int, rest: str = "") -> list[str]:
    """The first lines, and then one that says how many are left out.

    >>> shortened(["a", "b", "c"], 1, " of this kind")
    ['a', 'and 2 more of this kind']
    """
    if len(lines) <= most:
        return list(lines)
    return [*lines[:most], f"and {len(lines) - most} more{rest}"]


def long_duration(seconds: float) -> str:
    """A duration that may run to years."""
    years = seconds / (365 * 86400)
    if years >= 1000:
        return f"{float(f'{years:.2g}'):,.0f} years" if years < 1e9 else f"{years:.0e} years"
    return f"{years:.3g} years" if years >= 2 else format_duration(seconds)
