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


def threshold(inputs, seed):
    """Its cases rise only where the reproduction number is over 1."""
    reproduction = inputs["r0"] * (1 - inputs["cover"] * inputs.get("efficacy", 1))
    return {"cases": 1000 * max(0, 1 - 1 / reproduction**2)}


@pytest.fixture
def of_threshold(tmp_path):
    return winnow.run(
        threshold,
        inputs={"r0": (0.8, 4)},
        simulator={"constants": {"cover": 0}, "deterministic": True},
        method="prior",
        out=tmp_path,
    )


def test_a_threshold_is_not_taken_for_noise(of_threshold):
    of_threshold.project({"none": {}, "vaccinate": {"constants": {"cover": 0.3}}})
    drivers = of_threshold.table("projection_drivers")
    assert drivers.share.min() > 0.95 and drivers.chance_share.max() < 0.05


def test_an_input_that_is_kept_from_the_model_is_named(of_threshold):
    with pytest.warns(winnow.StudyWarning, match="The model does not receive efficacy"):
        of_threshold.decide(
            options={"wait": None, "vaccinate": {"constants": {"cover": 0.3}}},
            inputs={"efficacy": (0.2, 0.4)},
            derived={"needed": "1 / efficacy"},
            minimise="cases",
            max_runs=40,
        )
