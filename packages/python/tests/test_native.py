import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from scipy import stats

import winnow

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
