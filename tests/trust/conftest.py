import pytest

from program import install_without_figures


@pytest.fixture(scope="session", autouse=True)
def quick_program(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WINNOW_PROGRAM", install_without_figures(tmp_path_factory.mktemp("prefix")))
        yield
