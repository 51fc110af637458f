"""The references against formulas and each other, and the judge against draws known to be wrong."""
import math
from dataclasses import replace

import numpy as np
import pytest

from installation import shifted
from judge import LOG_LIKELIHOOD, compare, describe, is_accurate
from problems import PROBLEMS
from proposals import fitted_mixture, grid
from references import UnsoundReference, chi_square_tail, compute, exact_draws


def draws_of(problem):
    return exact_draws(problem, np.random.default_rng(shifted(3)))[0]


def errors_of(problem, draws):
    return compare(describe(problem, draws[:2000]), compute(problem)["statistics"])


def faults(problem, draws):
    return {error.quantity for error in errors_of(problem, draws) if error.share_of_limit > 1}


@pytest.mark.parametrize("proposal", [grid(1000), fitted_mixture()])
def test_a_reference_has_the_moments_of_a_truncated_normal(proposal):
    edge = (1 - 1.15) / 0.1
    hazard = math.exp(-edge ** 2 / 2) / math.sqrt(math.pi / 2) / math.erfc(-edge / math.sqrt(2))
    found = compute(replace(PROBLEMS["range-edge"], proposal=proposal))["statistics"]
    assert found["mean"]["a"] == pytest.approx(1.15 - 0.1 * hazard, abs=0.001)
    assert found["sd"]["a"] == pytest.approx(0.1 * (1 - hazard * (edge + hazard)) ** 0.5, rel=0.03)


@pytest.mark.parametrize("name", ["two-modes-swapped", "random-walk", "linear-15"])
def test_tempering_agrees_with_grids_and_closed_forms(name):
    problem = PROBLEMS[name]
    assert is_accurate(errors_of(problem, draws_of(replace(problem, proposal=fitted_mixture()))))


def test_right_marginals_off_the_ridge_are_inaccurate():
    problem = PROBLEMS["product"]
    draws = draws_of(problem)
    assert not faults(problem, draws)
    blurred = draws * np.random.default_rng(shifted(4)).lognormal(0, 0.01, draws.shape)
    assert faults(problem, blurred) == {"R0", LOG_LIKELIHOOD}


def test_a_lost_mode_is_inaccurate():
    problem = PROBLEMS["two-modes-unequal"]
    draws = draws_of(problem)
    assert "a > 0" in faults(problem, draws[draws[:, 0] > 0])


def test_data_that_a_well_specified_model_cannot_fit_are_refused():
    with pytest.raises(UnsoundReference, match="has p = 0.000"):
        compute(replace(PROBLEMS["wrong-sd"], misspecified=False))


@pytest.mark.parametrize("value, degrees, tail", [(3.841, 1, 0.05), (10, 2, math.exp(-5)),
                                                  (124.34, 100, 0.05)])
def test_chi_square_tails_match_the_tables(value, degrees, tail):
    assert chi_square_tail(value, degrees) == pytest.approx(tail, rel=0.001)
