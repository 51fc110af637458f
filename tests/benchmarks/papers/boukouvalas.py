"""Boukouvalas, Cornford and Singer: replicated designs, and a heteroscedastic emulator."""
import io

import pandas as pd

from workspace import BLUE, GREY, ORANGE, Workspace, panels, print_table, summary_of

CHECKED_POINTS, REFERENCE_RUNS = 100, 1000


def sweep(work: Workspace) -> None:
    trials = pd.read_csv(io.StringIO(work.benchmark("designs", 10)))
    designs = trials.groupby(["runs", "points", "replicates"], sort=False)
    labels = [f"{points} × {replicates}" for (_, points, replicates), _ in designs]
    figure, axes = panels(1, 2)
    for axis, key in zip(axes, ("mse", "mahalanobis")):
        boxes = axis.boxplot([own[key] for _, own in designs], patch_artist=True,
                             medianprops={"color": "black"}, flierprops={"markersize": 3})
        for box, ((_, _, replicates), _) in zip(boxes["boxes"], designs):
            box.set_facecolor(ORANGE if replicates == 1 else BLUE)
        axis.set_xticks(range(1, len(labels) + 1), labels, rotation=90)
        axis.set(xlabel="points × replicates", yscale="log")
    axes[0].set_ylabel("mean squared error of the mean")
    axes[1].set_ylabel("Mahalanobis distance ÷ expected")
    axes[1].axhline(1, color=GREY, linestyle="--")
    work.save(figure, "figure1")
    print_table(["Design", "MSE", "Mahalanobis ÷ expected", "Seconds"],
                ([label, *(f"{own[key].median():.3g}" for key in ("mse", "mahalanobis", "seconds"))]
                 for label, (_, own) in zip(labels, designs)))


def rabies(work: Workspace) -> None:
    study = work.study("rabies.yaml", "rabies", "emulator={name: gaussian_process, noise: varying}")
    work.take(study, {"table1": "screening"})
    variance = summary_of(study)["screening"]["lnT"]["variance"]
    print_table(["Input", "Linear effect on the log variance", "Input", "Length scale"],
                ([one, f"{slope:.2f}", other, f"{length:.2f}" if length else "none"]
                 for (one, slope), (other, length) in
                 list(zip(*(variance[key].items()
                            for key in ("linear_coefficients", "length_scales"))))[:3]))

    fresh = work.study("rabies.yaml", "rabies_check", "method=design", "seed=2",
                       f"design.points={CHECKED_POINTS}", "design.replicates=1")
    points = pd.read_csv(fresh / "design.csv")[list(variance["linear_coefficients"])]
    runs = work.simulate("rabies.yaml", points, REFERENCE_RUNS).groupby("point").lnT
    predicted = work.predict(study, points)
    figure, axes = panels(1, 2)
    for axis, name, found, column in ((axes[0], "mean", runs.mean(), "lnT.mean"),
                                      (axes[1], "sd", runs.std(), "lnT.noise_sd")):
        axis.axline((found.mean(), found.mean()), slope=1, color=GREY)
        axis.plot(found, predicted[column], ".", color=BLUE)
        axis.set(xlabel=f"{name} of log T, from {REFERENCE_RUNS:,} runs", ylabel="emulated")
        print(f"The emulated {name} has an RMSE of "
              f"{((found - predicted[column]) ** 2).mean() ** 0.5:.3f}, and a correlation of "
              f"{found.corr(predicted[column]):.2f}.\n")
    work.save(figure, "figure2a")


def replicates_or_single_runs(work: Workspace) -> None:
    figure, axis = panels(1, 1)
    printed = work.benchmark("replicates", 10)
    trials = pd.read_csv(io.StringIO(printed), sep=r"\s*\|\s*", engine="python", skiprows=[1])
    designs = trials[trials.Trial != "mean"].groupby("Design")["Mahalanobis ÷ expected"]
    axis.boxplot([own for _, own in designs], widths=0.5, medianprops={"color": BLUE})
    axis.set_xticks([1, 2], [name for name, _ in designs])
    axis.axhline(1, color=GREY, linestyle="--")
    axis.set(xlabel="points × replicates", ylabel="Mahalanobis distance ÷ expected")
    work.save(figure, "figure2b")
    print(printed)


def repeat(work: Workspace) -> None:
    sweep(work)
    rabies(work)
    replicates_or_single_runs(work)
