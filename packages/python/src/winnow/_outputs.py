"""What a function returns, as a reply to the program. Nothing is left out in silence."""

import csv
import io
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ._shapes import Table, is_dated, is_words, label, shaped, stacked, time_level
from ._times import (
    Unreadable,
    as_dates,
    is_time_name,
    plain_time,
    time_name_among,
    times_of,
)

Pairs = Iterator[tuple[str, Any]]
ADVICE = "Return numbers, sequences, dicts or data frames."


def single(value: Any) -> Any:
    if type(value) is not float:
        value = plain_time(value)
        if value is None or isinstance(value, str | int):
            return value
        try:
            if isinstance(value, bytes | complex):
                raise TypeError
            value = float(value)
        except (TypeError, ValueError):
            raise Unreadable(f"It holds a value of type {type(value).__name__}. {ADVICE}") from None
    return value if math.isfinite(value) else None


def nested(value: Any) -> Any:
    """An item of a list. A list of one inside a list is a number in a box, not a series."""
    if type(value) in (float, int):
        return value if math.isfinite(value) else None
    value = shaped(value)
    if isinstance(value, Table):
        if value.levels or not value.is_series:
            raise Unreadable("It is a list of tables or series. Put them in a dict, by name.")
        value = value.columns[0][1]
    if isinstance(value, list):
        return nested(value[0]) if len(value) == 1 else [nested(one) for one in value]
    if isinstance(value, dict):
        return {label(key): nested(one) for key, one in value.items()}
    return single(value)


class Reply:
    def __init__(self) -> None:
        self.unused: list[dict[str, Any]] = []
        # The columns of tables: the table's path, the column's name, and what follows that name.
        self.columns: list[tuple[str, str, dict[str, Any]]] = []

    def leave(self, what: str, why: str, matters: bool) -> None:
        # The reason is also shown by itself, as a warning.
        why = f"{what[0].upper()}{what[1:]} cannot be used. {why}" if matters else why
        self.unused.append({"what": what, "why": why, "matters": matters})

    def times(self, path: str, values: list[Any]) -> list[str]:
        if (times := times_of(values)) is None:
            raise Unreadable("Its times must all be numbers, or dates such as 2020-03-02.")
        dates = as_dates(times)
        if dates != times:
            why = f"Each time of {named(path)} is taken as its date."
            self.leave(f"the times of day of {named(path)}", why, matters=False)
        return dates

    def split(self, path: str, table: Table) -> tuple[list[str] | None, list[str], Table]:
        """Each row's time, and its labels as they end a name; and the columns that are left."""
        columns, levels = list(table.columns), list(table.levels)
        names = [name for name, _ in columns]
        rows = len(columns[0][1]) if columns else 0
        name = time_name_among(name for name, _ in columns + levels)
        times = None
        if name is not None and name in names:
            times = self.times(path, columns.pop(names.index(name))[1])
            levels = [one for one in levels if one[0] is not None or not times_of(one[1])]
        elif name is not None:
            times = self.times(path, levels.pop([one for one, _ in levels].index(name))[1])
        elif (k := time_level(levels)) is not None:
            times = self.times(path, levels.pop(k)[1])
        if times is not None and len(set(times)) == rows:
            # A level that tells no rows apart numbers them, unless it is a word.
            levels = [one for one in levels if not times_of(one[1])]
        elif times is not None:
            levels = [one for one in levels if len(set(one[1])) < rows]
            words = [one for one in columns if is_words(one[1])]
            levels, columns = levels + words, [one for one in columns if one not in words]
        endings = ["".join(f".{label(one[row])}" for _, one in levels) for row in range(rows)]
        if len(set(zip(endings, times or endings, strict=True))) < rows and (times or levels):
            raise Unreadable("It has a time or a label twice. Give one value for each.")
        return times, endings, Table(columns, [])

    def take_table(self, path: str, table: Table) -> Pairs:
        """Gives a series, by the endings of its names. A frame's columns wait for theirs."""
        times, endings, rest = self.split(path, stacked(table))
        for name, values in rest.columns:
            what = f"the column '{label(name)}' of {named(path)}"
            if name is not None and (is_words(values) or is_dated(values)):
                why = f"Only numbers are stored, and {what} holds text."
                self.leave(what, why, matters=False)
                continue
            try:
                series = by_ending(times, endings, [single(shaped(one)) for one in values])
            except Unreadable as problem:
                if name is None:
                    raise
                self.leave(what, str(problem), matters=True)
                continue
            if name is None:
                yield from series.items()
            else:
                self.columns.append((path, label(name), series))

    def take(self, path: str, value: Any, listed: list[Any]) -> Pairs:
        """`listed` is a list of times beside it, which a series of that length then follows."""
        if isinstance(value, Table) and value.is_series:
            values, levels = value.columns[0][1], value.levels
            if not levels:
                value = values
            elif len(values) == len(listed) and len(levels) == 1 and not is_time_name(levels[0][0]):
                name, index = levels[0]
                numbers_rows = name is None and all(isinstance(one, int) for one in index)
                if not numbers_rows and times_of(index) != times_of(listed):
                    why = f"The times of {named(path)} are those listed beside it, not its index."
                    self.leave(f"the index of {named(path)}", why, matters=False)
                value = values
        if isinstance(value, Table):
            yield from self.take_table(path, value)
        elif isinstance(value, dict) and times_of(value):
            # Numbers that name whole series, as ages may, must not be read as times.
            yield from ((f".{key}", one) for key, one in self.take_map(path, value).items())
        elif isinstance(value, dict):
            if inner := self.take_map(path, value):
                yield "", inner
        elif isinstance(value, list):
            items = [nested(one) for one in value]
            yield "", items[0] if len(items) == 1 and isinstance(items[0], list) else items
        else:
            yield "", single(value)

    def take_map(self, path: str, given: dict[Any, Any]) -> dict[str, Any]:
        values = {key: shaped(value) for key, value in given.items()}
        listed: list[Any] = []
        for key, value in values.items():
            series = isinstance(value, Table) and value.is_series
            cells = value.columns[0][1] if series else value
            if isinstance(cells, list) and is_time_name(key) and times_of(cells):
                # Without these times the lists beside them would be misread, so this fails the run.
                values[key] = self.times(joined(path, key), cells) if is_dated(cells) else cells
                listed = cells
        outputs: dict[str, Any] = {}
        for key, value in values.items():
            name = label(key)
            try:
                for ending, one in self.take(joined(path, name), value, listed):
                    self.add(outputs, name + ending, one)
            except Unreadable as problem:
                self.leave(named(joined(path, name)), str(problem), matters=True)
        return outputs

    def add(self, outputs: dict[str, Any], name: str, value: Any) -> None:
        if name in outputs or name in ("request_seed", "request_unused"):
            why = "That name is taken. Give it another."
            self.leave(f"a second output '{name}'", why, matters=True)
        else:
            outputs[name] = value

    def with_columns(self, outputs: dict[str, Any]) -> dict[str, Any]:
        """A column goes by its own name, unless that is taken or is no name by itself."""
        counts = Counter([*outputs, *(name for _, name, _ in self.columns)])
        for path, name, series in self.columns:
            alone = counts[name] == 1 and not times_of([name]) and not is_time_name(name)
            for ending, one in series.items():
                self.add(outputs, (name if alone else joined(path, name)) + ending, one)
        return outputs

    def as_text(self, table: Table) -> str | None:
        """A returned frame as the program's table. None if its index holds labels."""
        columns, levels = table.columns, table.levels
        names = [name for name, _ in columns]
        rows = len(columns[0][1]) if columns else 0
        k = time_level(levels)
        timed = time_name_among(names) or (k is not None and len(set(levels[k][1])) == rows)
        if rows > 1 and not timed and not all(times_of(values) for _, values in levels):
            return None
        columns = [(heading(name), values) for name, values in columns]
        levels = [one for one in levels if one[0] is None or one[0] not in names]
        if (k := time_level(levels)) is not None and not is_time_name(levels[k][0]):
            if levels[k][0] is None and is_dated(levels[k][1]) and "date" not in names:
                levels[k] = ("date", levels[k][1])
            elif not time_name_among(name for name, _ in columns):
                levels[k] = ("time", levels[k][1])
        columns = [one for one in levels if one[0] is not None] + columns
        time = time_name_among(name for name, _ in columns)
        cells = [
            self.times("", values) if name == time and is_dated(values) else map(cell, values)
            for name, values in columns
        ]
        text = io.StringIO()
        header = [name for name, _ in columns]
        csv.writer(text, lineterminator="\n").writerows([header, *zip(*cells, strict=True)])
        return text.getvalue()

    def of(self, returned: Any) -> dict[str, Any]:
        value = shaped(returned)
        if isinstance(value, Table) and value.is_series:
            values, levels = value.columns[0][1], value.levels
            if len(levels) == 1 and not times_of(levels[0][1]):
                if len(set(levels[0][1])) < len(values):
                    raise Unreadable("It has a label twice. Give one value for each.")
                value = dict(zip(levels[0][1], values, strict=True))
            elif isinstance(name := getattr(returned, "name", None), str):
                value = {name: value}
            else:
                raise Unreadable("It is a series with no name. Return {'NAME': series}.")
        if isinstance(value, dict):
            return self.with_columns(self.take_map("", value))
        if not isinstance(value, Table):
            raise Unreadable(f"It is a {type(returned).__name__}. Return a dict or a data frame.")
        if (text := self.as_text(value)) is not None:
            return {"table": text}
        return self.with_columns(dict(self.take_table("", value)))


def heading(name: Any) -> Any:
    if isinstance(name, tuple) and len(name) > 1 and (times := times_of(name[-1:])):
        return f"{label(name[:-1])}[{times[0]}]"
    return label(name)


def cell(value: Any) -> Any:
    value = value if type(value) is float else plain_time(value)
    return None if isinstance(value, float) and math.isnan(value) else value


def by_ending(times: list[str] | None, endings: list[str], values: list[Any]) -> dict[str, Any]:
    if times is None:
        return dict(zip(endings, values, strict=True)) if any(endings) else {"": values}
    series: dict[str, dict[str, Any]] = {}
    order = sorted(range(len(times)), key=lambda row: sort_key(times[row]))
    for row in order:
        series.setdefault(endings[row], {})[times[row]] = values[row]
    return series


def sort_key(time: str) -> tuple[float, str]:
    try:
        return float(time), ""
    except ValueError:
        return 0, time


def joined(path: str, name: str) -> str:
    return f"{path}.{name}" if path else name


def named(path: str) -> str:
    return f"the output '{path}'" if path else "the table"


def reply_for(returned: Any) -> dict[str, Any]:
    if type(returned) is dict and all(
        type(key) is str and isinstance(one, (float, int)) and math.isfinite(one)
        for key, one in returned.items()
    ):
        return returned
    reply = Reply()
    try:
        outputs = reply.of(returned)
    except Unreadable as problem:
        raise Unreadable(f"what the model returned cannot be used. {problem}") from None
    if not outputs and reply.unused:
        raise Unreadable(reply.unused[0]["why"])
    return outputs | {"request_unused": reply.unused} if reply.unused else outputs
