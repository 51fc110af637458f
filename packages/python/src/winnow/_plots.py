"""A study's draws and bands, as matplotlib's figures."""

import math
from collections.abc import Sequence

import pandas as pd
from matplotlib import dates, pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ._errors import StudyError

MOST_COLUMNS = 3


def plain(text: object) -> str:
    """Between dollar signs, matplotlib would take a name for a formula."""
    return str(text).replace("$", r"\$")


def panels(count: int, width: float) -> tuple[Figure, list[Axes]]:
    columns = min(count, MOST_COLUMNS)
    rows = math.ceil(count / columns)
    figure = pyplot.figure(figsize=(width * columns, 3 * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def plot_posterior(draws: pd.DataFrame) -> Figure:
    varied = [name for name in draws.columns if draws[name].nunique() > 1]
    if not varied:
        raise StudyError("this study has no input that varies.")
    figure, axes = panels(len(varied), 3.6)
    for name, panel in zip(varied, axes, strict=True):
        if pd.api.types.is_numeric_dtype(draws[name]):
            panel.hist(draws[name], bins=30)
        else:
            counts = draws[name].value_counts().sort_index()
            panel.bar([plain(word) for word in counts.index], counts)
        panel.set(xlabel=plain(name), ylabel="draws")
    return figure


def plot_projection(bands: pd.DataFrame, scenarios: Sequence[str]) -> Figure:
    bands = bands[bands["scenario"].astype(str).isin(scenarios) & bands["time"].notna()]
    if bands.empty:
        raise StudyError("this projection has no series over time.")
    figure, axes = panels(bands["output"].nunique(), 5.5)
    for (output, rows), panel in zip(bands.groupby("output", sort=False), axes, strict=True):
        times = pd.to_numeric(rows["time"], errors="coerce")
        if times.isna().any():
            times = pd.to_datetime(rows["time"])
            panel.xaxis.set_major_formatter(dates.ConciseDateFormatter(dates.AutoDateLocator()))
        for scenario, band in rows.groupby("scenario", sort=False):
            (line,) = panel.plot(times[band.index], band["q50"], label=plain(scenario))
            panel.fill_between(
                times[band.index], band["q05"], band["q95"], color=line.get_color(), alpha=0.2
            )
        panel.set(title=plain(output), ylabel="median, and 90% of the runs")
    axes[0].legend()
    return figure
