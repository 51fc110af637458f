import sys
import warnings
from types import FrameType

from ._wording import reworded


class InputError(ValueError):
    """An argument is wrong. Nothing was changed."""


class StudyError(RuntimeError):
    """The study could not go on. Its finished runs are kept."""


class StudyWarning(UserWarning):
    """A reason to doubt an answer, or something that was guessed about the arguments."""


def warn(text: str) -> None:
    """Warns at the line of the user's own that led here."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(reworded(text), StudyWarning, stacklevel=level)
