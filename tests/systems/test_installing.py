"""The wheel and the scripts, as a user meets them."""
import json
import os
import re
import sys
from pathlib import Path

from conftest import PROGRAM, SOURCE, shell

BUILD = PROGRAM.parents[1]
FIT = """
import winnow
study = winnow.run(lambda inputs, seed: {"y": inputs["x"]}, inputs={"x": (0, 1)},
                   targets={"y": (0.4, 0.5)}, method="history_matching",
                   simulator={"deterministic": True})
print(winnow.program_path(), study.summary["status"], len(study.figures) > 0)
"""


def test_a_wheel_carries_the_program_for_python_and_for_r(tmp_path, monkeypatch):
    preset = BUILD.name.removeprefix("build").lstrip("-") or "release"
    shell(f"WINNOW_PRESET={preset} {SOURCE}/scripts/install program\n"
          f"{sys.executable} {SOURCE}/packages/python/backend/winnow_wheel.py program .\n"
          "rm -r program")
    monkeypatch.delenv("WINNOW_PROGRAM")
    monkeypatch.setenv("PATH", os.environ["PATH"].split(":", 1)[1])
    Path("fit.py").write_text(FIT)
    shell(f"{sys.executable} -m venv --system-site-packages own\n"
          "own/bin/pip install --quiet --no-index winnow_sim-*-manylinux_*.whl")
    assert shell("own/bin/python fit.py").stdout == f"{tmp_path}/own/bin/winnow matched True\n"
    assert "own/bin/../lib/winnow/libraries/libtbb" in shell("ldd own/bin/winnow").stdout
    notices = Path("own/share/winnow/notices.txt").read_text()
    assert "==== libeigen3-dev" in notices and "==== libtbb12" in notices

    shown = shell(f"mkdir library; R CMD INSTALL -l library {SOURCE}/packages/r 2>&1 >/dev/null\n"
                  "R_LIBS=library R_USER_DATA_DIR=$PWD/data Rscript -e "
                  "'winnow::install_program(Sys.glob(\"*.whl\"))' -e "
                  "'winnow::read_study(\"results/study\")'")
    assert "data/R/winnow/program/bin/winnow" in shown.stdout and "matched" in shown.stdout


def test_with_a_program_at_hand_pip_compiles_nothing():
    shell(f"{sys.executable} -m pip wheel --quiet --no-index --no-deps {SOURCE}/packages/python")
    assert [wheel.name.endswith("-none-any.whl") for wheel in Path().glob("*.whl")] == [True]


def test_without_root_the_scripts_say_what_is_missing_and_go_on():
    Path("bin").mkdir()
    Path("bin/id").write_text("#!/bin/sh\necho 1000\n")
    Path("bin/sudo").write_text("#!/bin/sh\nexit 1\n")
    said = shell(f"chmod +x bin/*; PATH=$PWD/bin:$PATH; WINNOW_PRESET=unbuilt\n"
                 f"source {SOURCE}/scripts/common.sh; install_packages bash no-such-package 2>&1")
    assert said.stdout.endswith("equivalents here: no-such-package\n")


def test_a_build_says_what_it_leaves_out():
    said = shell(f"cmake -S {SOURCE} -B bare -G Ninja -DWINNOW_NPM=OFF -DWINNOW_TESTS=OFF "
                 "-DWINNOW_DISPATCH=OFF -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON 2>&1").stdout
    assert "for want of npm" in said and "for want of MPI" in said


def test_the_examples_of_the_manual_fit_the_herd():
    page = (SOURCE / "docs" / "python-and-r.md").read_text()
    for name, code in re.findall(r'title="(\S+)"\n(.*?)```', page, re.DOTALL):
        Path(name).write_text(code)
    shell(f"PYTHONPATH={SOURCE}/packages/python/src {sys.executable} herd.py\n"
          f"mkdir library; R CMD INSTALL -l library {SOURCE}/packages/r\n"
          "R_LIBS=library Rscript herd.R")
    for study in ("herd-python", "herd-r"):
        inputs = json.loads(Path(study, "summary.json").read_text())["inputs"]
        # From 200 to 310 in five years is a growth of 9.2% a year.
        assert abs(inputs["births"]["median"] - inputs["deaths"]["median"] - 0.092) < 0.01
