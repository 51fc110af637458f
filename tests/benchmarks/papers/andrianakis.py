"""Andrianakis et al. (2015, 2017): history matching with a fixed and an emulated variance."""
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps

from workspace import BLUE, GREEN, GREY, ORANGE, Workspace, panels, print_table, summary_of

TOY_WAVES = ("method={name: history_matching, points: [6, 1], max_waves: 2, overrule: false, "
             "tighten: false, verification_points: 0}")


def match_rates(summary: Any) -> list[float]:
    """Of the region after each wave: the next wave's points are uniform draws from it."""
    return [wave["share_matching"] for wave in summary["waves"][1:]] + [summary["match_rate"]]


def print_waves(summaries: dict[str, Any]) -> None:
    columns = []
    for summary in summaries.values():
        waves = summary["waves"]
        columns += [[wave["outputs_emulated"] for wave in waves],
                    [f"{wave['volume']:.1e}" for wave in waves],
                    [f"{rate:.0%}" for rate in match_rates(summary)]]
    longest = max((summary["waves"] for summary in summaries.values()), key=len)
    print_table(
        ["After wave", "Runs",
         *(title for name in summaries for title in (f"{name}: outputs", "volume", "match rate"))],
        ([k + 1, f"{wave['total_runs']:,}", *(own[k] if k < len(own) else "" for own in columns)]
         for k, wave in enumerate(longest)))


def recipe(work: Workspace, year: int) -> Path:
    return work.study(f"mukwano_{year}.yaml", f"mukwano_{year}")


def repeat_2015(work: Workspace) -> None:
    toy = work.study("sine.yaml", "sine", TOY_WAVES)
    work.take(toy, {"figure3": "emulator-wave_1", "figure4": "emulator-wave_2"})
    study = recipe(work, 2015)
    summary = summary_of(study)
    shown = [wave for wave in (1, 4, 7, 9) if wave <= len(summary["waves"])]
    work.take(study, {
        "figure5": "region-pair",
        **{f"figure6-wave{wave}": f"region-after-wave_{wave}" for wave in shown},
        "figure7": "run-implausibility", "figure8": "series", "figure9": "outputs-all_waves",
        "figure10": "marginals", "diagnostics": "diagnostics"})
    print_waves({"Fixed variance": summary})
    terms = ["reduction", "observation", "discrepancy", "emulator", "noise"]
    print_table(["Cut by", "Vo", "Vm", "Vc", "Vs"],
                ([f"{row[term]:.0%}" for term in terms]
                 for row in summary["uncertainty_reduction"]))


def draw_run_implausibility(work: Workspace, summaries: dict[str, Any]) -> None:
    figure, axes = panels(1, 2, sharey=True)
    for axis, (name, summary) in zip(axes, summaries.items()):
        for wave in summary["waves"]:
            levels = wave["run_implausibility"]
            axis.plot(levels, np.linspace(0, 100, len(levels)), label=wave["wave"],
                      color=colormaps["viridis"](0.9 - wave["wave"] / 10))
        axis.axvline(3, color=GREY, linestyle="--")
        axis.set(title=name, xlabel="implausibility of a point's runs", xlim=(0, 15))
    axes[0].set_ylabel("% of the wave's points")
    axes[1].legend(*axes[0].get_legend_handles_labels(), title="wave", loc="center left",
                   bbox_to_anchor=(1, 0.5))
    work.save(figure, "figure3")


def draw_progress(work: Workspace, summaries: dict[str, Any], default: Any) -> None:
    figure, (by_wave, rates, by_runs) = panels(1, 3)
    for (name, summary), colour in zip(summaries.items(), (ORANGE, BLUE)):
        waves = summary["waves"]
        numbers, volumes = [[wave[key] for wave in waves] for key in ("wave", "volume")]
        by_wave.semilogy(numbers, volumes, "o-", color=colour, label=name)
        rates.plot(numbers, 100 * np.array(match_rates(summary)), "o-", color=colour)
        by_runs.loglog([wave["total_runs"] for wave in waves], volumes, "o-", color=colour)
    by_runs.loglog(*([wave[key] for wave in default["waves"]] for key in ("total_runs", "volume")),
                   "s-", color=GREEN, label="winnow's defaults, untrimmed")
    by_wave.set(xlabel="after wave", ylabel="non-implausible share of the ranges")
    rates.set(xlabel="after wave", ylabel="match rate, %", ylim=(-3, 100))
    by_runs.set(xlabel="runs", ylabel="non-implausible share of the ranges")
    by_wave.legend()
    by_runs.legend(loc="upper left", bbox_to_anchor=(0, 1.12))
    work.save(figure, "figure4")


def repeat_2017(work: Workspace) -> None:
    fixed, emulated = recipe(work, 2015), recipe(work, 2017)
    default = work.study("mukwano.yaml", "mukwano")
    summaries = {"Fixed variance": summary_of(fixed), "Emulated variance": summary_of(emulated)}
    draw_run_implausibility(work, summaries)
    draw_progress(work, summaries, summary_of(default))
    work.take(fixed, {"figure6a": "region-top_10"})
    work.take(emulated, {"figure5": "region-pair", "figure6b": "region-top_10",
                         "figure7": "mean-variance", "figure8": "output-pairs"})
    print_waves(summaries)
    print_table(["Recipe", "Minutes in the simulator", "In all"],
                ([name, *(round(summary[key] / 60) for key in ("simulator_seconds", "seconds"))]
                 for name, summary in summaries.items()))
    print(work.benchmark("retention", fixed, emulated, default))
