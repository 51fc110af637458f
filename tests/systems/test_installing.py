"""The wheel and the scripts, as a user meets them."""
import json
import os
import re
import sys
import tarfile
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
          "own/bin/pip install --quiet --no-index winnow_sim-*-linux_*.whl\n"
          "own/bin/pip install --quiet --no-index --no-deps --target aside winnow_sim-*.whl")
    (program,) = Path(tmp_path).glob("own/lib/*/site-packages/winnow/_installed/bin/winnow")
    assert shell("own/bin/python fit.py").stdout == f"{program} matched True\n"
    assert "_installed/bin/../lib/winnow/libraries/libtbb" in shell(f"ldd {program}").stdout
    (info,) = program.parents[3].glob("winnow_sim-*.dist-info")
    assert "\nLicense-File: THIRD-PARTY-NOTICES.txt\n" in (info / "METADATA").read_text()
    notices = (info / "licenses" / "THIRD-PARTY-NOTICES.txt").read_text()
    assert "==== libeigen3-dev" in notices and "==== libtbb12" in notices

    # The command and CMake find it through the PATH, and a folder of packages has the plugins too.
    Path("CMakeLists.txt").write_text("cmake_minimum_required(VERSION 3.20)\nproject(own NONE)\n"
                                      "find_package(winnow 0.1 REQUIRED)\n"
                                      "message(STATUS ${winnow_PREFIX})")
    assert str(program.parents[1]) in shell("PATH=$PWD/own/bin:$PATH cmake -B found").stdout
    assert "gaussian_process" in shell("own/bin/winnow plugins").stdout
    aside = shell(f"PYTHONPATH=aside {sys.executable} fit.py").stdout
    assert aside == f"{tmp_path}/aside/winnow/_installed/bin/winnow matched True\n"

    shown = shell(f"mkdir library; R CMD INSTALL -l library {SOURCE}/packages/r 2>&1 >/dev/null\n"
                  "R_LIBS=library R_USER_DATA_DIR=$PWD/data Rscript -e "
                  "'winnow::install_program(Sys.glob(\"*.whl\"))' -e "
                  "'winnow::read_study(\"results/study\")'")
    assert "data/R/winnow/program/bin/winnow" in shown.stdout and "matched" in shown.stdout


def test_with_a_program_at_hand_pip_compiles_nothing():
    shell(f"{sys.executable} -m pip wheel --quiet --no-index --no-deps {SOURCE}/packages/python")
    assert [wheel.name.endswith("-none-any.whl") for wheel in Path().glob("*.whl")] == [True]


def test_an_editable_install_imports_the_checkout():
    said = shell(f"{sys.executable} -m venv --system-site-packages own\n"
                 f"own/bin/pip install --quiet --no-index -e {SOURCE}\n"
                 "own/bin/python -c 'import winnow; print(winnow.__file__)'").stdout
    assert said == f"{SOURCE}/packages/python/src/winnow/__init__.py\n"


def test_the_sdist_has_the_whole_project_and_no_stray_file():
    shell(f"mkdir copy; git -C {SOURCE} ls-files -co --exclude-standard | "
          f"tar -C {SOURCE} -c --ignore-failed-read -T - | tar -x -C copy\n"
          "cd copy; git init --quiet; git add .; touch packages/python/stray.txt\n"
          f"{sys.executable} packages/python/backend/winnow_sdist.py ..")
    with tarfile.open(next(Path().glob("winnow_sim-*.tar.gz"))) as archive:
        files = {one.name.partition("/")[2]: one for one in archive}
        assert archive.extractfile(files["PKG-INFO"]).readline() == b"Metadata-Version: 2.4\n"
    assert {"CMakeLists.txt", "framework/report/web/bundled/page.html"} <= set(files)
    assert files["scripts/install"].mode & 0o100
    assert [name for name in files if "stray" in name and "test" not in name] == []
    shell(f"{sys.executable} -m pip wheel --quiet --no-index --no-deps winnow_sim-*.tar.gz")


def test_a_build_by_pip_installs_nothing_and_never_calls_sudo():
    Path("bin").mkdir()
    Path("bin/id").write_text("#!/bin/sh\necho 1000\n")
    Path("bin/sudo").write_text("#!/bin/sh\ntouch called\n")
    script = f"source {SOURCE}/scripts/common.sh; install_packages no-such-package"
    shell(f"chmod +x bin/*; PATH=$PWD/bin:$PATH PYTHONPATH={SOURCE}/packages/python/backend "
          f"{sys.executable} -c 'import winnow_project as p; p.run_script(\"-c\", \"{script}\")'")
    assert not Path("called").exists()
    shell(f"PATH=$PWD/bin:$PATH; {script}")
    assert Path("called").exists()


def test_each_method_gives_its_known_answer_with_only_the_fallbacks():
    shell(f"WINNOW_POSIX_ONLY=1 {sys.executable} {SOURCE}/tests/systems/each_method.py {PROGRAM}")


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


def test_the_example_of_the_readme_runs_as_pasted():
    (code,) = re.findall(r'title="outbreak.py"\n(.*?)```', (SOURCE / "README.md").read_text(), re.S)
    Path("outbreak.py").write_text(code)
    shell(f"PYTHONPATH={SOURCE}/packages/python/src {sys.executable} outbreak.py")
    inputs = json.loads(Path("results/study/summary.json").read_text())["inputs"]
    # Its counts are like those of runs at these values.
    assert abs(inputs["beta"]["median"] - 0.4) < 0.03
    assert abs(inputs["days_ill"]["median"] - 4) < 0.4
    assert Path("results/study/report.html").exists()
