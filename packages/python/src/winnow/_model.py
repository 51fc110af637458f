"""A function as a simulator: saved for the workers, and named by its code."""

import functools
import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import cloudpickle

from ._arguments import Arguments
from ._code import contents_of, is_users, names_in
from ._shapes import label
from ._stepped import Stepped
from ._vectorised import Vectorised

Model = Callable[[dict[str, Any], int], Any]
# By folder, the function that this session fitted there, and its checksum at the time.
FITTED: dict[Path, tuple[Model, bytes]] = {}


def code_parts(code: CodeType) -> Iterator[object]:
    """What it does, without its comments or its place in a file."""
    yield from (code.co_code, code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from code_parts(constant)
        else:
            yield sorted(map(repr, constant)) if isinstance(constant, frozenset) else constant


def users_functions(thing: Any, seen: dict[int, Any]) -> Iterator[FunctionType]:
    """Those of the user's own that it is, holds or calls by name."""
    if id(thing) in seen or not callable(thing):
        return
    seen[id(thing)] = thing
    if isinstance(thing, FunctionType):
        parts = [getattr(thing, "__wrapped__", None)]
        if is_users(thing.__code__.co_filename):
            yield thing
            parts += [thing.__globals__.get(name) for name in names_in(thing.__code__)]
            parts += [contents_of(cell) for cell in thing.__closure__ or ()]
    elif isinstance(thing, functools.partial):
        parts = [thing.func, *thing.args, *thing.keywords.values()]
    elif isinstance(thing, Stepped):
        parts = [thing.start, thing.step]
    elif isinstance(thing, Vectorised):
        parts = [thing.function]
    elif inspect.ismethod(thing):
        parts = [thing.__func__, type(thing.__self__)]
    elif isinstance(thing, type):
        parts = [one for one in vars(thing).values() if isinstance(one, FunctionType)]
    else:
        parts = [type(thing), getattr(thing, "__wrapped__", None)]
    for part in parts:
        yield from users_functions(part, seen)


def version_of(model: Model) -> str:
    parts = [list(code_parts(one.__code__)) for one in users_functions(model, {})]
    return "code " + hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def arrays_among(constants: object) -> Any:
    """Which of them are numpy's arrays, in their own shape. They travel as lists."""
    if not isinstance(constants, Mapping):
        return type(constants).__name__ == "ndarray"
    found = {label(name): arrays_among(value) for name, value in constants.items()}
    return {name: arrays for name, arrays in found.items() if arrays}


def saved(model: Model, folder: Path, arrays: Any) -> bytes:
    """The program sees when these bytes change, and then checks that stored runs still repeat."""
    modules = (getattr(one, "__dict__", {}).get("__file__") for one in list(sys.modules.values()))
    files = sorted(Path(file) for file in modules if isinstance(file, str) and is_users(file))
    edits = [file.stat().st_mtime_ns for file in files if file.exists()]
    try:
        function: bytes = cloudpickle.dumps(model)
    except Exception as problem:
        raise TypeError(
            f"argument 'model' cannot be sent to the workers ({problem}). "
            "Open files and connections inside the function."
        ) from None
    path = [str(Path(one).resolve()) for one in sys.path]
    # By its own folder and these files a worker finds the user's folders after they have moved.
    present = [str(file.resolve()) for file in files if file.exists()]
    setting = (path, edits, str(folder.resolve()), present, *([arrays] if arrays else []))
    return pickle.dumps(setting) + function


def note_fitted(model: Model, folder: Path) -> None:
    FITTED[folder] = model, hashlib.sha256(cloudpickle.dumps(model)).digest()


def has_changed_since_fit(folder: Path) -> bool:
    """Whether a value that the function refers to has changed since this session fitted it."""
    if folder not in FITTED:
        return False
    model, digest = FITTED[folder]
    try:
        return hashlib.sha256(cloudpickle.dumps(model)).digest() != digest
    except Exception:
        return True  # it could be saved then, so something that it refers to is new


def as_simulator(model: Model, options: object, arguments: Arguments) -> dict[str, Any]:
    try:
        inspect.signature(model).bind({}, 1)
    except TypeError:
        raise TypeError("argument 'model' must be a function of (inputs, seed).") from None
    except ValueError:
        pass  # a compiled function may have no signature
    options = {} if options is None else options
    if not isinstance(options, Mapping) or "name" in options or "run" in options:
        raise TypeError(
            "argument 'simulator' names a second model. Beside 'model' it takes only options, "
            "such as {'timeout': 60}."
        )
    worker = str(Path(__file__).with_name("_worker.py"))
    arrays = arrays_among(options.get("constants"))
    file = arguments.file("model", saved(model, arguments.folder, arrays), ".pickle")
    words = [sys.executable, worker, file, "{folder}", "{requests}", "{replies}"]
    kinds = {"resumes": Stepped, "vectorised": Vectorised}
    traits = {name: True for name, kind in kinds.items() if isinstance(model, kind)}
    traits["decimal_point"] = True
    return {"name": "command", "run": words, "version": version_of(model), **traits, **options}
