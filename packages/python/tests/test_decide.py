import math

import pytest

import winnow


def herd(inputs, seed):
    return {"deaths": 100 * sum(inputs["risk"]) * (1 - inputs["cover"])}


def test_a_function_gets_a_list_and_a_decision_from_priors(tmp_path):
    study = winnow.run(
        herd,
        inputs={"risk": {"size": 2, "range": (0, 0.5)}},
        simulator={"constants": {"cover": 0}, "deterministic": True},
        outputs="deaths",
        method="prior",
        out=tmp_path,
    )
    found = study.decide(
        options={"wait": None, "vaccinate": {"constants": {"cover": 1}}},
        cost="price * cover",
        effect="-deaths",
        willingness_to_pay=1,
        inputs={"price": 40},
    )
    assert found["best"] == "vaccinate"
    assert found.table.chance_best[0] == pytest.approx(0.32, abs=0.05)
    assert found["evpi"] == pytest.approx(40 * 0.32 / 3, abs=0.9)
    assert "best option is 'vaccinate'" in repr(found)
    bands = study.project(inputs={"cover": (0, 1)})
    assert bands["mean"][0] == pytest.approx(25, abs=4)
    with pytest.raises(winnow.InputError, match=r"argument 'minimise'.*deaths"):
        study.decide(options={"wait": None}, minimise="daeths")


def test_fits_are_compared(tmp_path):
    studies = [
        winnow.run(
            lambda inputs, seed: {"y": inputs["x"]},
            inputs={"x": (-width, width)},
            targets={"y": {"value": 0, "sd": 0.1}},
            simulator={"deterministic": True},
            method="posterior",
            out=tmp_path / str(width),
        )
        for width in (1, 4)
    ]
    assert winnow.compare(*studies).log_bayes_factor[1] == pytest.approx(-math.log(4), abs=0.05)
