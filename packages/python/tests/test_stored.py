"""What a study has stored is used again when it still holds, and only then."""

import importlib
import random
import shutil
import sys
import warnings
from pathlib import Path

import pandas as pd
import pytest

import winnow
from winnow._serving import follow

QUIET = {"threads": 1, "progress": False}
STUDY = QUIET | {
    "inputs": {"a": (0, 1)},
    "targets": {"y": (0.4, 0.6)},
    "method": {"name": "posterior", "max_runs": 60},
    "density": "synthetic_likelihood",
    "out": "fit",
}
FEW = QUIET | {"draws": 20}
pytestmark = pytest.mark.filterwarnings("ignore::winnow.StudyWarning")


def means(bands):
    return bands.set_index(["scenario", "output"])["mean"]


def fit_priced(**keys):
    def model(inputs, seed):
        cost = inputs.get("people", 1) * inputs.get("price", 1)
        return {"y": inputs["a"] + random.gauss(0, 0.02), "cost": cost}

    return winnow.run(model, simulator={"constants": {"people": 50, "price": 2}}, **STUDY | keys)


def test_a_projection_has_every_output_and_every_constant():
    study = fit_priced()
    found = means(study.project({"as_is": None, "dear": {"constants": {"price": 3}}}, **FEW))
    assert (found["as_is", "cost"], found["dear", "cost"]) == (100, 150)
    bands = study.project(simulator={"constants": {"price": 4}}, outputs=["cost"], **FEW)
    assert list(bands[bands.output == "cost"]["mean"]) == [200]


def test_a_second_target_reuses_the_runs():
    def model(inputs, seed):
        return {name: inputs["a"] + random.gauss(0, 0.02) for name in "yz"}

    first = winnow.run(model, **STUDY).runs
    second = winnow.run(model, **STUDY | {"targets": {"y": (0.4, 0.6), "z": (0.45, 0.6)}}).runs
    assert set(first.z) & set(second.z)


def test_an_extended_model_must_repeat_the_fit():
    def extended(slope):
        return lambda inputs, seed: {"y": slope * inputs["a"] + random.gauss(0, 0.02), "gain": 7}

    study = fit_priced()
    bands = study.project(model=extended(1), **FEW)
    assert list(bands[bands.output == "gain"]["mean"]) == [7]
    assert len(list(Path("fit/given").glob("model-*"))) == 2
    with pytest.raises(winnow.InputError):
        study.project(model=extended(2), **FEW)
    assert len(list(Path("fit/given").glob("model-*"))) == 2


def test_a_value_that_changed_since_the_fit_is_not_passed_over():
    prices = [1]

    def model(inputs, seed):
        return {"y": inputs["a"] + random.gauss(0, 0.02), "price": prices[0]}

    study = winnow.run(model, **STUDY)
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        study.project(**FEW)
    assert not [one for one in seen if "refers to" in str(one.message)]
    prices[0] = 2
    with pytest.warns(winnow.StudyWarning, match="refers to has changed"):
        study.project(**FEW)
    bands = study.project(model=model, **FEW)
    assert list(bands[bands.output == "price"]["mean"]) == [2]


def test_a_changed_file_that_the_function_reads_is_noticed():
    def model(inputs, seed):
        return {"y": float(Path("slope").read_text()) * inputs["a"] + random.gauss(0, 0.02)}

    Path("slope").write_text("1")
    study = winnow.run(model, **STUDY)
    study.project({"base": {}}, **FEW)
    winnow.check(model, **STUDY)
    Path("slope").write_text("2")
    for command in (winnow.run, winnow.check):
        with pytest.raises(winnow.InputError):
            command(model, **STUDY)
    with pytest.raises(winnow.InputError):
        study.project({"base": {}, "same": {"a": {"plus": 1e-9}}}, **FEW)


SOURCE = """import pathlib, random
def model(inputs, seed):
    return {"y": float(pathlib.Path("slope").read_text()) * inputs["a"] + random.gauss(0, 0.02)}
"""


def test_a_project_can_move_but_its_module_cannot_change(tmp_path, monkeypatch):
    def enter(folder):
        monkeypatch.chdir(tmp_path / folder)
        monkeypatch.syspath_prepend(tmp_path / folder)
        sys.modules.pop("moving_model", None)
        return importlib.import_module("moving_model").model

    Path("old").mkdir()
    Path("old/slope").write_text("1")
    Path("old/moving_model.py").write_text(SOURCE)
    runs = winnow.run(enter("old"), **STUDY).runs
    shutil.move(tmp_path / "old", tmp_path / "new")
    monkeypatch.chdir(tmp_path)
    assert winnow.load("new/fit").project(**FEW)["mean"][0] == pytest.approx(0.5, abs=0.15)
    assert winnow.run(enter("new"), **STUDY).runs.equals(runs)
    shutil.move("fit", tmp_path / "alone")
    study = winnow.load(tmp_path / "alone")
    assert study.project({"base": {}}, **FEW)["mean"][0] == pytest.approx(0.5, abs=0.15)
    Path("moving_model.py").write_text(SOURCE.replace('"y": ', '"y": 5 * '))
    with pytest.raises(winnow.InputError):
        study.project({"base": {}, "same": {"a": {"times": 1.001}}}, **FEW)


def test_a_copy_uses_its_own_modules_and_a_study_alone_the_old_ones(tmp_path):
    for name in ("old/model.py", "copy/model.py", "other/notes.txt"):
        Path(name).parent.mkdir()
        Path(name).touch()
    old = tmp_path / "old"
    for parent, expected in (("copy", "copy"), ("other", "old")):
        found_in = tmp_path / parent / "fit/given"
        found = follow(str(old), str(old / "fit/given"), found_in, [str(old / "model.py")])
        assert found == str(tmp_path / expected)


def test_a_moved_study_can_be_told():
    seen = pd.DataFrame({"name": ["y"], "value": [0.5], "sd": [0.05]})
    runs = winnow.run(**STUDY | {"targets": None, "observations": seen}).ask()
    shutil.move("fit", "moved")
    assert len(winnow.load("moved").tell(runs.assign(y=runs.a), **QUIET).runs) >= len(runs)


def test_data_from_another_model_is_reported():
    table = pd.DataFrame({"a": [k / 39 for k in range(40)], "people": 5}).eval("y = a + 0.3")
    with pytest.warns(winnow.StudyWarning) as caught:
        fit_priced(data=table)
    assert any("people" in str(one.message) for one in caught)


def test_a_series_is_fitted_at_its_own_dates_with_no_needless_warning():
    weeks = pd.date_range("2020-03-01", periods=4, freq="7D")

    def model(inputs, seed):
        cases = pd.Series([inputs["a"] * 2**k + random.gauss(0, 0.02) for k in range(4)], weeks)
        return {"cases": cases, "infections": 3 * cases}

    seen = {"file": pd.DataFrame({"cases": [0.5, 1]}, weeks[1:3]), "sd": 0.05}
    keys = {"targets": None, "observations": seen, "outputs": ["infections"]}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        study = winnow.run(model, start_date="2020-03-01", days_per_step=7, **STUDY | keys)
    assert not [one for one in caught if "infections" in str(one.message)]
    assert study.posterior.a.median() == pytest.approx(0.25, abs=0.05)
