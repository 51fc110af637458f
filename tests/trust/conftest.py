import os

import pytest

from program import install_without_figures


@pytest.fixture(scope="session")
def drawing_program():
    return os.environ["WINNOW_PROGRAM"]


@pytest.fixture(scope="session", autouse=True)
def quick_program(tmp_path_factory, drawing_program):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WINNOW_PROGRAM", install_without_figures(tmp_path_factory.mktemp("prefix")))
        yield
