"""Calibrates and explores slow, stochastic simulators. Begin with `winnow.run`."""

from ._commands import backtest, check, compare, load, run, simulate
from ._errors import InputError, StudyError, StudyWarning
from ._program import program_path
from ._stepped import stepped
from ._study import Decision, Figure, Study
from ._vectorised import vectorised

__version__ = "0.1.0"
__all__ = [
    "Decision",
    "Figure",
    "InputError",
    "Study",
    "StudyError",
    "StudyWarning",
    "backtest",
    "check",
    "compare",
    "load",
    "program_path",
    "run",
    "simulate",
    "stepped",
    "vectorised",
]
