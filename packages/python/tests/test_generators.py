"""Generators that a function keeps outside itself follow the run's seed."""

import functools
import importlib
import random
from pathlib import Path

import numpy as np

import winnow
from winnow._generators import Generators


def draws(model, seed):
    Generators(model).seed(seed)
    return model({}, seed)


def test_each_gets_its_own_stream_from_the_seed(monkeypatch):
    Path("kept_noise.py").write_text(
        "import numpy as np\nrng = np.random.default_rng(1)\n"
        "class Herd:\n    own = np.random.RandomState(1)\n"
        "    def draw(self): return self.own.random()\n"
    )
    monkeypatch.syspath_prepend(".")
    noise = importlib.import_module("kept_noise")
    uniform, held = np.random.default_rng(1).uniform, {"one": random.Random(1)}

    def model(inputs, seed):
        fresh = [np.random.default_rng(seed).random(), random.random(), np.random.random()]
        return [noise.rng.random(), noise.Herd().draw(), uniform(), held["one"].random(), *fresh]

    assert draws(model, 1) == draws(model, 1)
    assert len({*draws(model, 1), *draws(model, 2)}) == 14


def test_a_model_that_was_right_keeps_its_results():
    fixed, own, shared = np.random.default_rng(1), random.Random(), random.random

    @functools.cache
    def population():
        return fixed.random()

    def model(inputs, seed):
        own.seed(seed)
        return [population(), own.random(), shared(), np.random.random()]

    plain = random.Random(7).random()
    first = np.random.default_rng(1).random()
    assert draws(model, 7) == [first, plain, plain, np.random.RandomState(7).random()]


def test_a_run_does_not_depend_on_those_before_it():
    rng = np.random.default_rng(1)
    points = {"a": [1, 1, 1], "seed": [5, 6, 5]}
    runs = winnow.simulate(
        lambda *_: {"y": rng.random()},
        points=points,
        inputs={"a": (0, 2)},
        outputs="y",
        keep_seeds=True,
        threads=1,
    )
    assert runs.y[0] == runs.y[2] != runs.y[1]
