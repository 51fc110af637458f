"""Python's many kinds of time, as the numbers and dates that the program reads."""

import datetime
import functools
import math
import numbers
import re
from collections.abc import Iterable
from typing import Any

# The program's names for a column of times, the likeliest first.
TIME_NAMES = (
    *("step", "timestep", "tick", "ticks", "time", "t", "date"),
    *("day", "days", "week", "month", "year", "generation"),
    *("times", "timesteps", "timepoint", "timepoints", "tspan", "dates"),
)
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
DATE = re.compile(r"\d{4}-(\d\d|W\d\d|\d\d-\d\d([T ]\d\d:\d\d.*)?)")
MIDNIGHT = re.compile(r"([T ]00:00(:00(\.0+)?)?(Z|[-+][\d:]+)?)?")


class Unreadable(Exception):
    """A value that cannot be passed on. The message says why, in sentences."""


def folded(name: object) -> str:
    return re.sub("[^a-z0-9]", "", name.lower()) if isinstance(name, str) else ""


def is_time_name(name: object) -> bool:
    return folded(name) in TIME_NAMES


def time_name_among(names: Iterable[Any]) -> Any:
    """The one that the program would take for the time, or None."""
    found = filter(is_time_name, names)
    return min(found, key=lambda name: TIME_NAMES.index(folded(name)), default=None)


def plain_time(value: Any) -> Any:
    """A date becomes ISO text and a duration days. Anything else stays as it is."""
    kind = type(value).__name__
    if kind in ("int", "float", "str"):
        return value
    if kind == "datetime64":
        value = value.astype("datetime64[us]").item()
    elif kind == "timedelta64":
        stepped = value.dtype.name in ("timedelta64", "timedelta64[M]", "timedelta64[Y]")
        if stepped and str(value) != "NaT":
            return int(value.astype(int))
        value = value.astype("timedelta64[us]").item()
    elif kind == "Period":
        if value.freqstr[0] in "AY":
            return value.year
        value = value.start_time
    elif kind in ("NaTType", "NAType"):
        return None
    if isinstance(value, datetime.timedelta):
        return value / datetime.timedelta(days=1)
    if isinstance(value, datetime.date):
        text = value.isoformat()
        return text[:10] if MIDNIGHT.fullmatch(text[10:]) else text
    return value


def time_text(value: Any) -> str | None:
    """None if it is no time."""
    value = plain_time(value)
    usable = isinstance(value, (str, numbers.Real))
    return text_of(value) if usable else None


# Runs mostly report at the same times.
@functools.lru_cache(maxsize=20_000, typed=True)
def text_of(value: Any) -> str | None:
    if isinstance(value, str):
        if DATE.fullmatch(value):
            return value[:10] if MIDNIGHT.fullmatch(value[10:]) else value
        value = float(value) if NUMBER.fullmatch(value) else None
    if value is None or isinstance(value, bool) or not math.isfinite(value):
        return None
    # A single-precision 0.1 is meant as 0.1.
    return f"{float(str(value) if type(value).__name__ == 'float32' else value) + 0:.15g}"


def times_of(values: Iterable[Any]) -> list[str] | None:
    """None unless all of them are times."""
    times = [time_text(one) for one in values]
    return None if None in times else [one for one in times if one is not None]


def as_dates(times: list[str]) -> list[str]:
    """Without times of day, which the program does not know."""
    dates = [one[:10] if len(one) > 10 and DATE.fullmatch(one) else one for one in times]
    if len(set(dates)) < len(set(times)):
        raise Unreadable(
            "It has several times on one day, and a date has no time of day here. "
            "Give the times as numbers, such as hours from the start."
        )
    return dates


def counts_rows(index: Any) -> bool:
    """Whether it is the index that pandas gives when it is told none."""
    default = type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1)
    return default and index.name is None
