"""Stochastic models whose marginal likelihood is known, and tables of their runs."""
import numpy as np

from likelihoods import Normal, Poisson, column
from noise import CountAutoregression, DyingOut, ExponentialNoise, GaussianNoise, StudentNoise
from priors import log_uniform, uniform
from problem import Problem, series, stacked
from proposals import grid

DECAY_INPUTS = {"start": uniform(2, 10), "rate": uniform(0.05, 0.6), "floor": uniform(0, 3)}
DECAY_TRUTH = [6, 0.25, 1]
TIMES = np.arange(1, 16)
SD = 0.15


def decay(x):
    return column(x["floor"]) + column(x["start"]) * np.exp(-column(x["rate"]) * TIMES)


def noisy_decay(name, noise, sd=SD, **options):
    return Problem(name, DECAY_INPUTS, decay, series("level", len(TIMES)), Normal(sd), noise,
                   truth=DECAY_TRUTH, predictions=["level[5]"], **options)


def independent(scale, count=len(TIMES)):
    return GaussianNoise(scale, np.eye(count))


def data_with_outlier():
    data = decay(dict(zip(DECAY_INPUTS, DECAY_TRUTH)))
    data += SD * np.random.default_rng(1).standard_normal(len(TIMES))
    data[6] += 8 * SD
    return data


def seasonal_imports(x):
    season = np.sin(2 * np.pi * np.arange(100) / 26)
    return column(x["imports"]) * np.exp(column(x["season"]) * season)


def from_table(name, points, **options):
    return Problem(name, {"a": uniform(0, 2), "b": uniform(0, 2)},
                   lambda x: stacked(x["a"] + x["b"], x["b"] * np.sin(3 * x["a"])), ["u", "v"],
                   Normal(0), independent(0.1, 2), observed=[2.1, 0.6], table=points,
                   modes={"a < 0.5": lambda x: x["a"] < 0.5}, proposal=grid(200), **options)


PROBLEMS = [
    *(noisy_decay(f"noise-{ratio}", independent(ratio * SD)) for ratio in (0.1, 0.5, 1, 3)),
    noisy_decay("noise-only", independent(SD), sd=0),
    noisy_decay("noise-correlated", GaussianNoise(2 * SD, 0.8 ** abs(TIMES - TIMES[:, None]))),
    noisy_decay("noise-skewed", ExponentialNoise(3 * SD), data_seed=2),
    noisy_decay("student-outlier", StudentNoise(SD, 4), sd=0, observed=data_with_outlier()),
    Problem("random-walk", {"drift": uniform(-2, 2), "step": uniform(0.2, 3)},
            lambda x: column(x["drift"]) * TIMES[:10], series("position", 10), Normal(0.5),
            GaussianNoise("step", np.minimum.outer(TIMES[:10], TIMES[:10])), truth=[0.3, 1.4],
            proposal=grid(100)),
    Problem("endemic",
            {"beta": uniform(0, 0.95), "imports": uniform(0.5, 20), "season": uniform(0, 2)},
            seasonal_imports, series("cases", 100), Normal(0), CountAutoregression("beta", 10),
            truth=[0.5, 5, 0.5], derived={"level": lambda x: x["imports"] / (1 - x["beta"])}),
    Problem("dying-out", {"growth": uniform(0.7, 1.5), "r0": log_uniform(1.05, 18)},
            lambda x: np.exp(column(x["growth"]) * TIMES[:4]), series("cases", 4), Poisson(),
            DyingOut("r0"), observed=[3, 8, 26, 76], proposal=grid(200)),
    from_table("table", lambda problem, random: problem.draw_prior(2000, random)),
    # No run comes near the smaller mode, which holds about a quarter of the posterior.
    from_table("table-part", lambda problem, random: random.uniform(
        [0.55, 0.5], [1.5, 1.9], (1000, 2)), answerable=False),
]
