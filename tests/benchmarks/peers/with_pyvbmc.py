"""Variational Bayesian Monte Carlo with the defaults of PyVBMC: PROBLEM RUNS SEED."""
import sys

import numpy as np
from pyvbmc import VBMC

from meter import Meter
from problems import PROBLEMS

DRAWS = 4000
# Its manual advises the prior's central 68% as the plausible range.
PLAUSIBLE_TAIL = 0.16


def main(name, runs, seed):
    problem = PROBLEMS[name]
    np.random.seed(seed)
    low, high = np.array([[prior.low, prior.high] for prior in problem.inputs.values()]).T[:, None]
    margin = PLAUSIBLE_TAIL * (high - low)
    meter = Meter(lambda point: float(sum(problem.log_densities(np.atleast_2d(point)))[0]))
    fit = VBMC(meter, (low + high) / 2, low * 1.0, high * 1.0, low + margin, high - margin,
               options={"max_fun_evals": runs, "display": "off"})
    meter.report(fit.optimize()[0].sample(DRAWS)[0])


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
