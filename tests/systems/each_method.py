"""each_method.py COMMAND...: runs a small study of each method, and checks its known answer."""
import csv
import json
import math
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path


def column(folder, table, name):
    with (folder / f"{table}.csv").open() as file:
        return [float(row[name]) for row in csv.DictReader(file)]


def worst_miss(folder, table):
    """How far the model is from the middle of the target, at the worst of those points."""
    return max(abs(math.sin(0.04 * math.pi * x) + 0.715) for x in column(folder, table, "x"))


SINE = "simulator: sine\n"
TARGET = SINE + "targets: {y: [-0.8, -0.63]}\n"
# For each method: its experiment, a figure from its results, the right value and a tolerance.
STUDIES = {
    "history_matching": (TARGET, lambda folder, _: worst_miss(folder, "non_implausible"),
                         0.1275, 0.02),
    "posterior": (TARGET, lambda folder, _: statistics.mean(column(folder, "posterior", "x")),
                  37.5, 1),
    "emulation": ("simulator: ishigami\ndesign: {name: latin_hypercube, points: 200}\n",
                  lambda _, summary: summary["sensitivity"]["y"]["x2"]["first"], 0.442, 0.02),
    "active_learning": (SINE, lambda folder, _: max(column(folder, "runs", "y")), 1, 0.1),
    "outcome_sampling": (SINE + "outcome: y > 0.5\n",
                         lambda _, summary: summary["probability"], 1 / 3, 0.03),
    "design": (SINE, lambda folder, _: statistics.mean(column(folder, "design", "x")), 25, 1),
    "prior": (SINE, lambda folder, _: statistics.mean(column(folder, "prior", "x")), 25, 1),
}


def main(command):
    wrong = []
    for method, (experiment, figure, right, tolerance) in STUDIES.items():
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch, "out")
            subprocess.run([*command, "run", "-", "--quiet", "--out", folder], check=True,
                           input=f"{experiment}method: {method}\n".encode(),
                           stdout=subprocess.DEVNULL)
            found = figure(folder, json.loads((folder / "summary.json").read_text()))
            drawn = len(list(folder.glob("figures/*.svg")))
            print(f"{method}: {found:.4g}, where {right:.4g} is right; {drawn} figures",
                  flush=True)
            if not abs(found - right) <= tolerance or not (folder / "figures/.made").exists():
                wrong.append(method)
    return f"Wrong: {', '.join(wrong)}" if wrong else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
