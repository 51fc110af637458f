"""What a problem is: priors, a model, data, and their exact likelihood."""
from dataclasses import dataclass, field
from functools import cached_property
from typing import Callable

import numpy as np

from proposals import fitted_mixture

POINTS_AT_ONCE = 4000


def series(name, length):
    return [f"{name}[{time}]" for time in range(1, length + 1)]


def numbered(name, count):
    return [f"{name}{index}" for index in range(1, count + 1)]


def stacked(*values):
    """Makes a model's result from a value for each output."""
    return np.stack(np.broadcast_arrays(*values), axis=-1)


@dataclass
class Problem:
    """Its functions take `x`, the inputs by name: all numbers, or all arrays over points."""
    name: str
    inputs: dict
    model: Callable  # the outputs along the last axis, before any noise; NaN where a run fails
    outputs: list
    errors: object
    noise: object = None
    observed: list = None  # the data; without it they are simulated at `truth`
    truth: list = None
    data_seed: int = 1
    constraints: dict = field(default_factory=dict)  # each as it is stated, and as a function
    derived: dict = field(default_factory=dict)  # functions that are judged as the inputs are
    predictions: tuple = ()  # outputs that are judged so too
    modes: dict = field(default_factory=dict)  # functions that tell if a point is in each
    proposal: Callable = field(default_factory=fitted_mixture)
    declares_determinism: bool = True
    table: Callable = None  # makes the points of a table of runs, which replaces the simulator
    answerable: bool = True  # false if the right result is to call the posterior unreliable
    misspecified: bool = False

    @property
    def is_simple(self):
        """Whether it has a simulator with no noise, and one mode."""
        has_choices = any(prior.words for prior in self.inputs.values())
        return not (self.noise or self.table or self.modes or has_choices or self.misspecified)

    def named(self, points):
        return dict(zip(self.inputs, np.transpose(points)))

    def run(self, x, random):
        mean = self.model(x)
        return self.noise.run(mean, x, random) if self.noise else mean

    @cached_property
    def data(self):
        if self.observed is not None:
            return np.array(self.observed, dtype=float)
        x, random = dict(zip(self.inputs, self.truth)), np.random.default_rng(self.data_seed)
        return self.errors.observe(self.run(x, random), x, random).astype(float)

    def draw_prior(self, count, random):
        """It ignores the constraints."""
        return stacked(*(prior.draw(count, random) for prior in self.inputs.values()))

    def log_prior(self, points):
        x = self.named(points)
        with np.errstate(divide="ignore"):
            logs = sum(prior.log_density(x[name]) for name, prior in self.inputs.items())
        for holds in self.constraints.values():
            logs = np.where(holds(x), logs, -np.inf)
        return logs

    def scores(self, points):
        """The log-likelihood and the chi-square of each point."""
        parts = []
        for start in range(0, len(points), POINTS_AT_ONCE):
            x = self.named(points[start:start + POINTS_AT_ONCE])
            with np.errstate(all="ignore"):
                given = self.data, self.model(x), x
                parts.append(self.noise.scores(*given, self.errors) if self.noise
                             else self.errors.scores(*given))
        logs, squares = np.concatenate(parts, axis=1)
        return np.where(np.isnan(logs), -np.inf, logs), squares

    def log_densities(self, points):
        """The log prior and the log-likelihood. The model is not run outside the prior."""
        prior = self.log_prior(points)
        likelihood = np.full(len(points), -np.inf)
        inside = np.isfinite(prior)
        if inside.any():
            likelihood[inside] = self.scores(points[inside])[0]
        return prior, likelihood
