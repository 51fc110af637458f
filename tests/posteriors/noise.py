"""Simulator noise that can be integrated out exactly.

`run` turns a model's values at one point into a noisy run. `scores` is as in likelihoods.py, with
the noise and the stated observation errors taken together.
"""
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from likelihoods import log_normal_cdf, normal_scores, value_of


@dataclass
class GaussianNoise:
    """Its covariance is scale² times `shape`. It goes with normal errors that have one sd."""
    scale: object
    shape: np.ndarray

    @cached_property
    def eigensystem(self):
        return np.linalg.eigh(self.shape)

    def run(self, mean, x, random):
        variances, axes = self.eigensystem
        return mean + value_of(self.scale, x) * (axes @ random.normal(0, np.sqrt(variances)))

    def scores(self, data, mean, x, errors):
        variances, axes = self.eigensystem
        sd = np.sqrt(value_of(self.scale, x) ** 2 * variances + errors.sd ** 2)
        return normal_scores((data - mean) @ axes, sd)


@dataclass
class ExponentialNoise:
    """With normal errors it gives an exponentially modified Gaussian."""
    scale: float

    def run(self, mean, x, random):
        return mean + random.exponential(self.scale, mean.shape)

    def scores(self, data, mean, x, errors):
        excess = data - mean
        logs = log_normal_cdf(excess / errors.sd - errors.sd / self.scale) - excess / self.scale
        squares = (excess - self.scale) ** 2 / (self.scale ** 2 + errors.sd ** 2)
        return logs.sum(-1), squares.sum(-1)


@dataclass
class DyingOut:
    """With a chance of one over an input, every output is 0, which cannot give the data."""
    reproduction: str

    def run(self, mean, x, random):
        return mean * (random.random() > 1 / x[self.reproduction])

    def scores(self, data, mean, x, errors):
        logs, squares = errors.scores(data, mean, x)
        return logs + np.log1p(-1 / x[self.reproduction]), squares


@dataclass
class StudentNoise:
    """For runs that are observed exactly.

    So that an outlier does not rule it, the chi-square is the fall in log density, scaled to have a
    mean near 1 for each target.
    """
    scale: float
    degrees: float

    def run(self, mean, x, random):
        return mean + self.scale * random.standard_t(self.degrees, mean.shape)

    def scores(self, data, mean, x, errors):
        falls = np.log1p(((data - mean) / self.scale) ** 2 / self.degrees).sum(-1)
        return -0.5 * (self.degrees + 1) * falls, (self.degrees - 0.5) * falls


@dataclass
class CountAutoregression:
    """Each count is Poisson, with a mean of the model's value plus a share of the last count.

    Counts are observed exactly, so the likelihood is the product of the steps' probabilities.
    """
    share: str
    start: int

    def run(self, mean, x, random):
        counts = [self.start]
        for inflow in mean:
            counts.append(random.poisson(inflow + x[self.share] * counts[-1]))
        return np.array(counts[1:], dtype=float)

    def scores(self, data, mean, x, errors):
        expected = mean + value_of(self.share, x) * np.append(self.start, data[:-1])
        return ((data * np.log(expected) - expected).sum(-1),
                ((data - expected) ** 2 / expected).sum(-1))
