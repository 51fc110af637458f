"""Bayesian optimisation as BoTorch advises for a noisy value: LANDSCAPE RUNS SEED."""
import sys

import numpy as np
import torch
from botorch.acquisition import PosteriorMean, qLogNoisyExpectedImprovement
from botorch.fit import fit_gpytorch_mll
from botorch.models import SingleTaskGP
from botorch.optim import optimize_acqf
from botorch.utils.sampling import draw_sobol_samples
from gpytorch.mlls import ExactMarginalLogLikelihood

from levers import LANDSCAPES
from meter import Meter

# As many rounds as winnow has, or a few more, so that both can use the same number of cores.
ROUNDS = 10
SEARCH = {"num_restarts": 10, "raw_samples": 512}


def fitted(points, values):
    model = SingleTaskGP(points, values)
    fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
    return model


def main(name, runs, seed):
    landscape, random = LANDSCAPES[name], np.random.default_rng(seed)
    torch.set_num_threads(1)
    torch.manual_seed(seed)
    meter = Meter(lambda point: landscape.run(point, random))

    def values_at(points):
        return torch.tensor([[meter(point)] for point in points.numpy()], dtype=torch.double)

    bounds = torch.tensor([[0], [1]], dtype=torch.double).repeat(1, len(landscape.levers))
    batch = runs // (ROUNDS + 2)
    points = draw_sobol_samples(bounds, runs - ROUNDS * batch, 1)[:, 0]
    values = values_at(points)
    for _ in range(ROUNDS):
        gain = qLogNoisyExpectedImprovement(fitted(points, values), points)
        chosen = optimize_acqf(gain, bounds, batch, **SEARCH)[0].detach()
        points, values = torch.cat([points, chosen]), torch.cat([values, values_at(chosen)])
    meter.report(optimize_acqf(PosteriorMean(fitted(points, values)), bounds, 1, **SEARCH)[0][0])


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
