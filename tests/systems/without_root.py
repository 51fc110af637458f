"""Each package, installed outside the checkout by a user without root: scripts/ports pip.

Two of these compile the program, which takes too long for the usual tests.
"""
import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest
from conftest import SOURCE, shell
from test_installing import FIT

FIT_IN_R = """
study <- winnow::run(function(inputs, seed) list(y = inputs$x), inputs = list(x = c(0, 1)),
  targets = list(y = c(0.4, 0.5)), method = "history_matching",
  simulator = list(deterministic = TRUE), progress = FALSE)
cat(study$summary$status, length(study$figures) > 0)
"""


@pytest.fixture(scope="module")
def home():
    """It holds the packages, and a sudo that leaves a mark if it is called."""
    folder = Path(tempfile.mkdtemp(prefix="winnow-user-"))
    shutil.copy(os.environ["WINNOW_WHEEL"], folder)
    shell(f"cd {folder}; made=$(env -u WINNOW_PROGRAM {SOURCE}/scripts/package sdist r)\n"
          "cp $made .\n"
          f"git clone --quiet --bare {SOURCE} winnow.git; mkdir bin\n"
          f"printf '#!/bin/sh\\ntouch {folder}/sudo-was-called' >bin/sudo; chmod +x bin/sudo")
    (folder / "fit.py").write_text(FIT)
    (folder / "fit.R").write_text(FIT_IN_R)
    if os.geteuid() == 0:
        shell(f"chown -R nobody {folder}")
    yield folder
    assert not (folder / "sudo-was-called").exists()
    shutil.rmtree(folder)


def as_user(home, command):
    kept = {name: value for name, value in os.environ.items() if name.startswith("npm_config")}
    environment = kept | {"HOME": str(home), "PATH": f"{home}/bin:/usr/bin:/bin", "LANG": "C.UTF-8"}
    user = {"user": "nobody", "group": "nogroup", "extra_groups": []} if os.geteuid() == 0 else {}
    return shell(command, cwd=home, env=environment, timeout=3600, **user).stdout


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_pip_installs_what_runs_a_study(home, kind):
    source = {"wheel": "*.whl", "sdist": "winnow_sim-*.tar.gz",
              "git": f"git+file://{home}/winnow.git"}
    said = as_user(home, f"{sys.executable} -m venv --system-site-packages {kind}\n"
                         f"{kind}/bin/pip install --quiet --no-index {source[kind]}\n"
                         f"rm -rf results; {kind}/bin/python fit.py")
    assert said.startswith(f"{home}/{kind}/") and said.endswith(" matched True\n")


def test_r_installs_what_runs_a_study(home):
    said = as_user(home, "mkdir library; export R_LIBS=$PWD/library; rm -rf results\n"
                         "R CMD INSTALL winnow_0*.tar.gz\n"
                         "Rscript -e 'winnow::install_program(Sys.glob(\"*.whl\"))'; Rscript fit.R")
    assert said.endswith("matched TRUE")
