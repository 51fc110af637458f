"""The observation errors that an experiment can state.

`mean` has a row per point and a column per target, and `x` holds the inputs by name. `scores` gives
each point's log-likelihood, less a constant, and its Pearson chi-square.
"""
import math
from dataclasses import dataclass

import numpy as np

log_gamma = np.vectorize(math.lgamma, otypes=[float])
erfc = np.vectorize(math.erfc, otypes=[float])


def log_normal_cdf(z):
    return np.log(0.5 * erfc(-z / math.sqrt(2)) + 1e-300)


def column(values):
    """Lets one value, or a value for each point, broadcast against targets."""
    return np.asarray(values, dtype=float)[..., None]


def value_of(parameter, x):
    """A parameter of an error is a number, or the name of an input."""
    return column(x[parameter]) if isinstance(parameter, str) else parameter


def normal_scores(residuals, sd):
    squares = (residuals / sd) ** 2
    return (-0.5 * squares - np.log(sd)).sum(-1), squares.sum(-1)


@dataclass
class Normal:
    sd: object  # it may also be a list, with a value for each target

    def target(self, value, index):
        return {"value": value, "sd": self.sd[index] if isinstance(self.sd, list) else self.sd}

    def observe(self, mean, x, random):
        return random.normal(mean, value_of(self.sd, x))

    def scores(self, data, mean, x):
        return normal_scores(data - mean, value_of(self.sd, x))


@dataclass
class LogNormal:
    sdlog: float

    def target(self, value, index):
        return {"value": value, "likelihood": "log_normal", "sdlog": self.sdlog}

    def observe(self, mean, x, random):
        return random.lognormal(np.log(mean), self.sdlog)

    def scores(self, data, mean, x):
        return normal_scores(np.log(data / mean), self.sdlog)


class Poisson:
    def target(self, value, index):
        return {"value": round(value), "likelihood": "poisson"}

    def observe(self, mean, x, random):
        return random.poisson(mean)

    def scores(self, data, mean, x):
        logs = data * np.log(mean / np.maximum(data, 1)) + data - mean
        return logs.sum(-1), ((data - mean) ** 2 / mean).sum(-1)


@dataclass
class NegativeBinomial:
    dispersion: object

    def target(self, value, index):
        return {"value": round(value), "likelihood": "negative_binomial",
                "dispersion": self.dispersion}

    def observe(self, mean, x, random):
        k = value_of(self.dispersion, x)
        return random.negative_binomial(k, k / (k + mean))

    def scores(self, data, mean, x):
        k = value_of(self.dispersion, x)
        logs = (log_gamma(data + k) - log_gamma(k) - k * np.log1p(mean / k)
                - data * np.log1p(k / mean))
        return logs.sum(-1), ((data - mean) ** 2 / (mean + mean ** 2 / k)).sum(-1)


@dataclass
class Binomial:
    trials: int

    def target(self, value, index):
        return {"value": round(value), "likelihood": "binomial", "trials": self.trials}

    def observe(self, chance, x, random):
        return random.binomial(self.trials, chance)

    def scores(self, data, chance, x):
        logs = data * np.log(chance) + (self.trials - data) * np.log1p(-chance)
        mean = self.trials * chance
        return logs.sum(-1), ((data - mean) ** 2 / (mean * (1 - chance))).sum(-1)


@dataclass
class Bounds:
    """One-sided targets. The likelihood of each is the normal probability of its allowed side."""
    sides: list  # "min" or "max", for each target
    sd: float

    def target(self, value, index):
        return {self.sides[index]: value, "sd": self.sd}

    def scores(self, data, mean, x):
        inside = (mean - data) * [1 if side == "min" else -1 for side in self.sides] / self.sd
        return log_normal_cdf(inside).sum(-1), (np.minimum(inside, 0) ** 2).sum(-1)
