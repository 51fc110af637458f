"""A study that the Python package of an earlier release made opens in today's."""

import shutil
import sys
from pathlib import Path

import pandas as pd

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parents[1] / "packages/python/src"))

import winnow  # noqa: E402


def test_it_opens_with_its_draws_and_its_runs(tmp_path):
    stored = HERE / "studies/format_1_posterior_python"
    shutil.copytree(stored, tmp_path / "fit")
    shutil.copytree(stored / "tables", tmp_path / "fit", dirs_exist_ok=True)
    study = winnow.load(tmp_path / "fit")
    assert "90% posterior interval" in repr(study)
    assert study.summary["simulator_runs"] == len(study.runs) == 120
    pd.testing.assert_frame_equal(study.posterior, pd.read_csv(stored / "tables/posterior.csv"))
