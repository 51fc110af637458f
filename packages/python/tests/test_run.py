import functools
import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import winnow

STUDY = {
    "inputs": {"x": (0, 1)},
    "targets": {"y": {"value": 1, "sd": 0}},
    "method": {"name": "posterior", "max_runs": 300},
}


def line(slope):
    return lambda inputs, seed: {"y": slope * inputs["x"] + random.gauss(0, 0.1)}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return winnow.run(line(2), out=tmp_path_factory.mktemp("a study") / "fit", **STUDY)


def test_a_closure_gets_its_exact_posterior(study):
    assert study.posterior.x.mean() == pytest.approx(0.5, abs=0.015)
    assert study.posterior.x.std() == pytest.approx(0.05, rel=0.2)
    assert "90% posterior interval" in repr(winnow.load(study.folder))
    assert all("<svg" in figure._repr_svg_() for figure in study.figures.values())
    assert study.figures


def test_the_command_line_gives_the_same_files(study):
    Path("line.py").write_text(
        "import csv, random, sys\nprint('y')\nfor run in csv.DictReader(open(sys.argv[1])):\n"
        "    random.seed(int(run['seed']))\n    print(2 * float(run['x']) + random.gauss(0, 0.1))\n"
    )
    program = {"name": "command", "run": [sys.executable, "line.py", "{inputs.csv}"]}
    Path("line.yaml").write_text(repr(STUDY | {"simulator": program, "inputs": {"x": [0, 1]}}))
    subprocess.run([winnow.program_path(), "run", "line.yaml", "--out", "cli"], check=True)
    for name in ("runs.csv", "posterior.csv"):
        assert Path("cli", name).read_bytes() == (study.folder / name).read_bytes()


def test_a_changed_function_is_not_mixed_with_old_runs(study):
    def changed_in_a_corner(inputs, seed):
        return {"y": 2 * inputs["x"] + random.gauss(0, 0.1) + (inputs["x"] > 0.99999)}

    for changed in (line(3), changed_in_a_corner):
        with pytest.raises(winnow.InputError, match="different experiment"):
            winnow.run(changed, out=study.folder, **STUDY)
    bands = study.project({"same": {}, "half": {"x": {"times": 0.5}}}, draws=100)
    assert bands.set_index("scenario")["mean"]["half - same"] == pytest.approx(-0.5, abs=0.03)


def test_it_converts_to_arviz(study):
    pytest.importorskip("arviz")
    assert list(study.to_arviz().posterior["x"].values[0]) == list(study.posterior.x)


def test_a_bad_run_fails_alone_and_says_why():
    def moody(scale, inputs, seed):
        x = inputs["x"]
        print('{"y": -1}', flush=True)
        os.write(1, b"y=-2\n" * 50_000)
        if x == 2:
            raise KeyError("no such herd")
        if x == 3:
            os.kill(os.getpid(), signal.SIGKILL)
        if x == 4:
            time.sleep(600)
        return {5: None, 6: {"y": np.nan}}.get(x, {"y": np.float32(scale * x + inputs["more"])})

    runs = winnow.simulate(
        functools.partial(moody, 10),
        points={"x": range(1, 8)},
        inputs={"x": (0, 9)},
        outputs="y",
        simulator={"timeout": 3, "constants": {"more": 100}},
    )
    assert list(runs.y.dropna()) == [110, 170]
    causes = [
        "in moody(?s:.*)KeyError: 'no such herd'",
        "signal 9",
        "time limit",
        "NoneType",
        "NaN",
    ]
    for message, cause in zip(runs.message[1:6], causes, strict=True):
        assert pd.Series([message]).str.contains(cause).all(), message


def test_series_come_as_frames_or_sequences():
    def frame(inputs, seed):
        days = pd.date_range("2020-03-02", periods=2)
        return pd.DataFrame({"cases": [inputs["x"], len(inputs["kind"])]}, index=days)

    def sequences(inputs, seed):
        return {"time": range(5, 7), "cases": np.array([inputs["x"], np.nan])}

    given = {"inputs": {"x": (0, 1), "kind": {"values": ["None", 'a "b"']}}, "series": True}
    given["points"] = pd.DataFrame({"x": [1 / 3, 0.1], "kind": ["None", 'a "b"']})
    runs = winnow.simulate(frame, outputs=["cases[2020-03-02]", "cases[2020-03-03]"], **given)
    assert list(runs.kind) == ["None", 'a "b"']
    assert list(runs["cases[2020-03-03]"]) == [4, 5]
    runs = winnow.simulate(sequences, outputs=["cases[5]"], **given)
    assert list(runs["cases[5]"]) == [1 / 3, 0.1]


COUNTS = {"file": pd.DataFrame({"day": [1, 2, 3], "z": [4, 2.5, 1]}), "likelihood": "poisson"}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"inputs": {"x": (1, 0)}}, "^argument 'inputs'"),
        ({"sed": 1}, "^argument 'sed'.*seed"),
        ({"method": {"name": "posterior", "max_run": 1}}, "^argument 'method'.*max_runs"),
        ({"observations": COUNTS}, "^argument 'observations', row 2"),
        ({"targets": {"y": object()}}, "^argument 'targets'"),
        ({"model": lambda inputs: 1}, "^argument 'model'"),
        ({"simulator": "sirs"}, "^argument 'simulator'"),
        ({"threads": 0}, "threads"),
    ],
)
def test_a_bad_argument_is_named_and_leaves_nothing(change, cause, tmp_path):
    with pytest.raises((winnow.InputError, TypeError), match=cause) as caught:
        winnow.run(**({"model": line(2)} | STUDY | change))
    assert str(tmp_path) not in str(caught.value)
    assert not list(tmp_path.iterdir())


def test_runs_that_are_told_give_the_emulator_of_their_function():
    design = {"points": 12, "replicates": 1}
    study = winnow.run(inputs={"x": (0, 1)}, outputs="y", design=design, method="emulation")
    with pytest.raises(winnow.InputError, match="argument 'results'"):
        study.tell({"z": [1]})
    while study.waiting:
        study = winnow.load(study.folder).tell(study.ask().eval("y = x ** 2"))
    assert study.predict({"x": 0.5})["y.mean"][0] == pytest.approx(0.25, abs=0.003)
    with pytest.warns(winnow.StudyWarning, match="'points', row 1.*outside") as caught:
        study.predict({"x": 2})
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("name", "form"), [("runs.csv", {"sep": ";", "decimal": ","}), ("runs.csv.xz", {})]
)
def test_runs_may_be_told_as_a_file(name, form, tmp_path):
    design = {"points": 12, "replicates": 1}
    study = winnow.run(inputs={"x": (0, 1)}, outputs="y", design=design, method="emulation")
    while study.waiting:
        study.ask().eval("y = x ** 2").to_csv(tmp_path / name, index=False, **form)
        study = study.tell(tmp_path / name)
    assert study.predict({"x": 0.5})["y.mean"][0] == pytest.approx(0.25, abs=0.003)


def test_ctrl_c_stops_it_and_calling_again_goes_on(study):
    Path("fit.py").write_text(f"""
import os, random, time, winnow
def model(inputs, seed):
    with open("diary", "a") as diary:
        diary.write(f"{{os.getpid()}}\\n")
    time.sleep(float(os.environ["PAUSE"]))
    return {{"y": 2 * inputs["x"] + random.gauss(0, 0.1)}}
winnow.run(model, out="fit", threads=2, audit=False, **{STUDY})
""")
    diary = Path("diary")
    diary.touch()
    variables = os.environ | {"PYTHONPATH": str(Path(winnow.__file__).parents[1]), "PAUSE": "0.1"}
    script = subprocess.Popen([sys.executable, "fit.py"], env=variables, stderr=subprocess.PIPE)
    while len(diary.read_text().split()) < 20 and script.poll() is None:
        time.sleep(0.02)
    script.send_signal(signal.SIGINT)
    assert script.communicate()[1].endswith(b"KeyboardInterrupt\n")
    workers = set(diary.read_text().split())
    assert len(workers) <= 2
    assert not any(Path("/proc", worker).exists() for worker in workers)
    subprocess.run([sys.executable, "fit.py"], env=variables | {"PAUSE": "0"}, check=True)
    assert winnow.load("fit").posterior.equals(study.posterior)
    assert len(diary.read_text().split()) <= 300 + 2
