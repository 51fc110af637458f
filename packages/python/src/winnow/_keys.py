"""The keys of an experiment, as named and typed arguments."""

import datetime
import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypedDict, TypeVar

import pandas as pd


class HasColumns(Protocol):
    """A data frame of polars."""

    def get_columns(self) -> Any: ...


Table = str | os.PathLike[str] | pd.DataFrame | HasColumns
# A name, or a dict of the name and its options.
Choice = str | Mapping[str, Any]
Time = str | float | datetime.date
Function = TypeVar("Function", bound=Callable[..., Any])


class ExperimentKeys(TypedDict, total=False):
    """docs/reference.md says what each means."""

    inputs: Mapping[str, Any] | Table | None
    targets: Mapping[str, Any] | Table | None
    observations: Mapping[str, Any] | Sequence[Any] | Table | None
    method: Choice | None
    simulator: Choice | None
    seed: int | None
    constraints: str | Sequence[str] | None
    prior_correlations: Sequence[Sequence[str | float]] | None
    derived: Mapping[str, str] | None
    fit_until: Time | None
    start_date: str | datetime.date | None
    days_per_step: float | Literal["month", "year"] | None
    after_end: str | None
    outputs: str | Sequence[str] | Mapping[str, Any] | None
    joint_series: bool | None
    outcome: str | None
    scenarios: Mapping[str, Any] | None
    data: Mapping[str, Any] | Sequence[Table] | Table | None
    design: Choice | None
    emulator: Choice | None
    acquisition: Choice | None
    density: Choice | Sequence[Choice] | None
    plugin_path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None
    common_random_numbers: bool | None
    audit: bool | None
    isolate: bool | Mapping[str, float] | None


def with_named_keys(function: Function) -> Function:
    """Shows each key in `help` and in a notebook's completions, as type checkers see them."""
    signature = inspect.signature(function)
    model, *own, _ = signature.parameters.values()
    keys = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in ExperimentKeys.__annotations__.items()
    ]
    vars(function)["__signature__"] = signature.replace(parameters=[model, *keys, *own])
    return function
