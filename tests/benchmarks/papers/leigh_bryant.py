"""Leigh and Bryant (2015): where an outcome holds, in three models."""
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from workspace import BLUE, Workspace, panels, print_table, summary_of

GRID_CELLS, GRID_RUNS = 20, 100
DIVERSITY_POINTS, DIVERSITY_RUNS = 300, 5
# Each further outcome of the influenza model learns from the runs so far, and adds these.
FURTHER_RUNS = 300


def grid_of(study: Path) -> pd.DataFrame:
    """The middles of the cells of a study with two inputs, in rows from the lowest."""
    cells = pd.read_csv(study / "figures" / "probability.csv")
    middles = (np.arange(GRID_CELLS) + 0.5) / GRID_CELLS
    across, up = (np.interp(middles, [0, 1], [cells[f"{k}_from"].min(), cells[f"{k}_to"].max()])
                  for k in "xy")
    return pd.DataFrame({cells.x[0]: np.tile(across, GRID_CELLS),
                         cells.y[0]: np.repeat(up, GRID_CELLS)})


def draw_map(axis: Any, grid: pd.DataFrame, chances: Any, title: str) -> Any:
    across, up, values = (np.reshape(np.asarray(column), (GRID_CELLS, GRID_CELLS))
                          for column in (grid.iloc[:, 0], grid.iloc[:, 1], chances))
    axis.set(title=title, xlabel=grid.columns[0], ylabel=grid.columns[1])
    return axis.contourf(across, up, values, levels=np.linspace(0, 1, 11), cmap="Blues")


def result_row(name: str, study: Path) -> list[str]:
    summary = summary_of(study)
    low, high = summary["probability_interval"]
    return [name, f"{summary['simulator_runs']:,}",
            f"{summary['probability']:.3f} ({low:.3f} to {high:.3f})"]


def phylogeny(work: Workspace) -> list[list[str]]:
    classifier = work.study("phylogeny.yaml", "phylogeny")
    chains = work.study("phylogeny.yaml", "phylogeny_chains", "method.sampler=mcmc",
                        "method.max_runs=101000", "method.complement=false")
    work.take(chains, {"figure1a": "joint-density"})
    grid = grid_of(classifier)
    runs = work.simulate("phylogeny.yaml", grid, GRID_RUNS)
    counted = (runs.upgma_distance <= runs.nj_distance).groupby(runs.point).mean()
    figure, axes = panels(1, 3, sharey=True)
    draw_map(axes[0], grid, work.predict(chains, grid).probability, "chains, 101,000 runs")
    draw_map(axes[1], grid, counted, f"a grid, {len(runs):,} runs")
    shades = draw_map(axes[2], grid, work.predict(classifier, grid).probability,
                      "winnow's classifier, 5,000 runs")
    figure.colorbar(shades, ax=axes, label="chance that UPGMA does as well")
    work.save(figure, "figure1")
    return [result_row("UPGMA does as well, by chains", chains),
            result_row("by the classifier", classifier),
            ["by the grid", f"{len(runs):,}", f"{counted.mean():.3f}"]]


def domestication(work: Workspace) -> list[list[str]]:
    study = work.study("domestication.yaml", "domestication")
    work.take(study, {"figure2": "probability-all_7", "figure3": "slice"})
    fresh = work.study("rabies.yaml", "domestication_points", "simulator=domestication",
                       "outputs=[heterozygosity]", "method=design",
                       f"design.points={DIVERSITY_POINTS}", "design.replicates=1")
    points = pd.read_csv(fresh / "design.csv")[list(summary_of(study)["inputs"])]
    runs = work.simulate("domestication.yaml", points, DIVERSITY_RUNS)
    figure, axis = panels(1, 1)
    axis.plot(runs.groupby("point").heterozygosity.mean(),
              work.predict(study, points).probability, ".", color=BLUE)
    axis.set(xlabel="heterozygosity of the merged crop", ylabel="chance of false monophyly")
    work.save(figure, "figure-s2")
    return [result_row("false monophyly", study)]


def influenza(work: Workspace) -> list[list[str]]:
    figure, axes = panels(2, 2, sharex=True, sharey=True)
    rows: list[list[str]] = []
    study = None
    for pair, measure in zip(axes, ("peak", "total")):
        for axis, (one, other) in zip(pair, (("closure", "antivirals"), ("antivirals", "closure"))):
            outcome = f"{one}.{measure} <= {other}.{measure}"
            study = work.study("influenza.yaml", f"influenza_{one}_{measure}", f"outcome={outcome}",
                               f"method.max_runs={1000 + FURTHER_RUNS * len(rows)}", after=study)
            grid = grid_of(study)[["R0", "fv"]]
            shades = draw_map(axis, grid, work.predict(study, grid).probability, outcome)
            rows.append(result_row(f"`{outcome}`", study))
    figure.colorbar(shades, ax=axes, label="probability")
    work.save(figure, "figure4")
    return rows


def repeat(work: Workspace) -> None:
    print_table(["Outcome", "Runs", "Probability (95% interval)"],
                phylogeny(work) + domestication(work) + influenza(work))
