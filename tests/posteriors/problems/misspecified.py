"""Data that the model cannot have given, for which `fit.agrees` must be false."""
import numpy as np

from likelihoods import Normal, column
from noise import GaussianNoise
from priors import uniform
from problem import Problem, series, stacked

from .regressions import GROWTH_INPUTS, GROWTH_TRUTH, logistic_growth

# With 37 degrees of freedom, this has p = 0.0002.
CHI_SQUARE = 75.7


def overdispersed_growth(sd):
    """Data whose best fit is the truth, with CHI_SQUARE, though no one of them is far out."""
    def curve(point):
        return logistic_growth(dict(zip(GROWTH_INPUTS, point)))
    truth = np.array(GROWTH_TRUTH, dtype=float)
    slopes = np.array([curve(truth + step) - curve(truth - step) for step in np.diag(truth / 1e5)])
    errors = np.random.default_rng(1).uniform(-1, 1, slopes.shape[1])
    errors -= errors @ np.linalg.pinv(slopes) @ slopes
    return curve(truth) + sd * errors * np.sqrt(CHI_SQUARE / (errors ** 2).sum())


def compartments(x):
    """Any one count can be matched, but the three always sum to 1,000."""
    infected = 1000 * x["attack"]
    return stacked(1000 - infected, infected * (1 - x["recovered"]), infected * x["recovered"])


PROBLEMS = [
    Problem("wrong-sd", GROWTH_INPUTS, logistic_growth, series("n", 40), Normal(20),
            observed=overdispersed_growth(20), misspecified=True),
    Problem("wrong-sd-noisy", GROWTH_INPUTS, logistic_growth, series("n", 40), Normal(16),
            GaussianNoise(12, np.eye(40)), observed=overdispersed_growth(20), misspecified=True),
    Problem("wrong-total", {"attack": uniform(0, 1), "recovered": uniform(0, 1)}, compartments,
            ["S", "I", "R"], Normal(25), observed=[600, 200, 399], misspecified=True),
    Problem("wrong-shape", {"level": uniform(0, 10), "slope": uniform(-1, 1)},
            lambda x: column(x["level"]) + column(x["slope"]) * np.arange(20), series("y", 20),
            Normal(0.3), observed=4 + 0.018 * (np.arange(20) - 8) ** 2, misspecified=True),
]
