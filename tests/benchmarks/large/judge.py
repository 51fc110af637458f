"""Studies of a large stochastic model, against its reference posterior."""

import argparse
import json
from pathlib import Path

import numpy as np

from experiment import Experiment

JUDGED_DRAWS = 200


def read_draws(file, inputs):
    table = np.genfromtxt(file, delimiter=",", names=True, deletechars="")
    return np.column_stack([table[name] for name in inputs])


def row_of(experiment, reference, folder):
    stated = json.loads((reference / "summary.json").read_text())
    means, sds = np.array([[stated["inputs"][name][key] for name in experiment.inputs]
                           for key in ("mean", "sd")])
    summary = json.loads((folder / "summary.json").read_text())
    draws = read_draws(folder / "posterior.csv", experiment.inputs)
    errors, ratios = np.abs(draws.mean(0) - means) / sds, draws.std(0) / sds
    misfit = np.median(experiment.chi_squares(draws[:JUDGED_DRAWS], seed=998))
    cells = [folder.name, summary["simulator_runs"], summary["posterior"]["reliable"],
             f"{errors.max():.2f} ({experiment.inputs[errors.argmax()]})",
             f"{ratios.min():.2f} to {ratios.max():.2f}",
             f"{misfit / stated['median_chi_square']:.2f}"]
    if "volume" in summary:
        held = experiment.table("predict", folder,
                                read_draws(reference / "draws.csv", experiment.inputs))
        cells += [f"{summary['match_rate']:.0%}", f"{held['non_implausible'].mean():.1%}",
                  f"{held['in_untrimmed_region'].mean():.1%}"]
    return "| " + " | ".join(map(str, cells)) + " |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help=argparse.SUPPRESS)
    parser.add_argument("experiment", help="as for the benchmark 'reference'")
    parser.add_argument("reference", type=Path, help="the folder that that benchmark wrote")
    parser.add_argument("studies", type=Path, nargs="+", help="folders of either method")
    options = parser.parse_args()
    experiment = Experiment(options.program, options.experiment)
    print("| Study | Runs | Reliable | Largest error of a mean, in sds | Ratios of sds "
          "| Ratio of median χ² | Match rate | Reference in the region | Untrimmed |")
    for folder in options.studies:
        print(row_of(experiment, options.reference, folder), flush=True)


if __name__ == "__main__":
    main()
