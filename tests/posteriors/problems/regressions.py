"""Simple curves with no noise, under each kind of prior and of observation error."""
import numpy as np

from likelihoods import Binomial, NegativeBinomial, Normal, Poisson, column
from priors import beta, choice, gamma, integer, log_normal, log_uniform, normal, uniform
from problem import Problem, numbered, series, stacked
from proposals import grid

GROWTH_INPUTS = {"r": uniform(0.05, 1), "K": uniform(100, 1000), "n0": uniform(1, 50)}
GROWTH_TRUTH = [0.25, 500, 10]
# The order of the measures says nothing of their effects.
EFFECTS = {"masks": 0.62, "fair": 1.6, "curfew": 0.2, "nothing": 1, "testing": 0.7, "festival": 2,
           "lockdown": 0.1, "advice": 0.9}


def logistic_growth(x):
    capacity = column(x["K"])
    decay = np.exp(-column(x["r"]) * np.arange(1, 41))
    return capacity / (1 + (capacity / column(x["n0"]) - 1) * decay)


def change_point(x):
    effect = np.array(list(EFFECTS.values()))[np.asarray(x["measure"], dtype=int)]
    return column(x["rate"]) * np.where(np.arange(1, 31) > column(x["day"]), column(effect), 1)


def outbreak_curve(x):
    distance = (np.arange(1, 25) - column(x["peak_week"])) / column(x["width"])
    return 1 + column(x["height"]) * np.exp(-0.5 * distance ** 2)


def seroprevalence(x):
    """The chance of a positive test at each age, with infection and waning at constant rates."""
    force, total = column(x["force"]), column(x["force"] + x["waning"])
    immune = force / total * -np.expm1(-total * np.arange(2, 50, 4))
    return 0.01 + (column(x["sensitivity"]) - 0.01) * immune


def weakly_informed(x):
    return stacked(x["rate"] * x["days"], x["share"] * x["rate"] + x["shift"],
                   np.log(x["size"]) + x["shift"])


PROBLEMS = [
    Problem("growth", GROWTH_INPUTS, logistic_growth, series("n", 40), Normal(20),
            truth=GROWTH_TRUTH, predictions=["n[15]"]),
    Problem("undeclared", GROWTH_INPUTS, logistic_growth, series("n", 40), Normal(5),
            truth=GROWTH_TRUTH, predictions=["n[15]"], declares_determinism=False),
    Problem("estimated-sd", GROWTH_INPUTS | {"s": uniform(1, 200)}, logistic_growth,
            series("n", 40), Normal("s"), truth=GROWTH_TRUTH + [20], predictions=["n[15]"]),
    Problem("discrete",
            {"day": integer(1, 29), "measure": choice(*EFFECTS), "rate": uniform(10, 100)},
            change_point, series("cases", 30), Poisson(), truth=[12, 4, 40], proposal=grid(200)),
    Problem("negative-binomial",
            {"height": uniform(20, 500), "peak_week": uniform(4, 20), "width": uniform(1, 8),
             "k": log_uniform(1, 100)},
            outbreak_curve, series("cases", 24), NegativeBinomial("k"), truth=[200, 11, 4, 6],
            predictions=["cases[5]"]),
    Problem("binomial",
            {"force": uniform(0.01, 0.3), "waning": uniform(0, 0.1),
             "sensitivity": uniform(0.7, 1)},
            seroprevalence, numbered("positive", 12), Binomial(300), truth=[0.08, 0.02, 0.9],
            predictions=["positive3", "positive12"]),
    Problem("priors",
            {"rate": gamma(3, 4, 0.01, 5), "days": log_normal(1, 0.4, 0.3, 20), "share": beta(2, 5),
             "shift": normal(0, 0.3), "size": log_uniform(1, 1000)},
            weakly_informed, ["u", "v", "w"], Normal([0.1, 0.2, 0.3]), observed=[2.5, 0.5, 3],
            predictions=["u", "v"]),
]
