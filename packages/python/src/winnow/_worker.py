"""Makes runs until told to stop: python _worker.py MODEL FOLDER REQUESTS REPLIES.

Stored studies name this file by its path.
"""

import importlib
import sys
from pathlib import Path
from types import ModuleType

if __name__ == "__main__":
    # An empty package stands in for the real one, whose import of pandas would slow the start.
    package = sys.modules["_winnow"] = ModuleType("_winnow")
    package.__path__ = [str(Path(__file__).absolute().parent)]
    importlib.import_module("_winnow._serving").main(*sys.argv[1:])
