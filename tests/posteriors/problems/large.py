"""Many inputs, or many targets."""
import numpy as np

from likelihoods import Normal, column
from noise import GaussianNoise
from priors import normal, uniform
from problem import Problem, numbered, series, stacked
from proposals import conjugate


def linear(inputs, outputs):
    random = np.random.default_rng(inputs)
    matrix = random.standard_normal((inputs, outputs)) / np.sqrt(inputs)
    names = numbered("x", inputs)
    return Problem(f"linear-{inputs}", {name: normal(0, 1) for name in names},
                   lambda x: stacked(*(x[name] for name in names)) @ matrix,
                   numbered("y", outputs), Normal(0.1), truth=random.standard_normal(inputs),
                   predictions=["y1", "y2"], proposal=conjugate(matrix))


def damped_wave(x):
    time = np.arange(1, 61)
    wave = np.exp(-column(x["damping"]) * time) * np.cos(2 * np.pi * time / column(x["period"]))
    return column(x["level"]) + column(x["amplitude"]) * wave


PROBLEMS = [
    linear(15, 30), linear(40, 60), linear(100, 150),
    # It measures winnow's own cost: four inputs get 1,000 runs, and noise gives them a use.
    Problem("targets-60",
            {"level": uniform(0, 5), "amplitude": uniform(1, 6), "damping": uniform(0.01, 0.1),
             "period": uniform(18, 36)},
            damped_wave, series("height", 60), Normal(0.2), GaussianNoise(0.4, np.eye(60)),
            truth=[2, 4, 0.04, 25], predictions=["height[30]"]),
]
