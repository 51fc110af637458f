"""Python's values as the text and files that the program reads."""

import datetime
import hashlib
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from ._errors import InputError, warn
from ._frames import PROGRAMS_TABLES, as_frame, is_table, loses_index, with_index_named
from ._priors import with_priors_named
from ._shapes import items_of, label
from ._times import plain_time


class Arguments:
    """Writes the files that arguments need into a folder, named by their contents."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.names: dict[str, str] = {}
        self.made: list[Path] = []
        self.warnings: list[str] = []

    def file(self, argument: str, content: bytes, suffix: str, stem: str = "") -> str:
        path = (
            self.folder / f"{stem or argument}-{hashlib.sha256(content).hexdigest()[:12]}{suffix}"
        )
        self.names[str(path)] = argument
        if not path.exists():
            self.made += [one for one in reversed([path, *path.parents]) if not one.exists()]
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
            except OSError as problem:
                raise InputError(f"argument 'out': cannot write there ({problem}).") from None
            partial = path.with_name(f".{path.name}.part")
            partial.write_bytes(content)
            partial.replace(path)
        return str(path)

    def table(self, argument: str, table: object, stem: str = "") -> str:
        """A file for a data frame, or for anything that makes one. A path stays as it is."""
        if isinstance(table, str | os.PathLike):
            return str(table)
        frame = as_frame(argument, table)
        if argument == "points" and (blank := frame.isna().all(axis=1).to_numpy()).any():
            raise InputError(f"argument 'points', row {blank.argmax() + 1}: it has no values.")
        if argument in PROGRAMS_TABLES:
            frame = with_index_named(argument, frame)
        elif isinstance(frame.index, pd.DatetimeIndex):
            frame = frame.rename_axis(str(frame.index.name or "date"))
        named = any(name is not None and name not in frame for name in frame.index.names)
        if argument not in PROGRAMS_TABLES and loses_index(table, frame.index):
            self.warnings.append(
                f"The index of a table in argument '{argument}' is not passed on. "
                "To keep it as a column, give it a name."
            )
        return self.file(argument, frame.to_csv(index=named).encode(), ".csv", stem)

    def text(self, values: Mapping[str, Any], argument: str = "") -> str:
        """YAML, with a line for each value that is not None."""
        return "".join(
            f"{as_json(key)}: {as_json(self.plain(argument or key, value))}\n"
            for key, value in values.items()
            if value is not None
        )

    def plain(self, argument: str, value: Any) -> Any:
        if is_table(value):
            return self.table(argument, value)
        if isinstance(value, Mapping):
            if argument == "inputs":
                value = {key: with_priors_named(item) for key, item in value.items()}
            return {label(key): self.plain(argument, item) for key, item in value.items()}
        if hasattr(value, "_fields") and argument in ("simulator", "scenarios"):
            self.warnings.append(
                f"A named tuple in argument '{argument}' is passed on as a list. "
                "To keep its names, give a dict."
            )
        if isinstance(value, list | tuple | range):
            return [self.plain(argument, item) for item in value]
        if isinstance(value, datetime.date):
            return value.isoformat().removesuffix("T00:00:00")
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if type(value).__name__ in ("datetime64", "Period"):
            return plain_time(value)
        if hasattr(value, "tolist"):
            return self.plain(
                argument, items_of(value) if getattr(value, "ndim", 0) else value.tolist()
            )
        if value is None or isinstance(value, str | int | float):
            return value
        raise TypeError(
            f"argument '{argument}' holds a {type(value).__name__}. "
            "Use numbers, text, dates, lists, dicts or data frames."
        )

    def in_own_terms(self, message: str) -> str:
        for path, argument in self.names.items():
            message = re.sub(
                re.escape(path) + r":(\d+)",
                lambda found, path=path: row_of(path, int(found[1])),  # type: ignore[misc]
                message,
            )
            for name in (path, Path(path).name):
                message = message.replace(name, f"argument '{argument}'")
        return message


def row_of(path: str, line: int) -> str:
    return f"{path}, row {line - 1}" if path.endswith(".csv") and line > 1 else path


def as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


@contextmanager
def arguments_in(folder: Path) -> Iterator[Arguments]:
    """If they are refused, the files go, and the error names arguments in their place."""
    arguments = Arguments(folder)
    try:
        yield arguments
    except (InputError, TypeError) as problem:
        for path in reversed(arguments.made):
            with suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
        raise type(problem)(arguments.in_own_terms(str(problem))) from None
    for text in dict.fromkeys(arguments.warnings):
        warn(text)


def read_table(source: Any) -> pd.DataFrame:
    """Numbers come back exactly, and a word such as "None" stays a word."""
    table: pd.DataFrame = pd.read_csv(
        source, float_precision="round_trip", keep_default_na=False, na_values=["", "NaN"]
    )
    return table
