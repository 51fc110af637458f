"""An input's prior, both as an experiment states it and as a density."""
from dataclasses import dataclass
from typing import Callable

import numpy as np


@dataclass
class Prior:
    stated: object
    low: float
    high: float
    log_shape: Callable = np.zeros_like  # the log density inside the range, less a constant
    discrete: bool = False
    words: tuple = ()  # the values of an unordered choice; models get the place in this list

    def log_density(self, values):
        inside = (values >= self.low) & (values <= self.high)
        return np.where(inside, self.log_shape(np.clip(values, self.low, self.high)), -np.inf)

    def cells(self, count):
        """The middles of equal cells that cover the range, and their width."""
        if self.discrete:
            return np.arange(self.low, self.high + 1.0), 0
        width = (self.high - self.low) / count
        return self.low + width * (np.arange(count) + 0.5), width

    def draw(self, count, random):
        """Draws from the prior, taken as constant within each of many cells."""
        middles, width = self.cells(10_000)
        mass = np.exp(self.log_shape(middles))
        chosen = random.choice(middles, count, p=mass / mass.sum())
        return chosen + width * random.uniform(-0.5, 0.5, count)

    def read(self, value):
        return float(self.words.index(value) if self.words else value)


def uniform(low, high):
    return Prior([low, high], low, high)


def log_uniform(low, high):
    return Prior({"range": [low, high], "scale": "log"}, low, high, lambda x: -np.log(x))


def integer(low, high):
    return Prior({"range": [low, high], "type": "integer"}, low, high, discrete=True)


def choice(*words):
    return Prior({"values": list(words)}, 0, len(words) - 1, discrete=True, words=words)


def normal(mean, sd):
    return Prior({"prior": {"name": "normal", "mean": mean, "sd": sd}},
                 mean - 6 * sd, mean + 6 * sd, lambda x: -0.5 * ((x - mean) / sd) ** 2)


def log_normal(meanlog, sdlog, low, high):
    stated = {"name": "log_normal", "meanlog": meanlog, "sdlog": sdlog}
    return Prior({"range": [low, high], "prior": stated}, low, high,
                 lambda x: -0.5 * ((np.log(x) - meanlog) / sdlog) ** 2 - np.log(x))


def gamma(shape, rate, low, high):
    stated = {"name": "gamma", "shape": shape, "rate": rate}
    return Prior({"range": [low, high], "prior": stated}, low, high,
                 lambda x: (shape - 1) * np.log(x) - rate * x)


def beta(alpha, beta):
    stated = {"name": "beta", "alpha": alpha, "beta": beta}
    return Prior({"range": [0, 1], "prior": stated}, 0, 1,
                 lambda x: (alpha - 1) * np.log(x) + (beta - 1) * np.log1p(-x))
