"""Noisy values to maximise, on which winnow's search was not developed.

As a program it serves one to winnow: levers.py LANDSCAPE REQUESTS REPLIES.
"""
import json
import sys
from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np

NOISE_SHARE = 0.2  # of the value's sd over the levers
SURVEY = 2000
CLIMBERS = 20


@dataclass
class Landscape:
    size: int
    value: Callable  # of levers from 0 to 1, along the last axis

    @property
    def levers(self):
        return [f"l{index + 1}" for index in range(self.size)]

    @cached_property
    def survey(self):
        return np.random.default_rng(1).random((SURVEY, self.size))

    @cached_property
    def sd(self):
        return self.value(self.survey).std()

    @cached_property
    def highest(self):
        from scipy.optimize import minimize  # the worker starts faster without it
        starts = self.survey[np.argsort(-self.value(self.survey))[:CLIMBERS]]
        return -min(minimize(lambda x: -self.value(x), start, bounds=[(0, 1)] * self.size).fun
                    for start in starts)

    def run(self, point, random):
        return float(self.value(np.asarray(point)) + random.normal(0, NOISE_SHARE * self.sd))

    def regret(self, point):
        return (self.highest - self.value(np.asarray(point))) / self.sd


def goldstein_price(x):
    a, b = np.moveaxis(4 * x - 2, -1, 0)
    first = 1 + (a + b + 1) ** 2 * (19 - 14 * a + 3 * a * a - 14 * b + 6 * a * b + 3 * b * b)
    second = 30 + (2 * a - 3 * b) ** 2 * (18 - 32 * a + 12 * a * a + 48 * b - 36 * a * b
                                          + 27 * b * b)
    return -np.log(first * second)


def rosenbrock(x):
    z = 4 * x - 2
    valley = 100 * (z[..., 1:] - z[..., :-1] ** 2) ** 2 + (1 - z[..., :-1]) ** 2
    return -np.log1p(valley.sum(-1) / 10)


def vaccination(coverage):
    """Less the cost of the doses, and of the final size of an epidemic in six age groups."""
    age = np.arange(6)
    activity = np.array([1.3, 1.8, 1.2, 1, 0.7, 0.4])
    contacts = 0.9 * np.outer(activity, activity) * np.exp(-abs(age - age[:, None]) / 1.5)
    susceptible = attack = 1 - 0.85 * coverage
    for _ in range(60):
        attack = susceptible * -np.expm1(-0.01 - attack @ contacts)
    return -attack @ (0.2 * 1.7 ** age) - 1.5 * (coverage ** 2).sum(-1)


LANDSCAPES = {"goldstein-price": Landscape(2, goldstein_price),
              "rosenbrock": Landscape(4, rosenbrock), "vaccination": Landscape(6, vaccination)}


def serve(name, requests_path, replies_path):
    landscape = LANDSCAPES[name]
    with open(requests_path) as requests, open(replies_path, "w") as replies:
        for request in map(json.loads, requests):
            point = [request["inputs"][lever] for lever in landscape.levers]
            # The peer cannot use noise that settings share, so they share none.
            random = np.random.default_rng([request["seed"], *np.array(point, float).view("u8")])
            print(json.dumps({"value": landscape.run(point, random)}), file=replies, flush=True)


if __name__ == "__main__":
    serve(*sys.argv[1:])
