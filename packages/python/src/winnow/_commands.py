"""The functions that begin from an experiment."""

import io
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ._arguments import Arguments, arguments_in, read_table
from ._errors import StudyError, warn
from ._keys import ExperimentKeys, with_named_keys
from ._model import Model, as_simulator, note_fitted
from ._program import call, flags, with_commas
from ._study import Study
from ._wording import reworded

if TYPE_CHECKING:
    from typing import Unpack


def experiment_text(model: Model | None, keys: Mapping[str, Any], arguments: Arguments) -> str:
    if model is not None:
        keys = {**keys, "simulator": as_simulator(model, keys.get("simulator"), arguments)}
    return arguments.text(keys) or "{}"


def as_folder(out: object) -> Path:
    if not isinstance(out, str | os.PathLike):
        raise TypeError("argument 'out' must be the name of a folder.")
    return Path(out).absolute()


@with_named_keys
def run(
    model: Model | None = None,
    *,
    out: str | os.PathLike[str] = "results/study",
    threads: int | None = None,
    progress: bool = True,
    **keys: "Unpack[ExperimentKeys]",
) -> Study:
    """Runs a study in the folder `out`, or goes on with the one that is there.

    `model(inputs, seed)` gets a dict. It returns a dict of numbers or sequences, or a data frame
    with a time column. It runs in `threads` processes, by default one a core. With no model or
    simulator, the study asks you for runs: see `Study.ask`.

    Every key of an experiment is an argument: `inputs`, `targets`, `observations`, `method`,
    `data`, `seed` and the rest. A data frame may stand wherever a CSV file does.
    """
    folder = as_folder(out)
    with arguments_in(folder / "given") as arguments:
        text = experiment_text(model, keys, arguments)
        ending = call(["run", "-", *flags(out=folder, threads=threads)], text, progress)
    if model is not None:
        note_fitted(model, folder)
    return Study(folder)._after(ending, arguments)


@with_named_keys
def backtest(
    model: Model | None = None,
    *,
    cutoffs: Iterable[Any],
    horizon: int | None = None,
    conditioned: bool = True,
    draws: int | None = None,
    candidates: int | None = None,
    by: str | None = None,
    out: str | os.PathLike[str] = "results/backtest",
    threads: int | None = None,
    progress: bool = True,
    **keys: "Unpack[ExperimentKeys]",
) -> pd.DataFrame:
    """Fits the data up to each cut-off, and scores the forecast from there on the later data.

    It gives a row for each cut-off and later observation, up to `horizon` steps ahead. The other
    arguments are those of `run` and of `Study.project`.
    """
    folder = as_folder(out)
    words = flags(
        cutoffs=with_commas(cutoffs),
        horizon=horizon,
        fresh=not conditioned,
        draws=draws,
        candidates=candidates,
        by=by,
        out=folder,
        threads=threads,
    )
    with arguments_in(folder / "given") as arguments:
        ending = call(["backtest", "-", *words], experiment_text(model, keys, arguments), progress)
    if ending.waiting:
        raise StudyError(ending.printed.strip())
    return Study(folder)._after(ending, arguments, "backtest").table("backtest")


def load(folder: str | os.PathLike[str]) -> Study:
    """Opens a study that Python, R or the command line made."""
    study = Study(Path(folder).absolute())
    str(study)  # refuses a folder that holds none
    return study


def compare(*studies: Study) -> pd.DataFrame:
    """Compares fits to the same data by their evidence, with a row for each."""
    ending = call(["compare", *(str(study.folder) for study in studies)])
    for text in ending.warnings:
        warn(text)
    return read_table(io.StringIO(ending.printed))


@with_named_keys
def simulate(
    model: Model | None = None,
    *,
    points: Any,
    replicates: int | None = None,
    keep_seeds: bool = False,
    series: bool = False,
    threads: int | None = None,
    progress: bool = True,
    **keys: "Unpack[ExperimentKeys]",
) -> pd.DataFrame:
    """Runs the model at each row of `points`. The other arguments are those of `run`."""
    with tempfile.TemporaryDirectory() as scratch, arguments_in(Path(scratch)) as arguments:
        words = flags(
            inputs=arguments.table("points", points),
            replicates=replicates,
            keep_seeds=keep_seeds,
            series=series,
            threads=threads,
        )
        ending = call(["simulate", "-", *words], experiment_text(model, keys, arguments), progress)
    for text in ending.warnings:
        warn(arguments.in_own_terms(text))
    return read_table(io.StringIO(ending.printed))


@with_named_keys
def check(
    model: Model | None = None,
    *,
    quick: bool = False,
    out: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    progress: bool = False,
    **keys: "Unpack[ExperimentKeys]",
) -> None:
    """Checks the arguments of `run` and the model with a few runs, and prints the likely cost.

    With `out`, it also checks them against the runs that are stored there.
    """
    words = flags(quick=quick, out=None if out is None else as_folder(out), threads=threads)
    with tempfile.TemporaryDirectory() as scratch, arguments_in(Path(scratch)) as arguments:
        ending = call(["check", "-", *words], experiment_text(model, keys, arguments), progress)
    print(reworded(arguments.in_own_terms(ending.printed)), end="")
    for text in ending.warnings:
        warn(arguments.in_own_terms(text))
