"""An experiment file with uniform priors and 95% intervals, and runs of its simulator."""

import io
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import yaml

SDS_IN_INTERVAL = 2 * 1.959964


class Experiment:
    def __init__(self, program, file):
        self.program, self.file = program, Path(file)
        stated = yaml.safe_load(self.file.read_text())
        self.inputs, self.targets = list(stated["inputs"]), list(stated["targets"])
        self.lower, self.upper = np.array(list(stated["inputs"].values()), dtype=float).T
        low, high = np.array(list(stated["targets"].values()), dtype=float).T
        self.values, self.sds = (low + high) / 2, (high - low) / SDS_IN_INTERVAL

    def points(self, units):
        return self.lower + units * (self.upper - self.lower)

    def table(self, command, source, points, *options):
        """What a command of winnow prints for these points, as columns by name."""
        with tempfile.NamedTemporaryFile(suffix=".csv") as file:
            np.savetxt(file.name, points, delimiter=",", header=",".join(self.inputs), comments="")
            text = subprocess.run(
                [self.program, command, source, "--inputs", file.name, "--quiet", *options],
                check=True, stdout=subprocess.PIPE, text=True).stdout
        return np.genfromtxt(io.StringIO(text), delimiter=",", names=True, deletechars="")

    def misses(self, points, seed, replicates=1):
        """Each run's distance from each observation, in that observation's sds."""
        runs = self.table("simulate", self.file, points, f"--seed={seed}",
                          f"--replicates={replicates}")
        return (np.column_stack([runs[name] for name in self.targets]) - self.values) / self.sds

    def chi_squares(self, points, seed, replicates=10):
        """At each point, the χ² of the data against the mean and variance of its runs."""
        runs = self.misses(points, seed, replicates).reshape(len(points), replicates, -1)
        return (runs.mean(1) ** 2 / (1 + runs.var(1, ddof=1))).sum(1)
