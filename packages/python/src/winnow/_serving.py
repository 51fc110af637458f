"""A worker's life: it loads the saved function, and answers each request with a run."""

import functools
import json
import os
import pickle
import sys
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from ._generators import Generators
from ._outputs import reply_for
from ._stepped import advance
from ._times import Unreadable
from ._vectorised import Batches

encode = json.JSONEncoder(allow_nan=False, separators=(",", ":")).encode


def make_run(model: Any, generators: Generators, request: dict[str, Any]) -> str:
    seed = request["seed"]
    try:
        inputs = request["constants"] | request["inputs"]
        if isinstance(model, SimpleNamespace) and not callable(model):
            outputs, state = advance(model, inputs, request, generators.seed)
            reply = reply_for(outputs) | ({"request_state": state} if state else {})
        else:
            generators.seed(seed)
            reply = reply_for(model(inputs, seed))
    except Unreadable as problem:
        reply = {"failure": str(problem)}
    except Exception as problem:
        below = problem.__traceback__ and problem.__traceback__.tb_next
        reply = {"failure": "".join(traceback.format_exception(None, problem, below))}
    return encode(reply | {"request_seed": seed})


def follow(place: str, saved_in: str, found_in: Path, modules: Sequence[str]) -> str:
    """Where a folder is now, given that the saved function has moved from `saved_in`.

    It moved along if nothing is left of it, or if the user's modules in it came too.
    """

    def moved(path: str) -> Path:
        return Path(os.path.normpath(found_in / os.path.relpath(path, saved_in)))

    if moved(place) == Path(place) or not moved(place).is_dir():
        return place
    own = [moved(file).exists() for file in modules if Path(file).is_relative_to(place)]
    gone = not any(Path(place).glob("*"))
    return str(moved(place)) if gone or (own and all(own)) else place


def with_arrays(value: Any, arrays: Any) -> Any:
    """Makes numpy's arrays again of the constants that were given as those."""
    if arrays is True and isinstance(value, list):
        return sys.modules["numpy"].array(value)
    if not isinstance(arrays, dict) or not isinstance(value, dict):
        return value
    return {name: with_arrays(one, arrays.get(name)) for name, one in value.items()}


def load(file: Path, folder: str) -> tuple[Any, Any]:
    """The function, and which of its constants are arrays."""
    with file.open("rb") as saved:
        # The first release saved only the path and the times of edits.
        path, _, *origin = pickle.load(saved)
        if origin:
            saved_in, modules = origin[:2]
            found_in = file.resolve().parent
            folder, *path = (follow(one, saved_in, found_in, modules) for one in [folder, *path])
        # A function that reads no files needs no folder.
        with suppress(FileNotFoundError):
            os.chdir(folder)
        sys.path[:] = path
        # Loaded now, since a run that was the first to import it would find it unseeded.
        __import__("numpy.random")
        return pickle.load(saved), origin[2] if len(origin) > 2 else None


def main(file: str, folder: str, requests: str, replies: str) -> None:
    model, arrays = load(Path(file), folder)
    generators = Generators(model)
    answer: Callable[[dict[str, Any]], str] = functools.partial(make_run, model, generators)
    if isinstance(model, SimpleNamespace) and hasattr(model, "function"):
        answer = Batches(model.function, generators, make_run).answer
    with Path(requests).open("rb") as asked, Path(replies).open("w") as answers:
        for line in asked:
            request = json.loads(line)
            for one in request.get("runs", [request]) if arrays else []:
                one["constants"] = with_arrays(one["constants"], arrays)
            answers.write(answer(request) + "\n")
            answers.flush()
