import numpy as np
import pandas as pd
import pytest

import winnow

SEEN = pd.DataFrame({"time": [1, 2, 3, 4], "x": [0.5, 2.0, 1.0, 6.0]})
FIT = {
    "inputs": {"drift": (-2, 4)},
    "observations": {"file": SEEN, "sd": 0.5},
    "simulator": {"constants": {"push": 0}},
    "method": {"name": "posterior", "max_runs": 200},
    "threads": 2,
    "progress": False,
}


def step(state, inputs, time, seed):
    return {"x": state["x"] + inputs["drift"] + inputs["push"] + 2 * np.random.normal()}


WALK = winnow.stepped(lambda inputs, seed: {"x": 0.0}, step, record="x", steps=4)


@pytest.mark.filterwarnings("ignore::winnow.StudyWarning")
def test_a_stepped_function_is_filtered_and_branches(tmp_path):
    study = winnow.run(WALK, out=tmp_path, **FIT)
    bands = study.project(
        {"usual": None, "pushed": {"constants": {"push": 1}, "from": 6}},
        conditioned=True,
        by="filter",
        draws=200,
        simulator={"constants": {"steps": 7}},
        quantiles=[0.1, 0.9],
        labels={"location": "US"},
    ).set_index(["scenario", "output", "time"])
    assert bands.loc[("usual", "x", 4), "mean"] == pytest.approx(5.8, abs=0.4)
    gaps = [bands.loc[("pushed - usual", "x", time), "q95"] for time in (5, 6, 7)]
    assert gaps == pytest.approx([0, 1, 2])
    forecast = study.table("projection_forecast")
    assert list(forecast.horizon[:6]) == [1, 1, 2, 2, 3, 3]
    assert set(forecast.location) == {"US"}

    covariance = 4 * np.minimum.outer(SEEN.time.to_numpy(), SEEN.time.to_numpy()) + np.eye(4) / 4
    gap = (SEEN.x - 1.5 * SEEN.time).to_numpy()
    exact = -(gap @ np.linalg.solve(covariance, gap) + np.linalg.slogdet(2 * np.pi * covariance)[1])
    found = study.likelihood({"drift": [1.5]}, particles=400)
    assert found.log_likelihood[0] == pytest.approx(exact / 2, abs=0.6)


@pytest.mark.filterwarnings("ignore::winnow.StudyWarning")
def test_a_backtest_gives_a_row_for_each_later_observation(tmp_path):
    scores = winnow.backtest(WALK, cutoffs=[2], draws=20, out=tmp_path, **FIT)
    assert list(scores.observed) == [1, 6]


def test_a_state_that_lacks_a_series_is_named():
    with pytest.raises(ValueError, match="no single number 'y'"):
        winnow.stepped(WALK.start, step, record="y", steps=2)({"drift": 0, "push": 0}, 1)
