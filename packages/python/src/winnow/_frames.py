"""Tables among the arguments, with what their index says made into a column."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ._errors import InputError
from ._shapes import is_dated, is_words, levels_of, time_level
from ._times import Unreadable, as_dates, counts_rows, folded, plain_time, time_name_among

OBSERVED = ("observations", "targets")
# Any other table is read by the user's model, which would not expect a new column.
PROGRAMS_TABLES = (*OBSERVED, "points", "data", "results", "design")
NAME_HEADINGS = {"output", "name", "series", "variable"}


def is_table(value: Any) -> bool:
    return (
        isinstance(value, pd.DataFrame | pd.Series)
        or hasattr(value, "get_columns")
        or bool(getattr(value, "indexes", None))
        or bool(getattr(getattr(value, "dtype", None), "names", None))
    )


def as_frame(argument: str, table: Any) -> pd.DataFrame:
    if hasattr(table, "get_columns"):  # polars
        table = {one.name: one.to_list() for one in table.get_columns()}
    elif hasattr(table, "dims") and hasattr(table, "to_dataframe"):  # xarray
        table = table.to_dataframe() if hasattr(table, "data_vars") else table.to_series()
    if argument == "points" and isinstance(table, pd.Series) and is_words(list(table.index)):
        # One point, such as the mean of a posterior, or a column with a label for each row.
        table = table if isinstance(table.name, str) else table.to_dict()
    if isinstance(table, Mapping) and all(map(pd.api.types.is_scalar, table.values())):
        table = [table]
    try:
        return pd.DataFrame(table)
    except (TypeError, ValueError) as problem:
        raise TypeError(f"argument '{argument}' must be a data frame: {problem}") from None


def loses_index(table: Any, index: Any) -> bool:
    """Whole numbers on a frame are taken for what is left of its rows' numbers."""
    if any(name is not None for name in index.names) or counts_rows(index):
        return False
    return isinstance(table, pd.Series) or not pd.api.types.is_integer_dtype(index)


def with_index_named(argument: str, frame: pd.DataFrame) -> pd.DataFrame:
    """Names each level for what it holds, and drops one that only numbers the rows."""
    levels = levels_of(frame.index)
    headings = [*frame.columns, *frame.index.names]
    observed = argument in OBSERVED
    lacks_name = observed and NAME_HEADINGS.isdisjoint(map(folded, headings))
    has_time = time_name_among(headings) is not None
    is_long = "value" in map(folded, headings)
    time = time_level(levels)
    kept: dict[Any, list[Any]] = {}
    for k, (name, values) in enumerate(levels):
        # Beside a column of names, whole numbers are the numbers of rows.
        whole = all(isinstance(one, int) for one in values)
        if name is None and is_dated(values):
            name = "date"
        elif observed and not has_time and k == time and (lacks_name or not whole):
            name = "time"
        elif name is None and lacks_name and is_words(values) and (is_long or not has_time):
            name, lacks_name = "name", False
        elif name is None and not whole:
            name = "index"
        if name is not None and name not in frame:
            kept[name] = [plain_time(one) for one in values]
    frame = frame.reset_index(drop=True)
    if kept:
        frame = pd.concat([pd.DataFrame(kept), frame], axis=1)
    column = time_name_among(frame.columns)
    if column is not None and frame.columns.is_unique and frame[column].dtype.kind in "mMO":
        times = [plain_time(one) for one in frame[column]]
        frame[column] = dates_of(argument, times) if observed and is_dated(times) else times
    return frame


def dates_of(argument: str, times: list[Any]) -> list[str]:
    try:
        return as_dates(times)
    except Unreadable as problem:
        raise InputError(f"argument '{argument}' cannot be used. {problem}") from None
