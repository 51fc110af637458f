"""Models with no noise, whose posteriors are thin, curved, cut off or in several pieces."""
import numpy as np

from likelihoods import Bounds, Normal, column
from priors import uniform
from problem import Problem, numbered, series, stacked
from proposals import fitted_mixture, grid


def product(x):
    return stacked(x["contacts"] * x["chance"] * x["days"])


def products_of_pairs(x):
    return stacked(*(x[f"rate{group}"] * x[f"days{group}"] for group in range(1, 6)))


def parabolas(x):
    return stacked(*(x[f"b{pair}"] - x[f"a{pair}"] ** 2 for pair in range(1, 5)))


def along_parabolas(problem, random):
    """Proposes each pair's first input evenly, and its second from the observation."""
    def draw(count):
        firsts, errors = random.uniform(-1.5, 1.5, (count, 4)), random.standard_normal((count, 4))
        seconds = firsts ** 2 + problem.errors.sd * errors
        return np.hstack([firsts, seconds]), -0.5 * (errors ** 2).sum(1)
    return draw


def along_hyperbolas(problem, random):
    """Proposes each pair's first input on a log scale, and its product from the observation."""
    def draw(count):
        rates = np.exp(random.uniform(np.log(0.35), np.log(5), (count, 5)))
        z = random.standard_normal((count, 5))
        # The Jacobian of the second input cancels the density of the first.
        return (np.hstack([rates, (problem.data + problem.errors.sd * z) / rates]),
                -0.5 * (z ** 2).sum(1))
    return draw


def kinked(x):
    """The first output is 1 at a = 1, and at a = -0.25, where it is four times as steep."""
    a = x["a"]
    return stacked(np.maximum(a, -4 * a) ** 2, *(x[name] + a / 2 for name in "bcdef"))


def two_stages(x):
    """The share that has yet to pass two stages in turn. Swapping the rates changes nothing."""
    a, b, time = column(x["a"]), column(x["b"]), np.arange(1, 41)
    gap = np.maximum(abs(a - b), 1e-12)
    slower = np.minimum(a, b)
    return np.exp(-slower * time) * (1 - slower * np.expm1(-gap * time) / gap)


def sampled_wave(x):
    """At whole times, frequencies that differ by 1 look the same."""
    angle = 2 * np.pi * column(x["frequency"]) * np.arange(1, 13) + column(x["phase"])
    return column(x["amplitude"]) * np.sin(angle)


def fails_beyond_a_line(x):
    outputs = stacked(x["a"] + x["b"] ** 2, x["a"] - x["b"], np.exp(x["c"]) * x["a"])
    return np.where(column(x["a"] + x["c"]) > 1.25, np.nan, outputs)


def quadrant(right, upper):
    return lambda x: ((x["a"] > 0) == right) & ((x["b"] > 0) == upper)


def box(names, low, high):
    return {name: uniform(low, high) for name in names}


PROBLEMS = [
    Problem("range-edge", box("a", 0, 1), lambda x: stacked(x["a"]), ["y"], Normal(0.1),
            observed=[1.15], proposal=grid(1000)),
    Problem("banana", box("ab", -3, 3), lambda x: stacked(x["a"], x["b"] - x["a"] ** 2),
            ["u", "v"], Normal([0.7, 0.05]), observed=[0.2, -1], predictions=["v"],
            proposal=grid(400)),
    Problem("ring", box("ab", -2, 2), lambda x: stacked(x["a"] ** 2 + x["b"] ** 2), ["r2"],
            Normal(0.04), observed=[1.5], predictions=["r2"],
            derived={"a * b": lambda x: x["a"] * x["b"]}, proposal=grid(400)),
    Problem("product",
            {"contacts": uniform(1, 20), "chance": uniform(0.01, 0.2), "days": uniform(1, 14)},
            product, ["R0"], Normal(0.02), observed=[2.5], predictions=["R0"]),
    Problem("products-10", box(numbered("rate", 5) + numbered("days", 5), 0.2, 5),
            products_of_pairs, numbered("R", 5), Normal(0.02), observed=[2] * 5,
            predictions=numbered("R", 5), proposal=along_hyperbolas),
    Problem("parabolas-8", box(numbered("a", 4) + numbered("b", 4), -2, 2), parabolas,
            numbered("gap", 4), Normal(0.02), observed=[0] * 4, predictions=numbered("gap", 4),
            proposal=along_parabolas),
    Problem("constraint", box("abc", 0, 1),
            lambda x: stacked(x["a"] + 2 * x["b"], x["b"] * x["c"], x["a"] + x["c"]),
            ["u", "v", "w"], Normal(0.05), observed=[1, 0.1, 0.65], predictions=["u"],
            constraints={"a + b + c <= 1": lambda x: x["a"] + x["b"] + x["c"] <= 1,
                         "a <= b": lambda x: x["a"] <= x["b"]},
            derived={"a + b + c": lambda x: x["a"] + x["b"] + x["c"]}),
    Problem("one-sided", box("ab", 0, 2),
            lambda x: stacked(x["a"] * x["b"], x["a"] + 2 * x["b"], x["a"] - x["b"]),
            ["yield", "cost", "gap"], Bounds(["min", "max", "max"], 0.1), observed=[0.9, 2.8, 0.7],
            predictions=["yield", "cost"], proposal=grid(200)),
    Problem("failing", box("abc", 0, 1), fails_beyond_a_line, ["u", "v", "w"], Normal(0.05),
            observed=[0.85, 0.1, 1.09], derived={"a + c": lambda x: x["a"] + x["c"]}),
    Problem("two-modes-kink", box("abcdef", -2, 2), kinked, numbered("out", 6), Normal(0.02),
            observed=[1] + [0.3] * 5, predictions=["out1", "out2"],
            modes={"a > 0": lambda x: x["a"] > 0}, proposal=fitted_mixture(8, particles=4000)),
    Problem("two-modes-swapped", box("ab", 0.03, 0.17), two_stages, series("alive", 40),
            Normal(0.015), truth=[0.05, 0.13], modes={"a > b": lambda x: x["a"] > x["b"]},
            derived={"mean time": lambda x: 1 / x["a"] + 1 / x["b"]}, proposal=grid(200)),
    Problem("two-modes-unequal", box("ab", -2, 2),
            lambda x: stacked(x["a"] ** 2, x["b"] + 0.5 * x["a"], x["a"]), ["u", "v", "w"],
            Normal([0.05, 0.05, 1]), observed=[1.2, 0.3, 0.6], predictions=["u", "v"],
            modes={"a > 0": lambda x: x["a"] > 0}, proposal=grid(400)),
    Problem("four-modes", box("ab", -2, 2),
            lambda x: stacked(x["a"] ** 2, x["b"] ** 2, x["a"] + 0.5 * x["b"]), ["u", "v", "w"],
            Normal([0.05, 0.05, 1.5]), observed=[1, 1.5, 0.6], predictions=["u", "v"],
            modes={f"a {'<>'[right]} 0, b {'<>'[upper]} 0": quadrant(right, upper)
                   for right in (False, True) for upper in (False, True)}, proposal=grid(400)),
    Problem("aliased",
            {"frequency": uniform(0, 2.5), "amplitude": uniform(0.5, 2), "phase": uniform(0, 1.5)},
            sampled_wave, series("height", 12), Normal(0.25), truth=[0.2, 1.2, 0.7],
            derived={"frequency mod 1": lambda x: x["frequency"] % 1},
            modes={"frequency < 1": lambda x: x["frequency"] < 1,
                   "1 < frequency < 2": lambda x: abs(x["frequency"] - 1.5) < 0.5,
                   "frequency > 2": lambda x: x["frequency"] > 2},
            proposal=fitted_mixture(12, particles=4000)),
]
