"""Python's many containers, as tables, dicts, lists and single values.

A worker imports pandas only if the function does, so its objects are known by their attributes.
"""

import dataclasses
from collections.abc import Iterable, Mapping, Set
from types import SimpleNamespace
from typing import Any

from ._times import DATE, counts_rows, plain_time, time_name_among, times_of


@dataclasses.dataclass
class Table:
    """Columns, and the levels of an index, each with its name. A series has the one column None."""

    columns: list[tuple[Any, list[Any]]]
    levels: list[tuple[Any, list[Any]]]

    @property
    def is_series(self) -> bool:
        return len(self.columns) == 1 and self.columns[0][0] is None


def levels_of(index: Any) -> list[tuple[Any, list[Any]]]:
    if counts_rows(index):
        return []
    return [(name, items_of(index.get_level_values(k))) for k, name in enumerate(index.names)]


def items_of(values: Any) -> list[Any]:
    # `tolist` would make whole numbers of fine dates, and lengthen single-precision times.
    dtype = getattr(values, "dtype", None)
    if str(dtype).startswith("datetime64") and not hasattr(dtype, "tz"):
        fine = values.to_numpy() if hasattr(values, "to_numpy") else values
        if ((days := fine.astype("datetime64[D]")) == fine).all():
            return list(days.astype(str).tolist())
    if getattr(dtype, "kind", "") in ("M", "m") or not hasattr(values, "tolist"):
        return list(values)
    if hasattr(values, "to_numpy") and str(dtype) == "float32":
        return list(values.to_numpy())
    return list(values.tolist())


def from_records(records: list[Any], levels: list[tuple[Any, list[Any]]]) -> Table:
    names = dict.fromkeys(name for record in records for name in record)
    return Table([(name, [one.get(name) for one in records]) for name in names], levels)


def shaped(value: Any) -> Any:
    """One of a Table, a dict, a list and a single value."""
    if value is None or isinstance(value, (float, int, str, bytes, Table)):
        return value
    if getattr(value, "ndim", None) == 0:
        value = value.values if hasattr(value, "dims") else value
        return value[()] if getattr(value.dtype, "kind", "") in ("M", "m") else item_of(value)
    if hasattr(value, "data_vars"):  # xarray's Dataset
        return dict(value.data_vars)
    if hasattr(value, "dims") and hasattr(value, "to_series"):  # xarray's DataArray
        value = value.to_series() if value.indexes else value.values
    if hasattr(value, "iloc"):
        columns = value.items() if hasattr(value, "columns") else [(None, value)]
        return Table([(name, items_of(one)) for name, one in columns], levels_of(value.index))
    if hasattr(value, "get_columns"):  # polars
        return Table([(one.name, one.to_list()) for one in value.get_columns()], [])
    if names := getattr(getattr(value, "dtype", None), "names", None):
        return Table([(name, items_of(value[name])) for name in names], [])
    if hasattr(value, "_asdict"):
        return dict(value._asdict())
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, SimpleNamespace):
        return vars(value)
    if isinstance(value, Mapping):
        return shaped_map(dict(value))
    if hasattr(value, "to_dict"):
        return shaped_map(dict(value.to_dict()))
    if isinstance(value, Iterable) and not isinstance(value, Set):
        return shaped_list(items_of(value))
    return value


def item_of(value: Any) -> Any:
    if names := getattr(value.dtype, "names", None):
        return {name: value[name] for name in names}
    return value.tolist() if hasattr(value, "tolist") else value.item()


def shaped_map(given: dict[Any, Any]) -> Any:
    keys = list(given)
    if keys and all(isinstance(key, tuple) and len(key) == len(keys[0]) for key in keys):
        levels = [(None, list(level)) for level in zip(*keys, strict=True)]
    elif keys and times_of(keys[:1]) and times_of(keys):
        levels = [(None, keys)]
    else:
        return given
    values = [shaped(one) for one in given.values()]
    if all(map(is_single, values)):
        return Table([(None, values)], levels)
    if all(isinstance(one, dict) and all(map(is_single, one.values())) for one in values):
        return from_records(values, levels)
    return dict(zip(keys, values, strict=True))


def shaped_list(items: list[Any]) -> Any:
    if items and isinstance(first := shaped(items[0]), dict) and time_name_among(first):
        records = [shaped(one) for one in items]
        if all(isinstance(one, dict) for one in records):
            return from_records(records, [])
    # An iterator that has been looked into is spent.
    return [first, *items[1:]] if items else []


def is_single(value: Any) -> bool:
    return isinstance(value, str) or not isinstance(value, Table | Iterable)


def label(key: Any) -> str:
    if isinstance(key, tuple):
        return ".".join(label(one) for one in key if one != "")
    return str(plain_time(key))


def time_level(levels: list[tuple[Any, list[Any]]]) -> int | None:
    """The level with a time's name, else the last that holds dates, else numbers."""
    names = [name for name, _ in levels]
    timed = {k: times for k, (_, values) in enumerate(levels) if (times := times_of(values))}
    if (name := time_name_among(names[k] for k in timed)) is not None:
        return names.index(name)
    return max(timed, key=lambda k: (is_dated(timed[k]), k), default=None)


def stacked(table: Table) -> Table:
    """As one series, if it has a row for each label and a column for each time."""
    names = [name for name, _ in table.columns]
    if len(table.levels) != 1 or not is_words(labels := table.levels[0][1]) or not times_of(names):
        return table
    values = [one for _, column in table.columns for one in column]
    times = [name for name in names for _ in labels]
    return Table([(None, values)], [(None, labels * len(names)), (None, times)])


def is_words(values: list[Any]) -> bool:
    return bool(values) and all(isinstance(one, str) and not times_of([one]) for one in values)


def is_dated(values: list[Any]) -> bool:
    first = times_of(values[:1])
    return bool(first and DATE.fullmatch(first[0]) and times_of(values))
