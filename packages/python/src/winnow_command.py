"""The command `winnow`. It stands outside the package, whose import would slow every command."""

import os
import signal
import sys
from pathlib import Path


def own_program() -> str:
    """The program that the wheel carries or, in an editable install, that the checkout builds."""
    here = Path(__file__).resolve().parent
    editable = here.parts[-3:] == ("packages", "python", "src")
    prefix = here.parents[2] / "build" if editable else here / "winnow" / "_installed"
    return str(prefix / "bin" / "winnow")


def main() -> None:
    # Python ignores these, and the program and its models would inherit that.
    for ignored in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored, signal.SIG_DFL)
    os.execv(own_program(), ["winnow", *sys.argv[1:]])
