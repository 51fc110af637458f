import inspect
import json
import re
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import winnow
from winnow._wording import reworded

PRIORS = [
    stats.norm(1, 2),
    stats.truncnorm(-1, float("inf"), loc=3, scale=2),
    stats.t(9, loc=1, scale=2),
    stats.uniform(2, 3),
    stats.beta(2, 5, 1, 4),
    stats.triang(0.2, loc=1, scale=5),
    stats.halfnorm(scale=2),
    stats.lognorm(0.5, scale=3),
    stats.loguniform(0.1, 10),
    stats.gamma(a=3, scale=2),
    stats.invgamma(6, scale=2),
    stats.expon(scale=4),
]


def test_scipys_distributions_are_the_priors_and_words_reach_arviz(tmp_path, monkeypatch):
    inputs = {one.dist.name: one for one in PRIORS}
    inputs["gamma"] = {"prior": inputs["gamma"], "unit": "days"}
    inputs["form"] = {"values": ["one", "two"]}
    study = winnow.run(lambda p, seed: {"y": 1}, inputs=inputs, method="prior", out=tmp_path)
    for prior in PRIORS:
        assert stats.kstest(study.table("prior")[prior.dist.name], prior.cdf).statistic < 0.06
    (tmp_path / "prior.csv").rename(tmp_path / "posterior.csv")
    arviz = SimpleNamespace(__version__="0.23", from_dict=lambda posterior: posterior)
    monkeypatch.setitem(sys.modules, "arviz", arviz)
    assert study.to_arviz()["form=two"].mean() == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize(
    "given", [stats.gamma(2, loc=1), stats.poisson(3), {"prior": stats.beta(2, 2), "range": (0, 5)}]
)
def test_a_distribution_that_would_be_changed_is_refused(given):
    with pytest.raises(TypeError, match="argument 'inputs'"):
        winnow.check(lambda p, seed: {"y": 1}, inputs={"a": given}, method="prior")


def test_a_function_that_fails_on_a_file_is_not_said_to_run_elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rates.txt").write_text("rates.txt")
    with pytest.raises(winnow.StudyError, match="could not convert") as raised:
        winnow.check(
            lambda p, seed: {"y": float(Path("rates.txt").read_text())},
            inputs={"a": (0, 1)},
            targets={"y": (0, 1)},
            method="posterior",
        )
    assert "scratch" not in str(raised.value)


def test_every_key_of_an_experiment_is_a_named_and_typed_argument():
    keys = json.loads(subprocess.check_output([winnow.program_path(), "schema"]))["properties"]
    for function in (winnow.run, winnow.check, winnow.simulate, winnow.backtest):
        arguments = inspect.signature(function).parameters
        assert set(keys) <= set(arguments) and "keys" not in arguments
        assert all(one.annotation is not one.empty for one in arguments.values())


def test_a_real_input_is_a_float_and_a_whole_one_an_int():
    inputs = {"real": (0, 2), "whole": {"range": (0, 2), "type": "integer"}}
    inputs |= {"listed": {"values": [0.5, 1]}, "count": 3, "rate": 3.0}
    runs = winnow.simulate(
        lambda p, seed: {f"{name}_is": int(type(one) is float) for name, one in p.items()},
        points={"real": 1, "whole": 1, "listed": 1},
        inputs=inputs,
    )
    assert [runs[f"{name}_is"][0] for name in inputs] == [1, 0, 1, 0, 1]


def test_a_missing_value_of_pandas_is_no_observation_and_no_output(capsys):
    counts = pd.DataFrame({"time": [1, 2, 3], "y": pd.array([4, pd.NA, 6], dtype="Int64")})
    model = lambda p, seed: {"y": [4, 5, 6], "z": pd.array([1, pd.NA], dtype="Int64")}  # noqa: E731
    keys = {"inputs": {"a": (0, 1)}, "method": "posterior"}
    winnow.check(model, observations=counts, quick=True, **keys)
    assert "2 with targets" in capsys.readouterr().out


def test_a_study_plots_its_posterior_and_its_projection():
    study = winnow.run(
        lambda p, seed: {"y": p["x"] * np.arange(1, 4)},
        inputs={"x": (0, 1), "kind": {"values": ["$a", "b$"]}},
        targets={"y[2]": {"value": 1, "sd": 0.1}},
        simulator={"deterministic": True},
        method="posterior",
    )
    numbers, words = study.plot().axes
    assert sum(bar.get_height() for bar in numbers.patches) == len(study.posterior)
    assert len(words.patches) == 2
    study.project({"usual": {}, "half": {"x": {"times": 0.5}}}, draws=100)
    usual, half = study.plot("projection").axes[0].lines
    assert usual.get_ydata() == pytest.approx([0.5, 1, 1.5], rel=0.05)
    assert half.get_ydata() == pytest.approx(usual.get_ydata() / 2)


POINTS = {"points": pd.DataFrame({"x": np.linspace(0, 1, 60)}), "inputs": {"x": (0, 1)}}


def test_a_vectorised_model_gets_many_runs_at_once_and_fails_only_those_at_fault():
    @winnow.vectorised
    def model(p, seeds):
        with Path("calls").open("a") as calls:
            print(len(seeds), file=calls)
        if p["x"].max() == 1:
            raise ValueError("too large")
        return {"day": [0, 7], "y": p["k"] * np.outer(p["x"], [1, 2]), "own": seeds}

    runs = winnow.simulate(
        model, **POINTS, simulator={"constants": {"k": 3}}, series=True, threads=2
    )
    assert max(map(int, Path("calls").read_text().split())) == 30
    assert list(runs["message"].notna()) == [False] * 59 + [True]
    assert list(runs["y[7]"][:59]) == pytest.approx(6 * runs["x"][:59])
    assert list(runs["own"][:59]) == list(runs["seed"][:59])


@pytest.mark.parametrize(
    "draw",
    [
        lambda x, seeds: np.random.binomial(100, x),
        lambda x, seeds: np.random.default_rng(seeds[0]).binomial(100, x),
        lambda x, seeds: x - x.mean(),
    ],
)
def test_a_vectorised_run_never_depends_on_the_runs_beside_it(draw):
    together = winnow.vectorised(lambda p, seeds: pd.DataFrame({"y": draw(p["x"], seeds)}))
    alone = lambda p, seed: {"y": draw(np.array([p["x"]]), [seed])[0]}  # noqa: E731
    assert list(winnow.simulate(together, **POINTS)["y"]) == list(
        winnow.simulate(alone, **POINTS)["y"]
    )


def test_a_check_counts_the_start_of_a_worker_once(capsys):
    def model(p, seed):
        if not hasattr(time, "has_started"):
            time.has_started = time.sleep(1)
        return {"y": p["x"]}

    winnow.check(model, inputs={"x": (0, 1)}, targets={"y": (0.4, 0.6)}, method="posterior")
    said = " ".join(capsys.readouterr().out.split())
    assert re.search(r"takes \d+ s to start, and \d+ [µm]s per run", said)


def test_advice_is_in_pythons_terms():
    with pytest.raises(winnow.InputError, match="the prior 'beta': 'shape1'"):
        prior = {"name": "beta", "shape1": 2, "shape2": 3}
        winnow.simulate(
            lambda p, seed: {"y": 1},
            points={"a": 0.5},
            inputs={"a": {"range": (0, 1), "prior": prior}},
        )
    with pytest.raises(winnow.InputError, match="add 'targets' or 'observations'"):
        winnow.check(simulator="sine", method="posterior")
    for told, meant in {
        "add 'aggregate:\nsum' under 'data:'": 'add "aggregate": "sum" under \'data\'',
        "'method: posterior' or 'weekday: false'": 'method="posterior" or "weekday": False',
        "as {name: gamma, mean: 5}": 'as {"name": "gamma", "mean": 5}',
        "with 'winnow run', or --set after_end=zero": 'with winnow.run(), or after_end="zero"',
        "Traceback: KeyError: 'a: b'": "Traceback: KeyError: 'a: b'",
    }.items():
        assert reworded(told) == meant


@pytest.mark.parametrize("kind", [lambda model: model, winnow.vectorised])
def test_a_constant_that_is_an_array_reaches_the_model_as_one(kind):
    constants = {"home": np.array([2.0, 1.0]), "by": {"school": np.array([8, 0])}, "both": [1]}
    model = kind(lambda p, seed: {"y": p["x"] * np.mean(p["home"] + p["by"]["school"])})
    runs = winnow.simulate(model, **POINTS, simulator={"constants": constants})
    assert list(runs["y"]) == pytest.approx(5.5 * runs["x"])


def test_a_point_with_no_values_is_refused():
    with pytest.raises(winnow.InputError, match="'points', row 2"):
        winnow.simulate(simulator="sine", points=pd.DataFrame({"x": [1, pd.NA, 3]}))
