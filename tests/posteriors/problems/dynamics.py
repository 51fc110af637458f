"""Differential and difference equations with no noise, and precise data.

The steps use plain arithmetic, which is quick both on one point's numbers and on arrays.
"""
import numpy as np

from likelihoods import LogNormal, Poisson
from priors import log_normal, uniform
from problem import Problem, numbered, series, stacked
from proposals import fitted_mixture
from ridge import along_ridge

POPULATION = 1e6
SEIR_INPUTS = {"beta": uniform(0.2, 1.2), "sigma": uniform(0.1, 1), "gamma": uniform(0.05, 0.5),
               "i0": uniform(1, 200), "rho": uniform(0.05, 1)}
SEIR_TRUTH = [0.6, 0.3, 0.2, 40, 0.3]
SEIR_DERIVED = {"R0": lambda x: x["beta"] / x["gamma"]}


def runge_kutta(slopes, state, step):
    def ahead(direction, length):
        return [value + length * slope for value, slope in zip(state, direction)]
    first = slopes(*state)
    second = slopes(*ahead(first, step / 2))
    third = slopes(*ahead(second, step / 2))
    fourth = slopes(*ahead(third, step))
    return ahead([a + 2 * (b + c) + d for a, b, c, d in zip(first, second, third, fourth)],
                 step / 6)


def seir(x):
    """The onsets reported in each of 30 periods of three days, then the ill at the end of each."""
    contact, sigma, gamma = x["beta"] / POPULATION, x["sigma"], x["gamma"]

    def slopes(susceptible, exposed, ill):
        infections, onsets = contact * susceptible * ill, sigma * exposed
        return -infections, infections - onsets, onsets - gamma * ill

    state, cases, ill = [POPULATION - x["i0"], 0, x["i0"]], [], []
    for _ in range(30):
        before = state[0] + state[1]
        for _ in range(2):
            state = runge_kutta(slopes, state, 1.5)
        cases.append(x["rho"] * (before - state[0] - state[1]))
        ill.append(state[2])
    return np.maximum(stacked(*cases, *ill), 0) + 1e-6


def same_growth_rate(sigma, gamma):
    """Inputs whose epidemic starts to grow as the true one does."""
    beta0, sigma0, gamma0, i0, rho = SEIR_TRUTH
    growth = (np.sqrt((sigma0 - gamma0) ** 2 + 4 * sigma0 * beta0) - sigma0 - gamma0) / 2
    return stacked((growth + sigma) * (growth + gamma) / sigma, sigma, gamma, i0, rho)


def lotka_volterra(x):
    """Prey and predators in each of 21 years, solved for their logarithms."""
    def slopes(prey, predators):
        return (x["birth"] - x["predation"] * np.exp(np.minimum(predators, 8)),
                x["conversion"] * np.exp(np.minimum(prey, 8)) - x["death"])

    years = [[np.log(x["prey0"]), np.log(x["predators0"])]]
    for _ in range(20):
        state = years[-1]
        for _ in range(3):
            state = runge_kutta(slopes, state, 1 / 3)
        years.append(state)
    prey, predators = zip(*years)
    return np.exp(np.clip(stacked(*prey, *predators), -30, 30))


def stepped_transmission(x):
    """An SIR epidemic whose transmission rate changes every six days, with cases every two."""
    susceptible, ill, cases = POPULATION, 200, []
    for name in numbered("beta", 15):
        for _ in range(3):
            before = susceptible
            for _ in range(2):
                infections = susceptible * -np.expm1(-x[name] * ill / POPULATION)
                susceptible, ill = susceptible - infections, 0.8 * ill + infections
            cases.append(0.3 * (before - susceptible) + 1e-6)
    return stacked(*cases)


PROBLEMS = [
    Problem("seir-ridge", SEIR_INPUTS, lambda x: seir(x)[..., :30], series("cases", 30), Poisson(),
            truth=SEIR_TRUTH, derived=SEIR_DERIVED, predictions=["cases[15]", "cases[25]"],
            proposal=along_ridge(["sigma", "gamma"], same_growth_rate)),
    Problem("seir-sharp", SEIR_INPUTS, seir, series("cases", 30) + series("ill", 30), Poisson(),
            truth=SEIR_TRUTH, derived=SEIR_DERIVED, predictions=["cases[15]", "ill[25]"]),
    Problem("lotka-volterra",
            {"birth": uniform(0.1, 2), "predation": uniform(0.005, 0.1), "death": uniform(0.1, 2),
             "conversion": uniform(0.005, 0.1), "prey0": uniform(1, 60),
             "predators0": uniform(1, 60)},
            lotka_volterra, series("prey", 21) + series("predators", 21), LogNormal(0.25),
            truth=[0.55, 0.028, 0.8, 0.024, 33, 6], predictions=["prey[21]"],
            derived={"period": lambda x: 2 * np.pi / np.sqrt(x["birth"] * x["death"])},
            proposal=fitted_mixture(particles=2000)),
    Problem("transmission-15",
            {name: log_normal(-1.4, 0.4, 0.05, 1) for name in numbered("beta", 15)},
            stepped_transmission, series("cases", 45), Poisson(),
            truth=[0.35, 0.38, 0.33, 0.28, 0.2, 0.15, 0.14, 0.17, 0.22, 0.27, 0.3, 0.28, 0.24, 0.2,
                   0.18], predictions=["cases[12]", "cases[36]"], proposal=fitted_mixture(1)),
]
