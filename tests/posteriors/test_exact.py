"""A few quick problems, with one seed. `scripts/benchmark exact` runs all of them, with five."""
import json

import pytest

from installation import install_without_figures, shifted
from problems import PROBLEMS
from references import compute
from study import run_study
from table import details


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return install_without_figures(tmp_path_factory.mktemp("prefix"))


@pytest.mark.parametrize("name", ["product", "two-modes-unequal", "discrete", "estimated-sd",
                                  "noise-0.5"])
def test_the_posterior_is_accurate_and_says_so(name, program, tmp_path):
    problem = PROBLEMS[name]
    study = run_study(program, problem, shifted(1), tmp_path / name)
    study.judge(problem, compute(problem))
    assert study.accurate and study.reliable and study.agrees, details(study)


def test_targets_that_sum_to_more_than_the_population_do_not_agree(program, tmp_path):
    study = run_study(program, PROBLEMS["wrong-total"], shifted(1), tmp_path / "study")
    assert study.agrees is False, details(study)


def test_a_history_match_of_precise_data_ends_in_a_region_that_holds_the_posterior(
        program, tmp_path):
    problem, folder = PROBLEMS["seir-sharp"], tmp_path / "study"
    study = run_study(program, problem, shifted(1), folder, ["method=history_matching"])
    study.judge(problem, compute(problem))
    summary = json.loads((folder / "out/summary.json").read_text())
    assert study.accurate and study.status == "matched" and study.runs < 800, details(study)
    assert summary["posterior_in_region"] > 0.95 and summary["match_rate"] > 0.9
