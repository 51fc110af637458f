"""A model that makes many runs in one call."""

import json
from collections.abc import Callable, Mapping, Sequence, Sized
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from ._generators import Generators
from ._shapes import Table, shaped
from ._times import Unreadable, is_time_name

Function = Callable[[dict[str, Any], Any], Any]
Request = dict[str, Any]
MakeRun = Callable[[Any, Generators, Request], str]

# Two runs of counts may agree by chance, so each worker tests this many in all.
TESTED_RUNS, TESTED_AT_ONCE = 12, 4


@dataclass(frozen=True)
class Vectorised:
    """What `vectorised` gives. Calling it makes one run."""

    function: Function

    def __call__(self, inputs: dict[str, Any], seed: int) -> Any:
        return call(self.function, [inputs], [seed], {})[0]

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker can load a plain namespace without this package, and so without pandas.
        return SimpleNamespace, (), vars(self)


def vectorised(function: Function) -> Vectorised:
    """Marks a function of `(inputs, seeds)` that makes many runs at once. It may be a decorator.

    `inputs` is a dict of numpy arrays with a row for each run, and `seeds` is one more. A constant
    stays as it is, unless the runs differ in it. The function returns a dict of such arrays, or a
    data frame with a row for each run, or a list of what an ordinary model would return for each.

    A run must depend only on its own row and seed. If all runs draw from one generator, winnow
    calls the function for one run at a time, so that each can be repeated.
    """
    if not callable(function):
        raise TypeError("argument 'function' must be a function of (inputs, seeds).")
    return Vectorised(function)


def call(
    function: Function, runs: Sequence[Request], seeds: Sequence[int], constants: Request
) -> list[Any]:
    """What the function gives for each run."""
    import numpy

    columns = {name: numpy.array([run[name] for run in runs]) for name in runs[0]}
    return by_run(function(constants | columns, numpy.array(seeds)), len(seeds))


def by_run(returned: Any, count: int) -> list[Any]:
    if isinstance(returned, list | tuple) and len(returned) == count:
        return list(returned)
    if not isinstance(returned, Mapping) and isinstance(table := shaped(returned), Table):
        returned = dict(table.columns)
    if not isinstance(returned, Mapping):
        raise Unreadable(
            "a vectorised model must return a dict of arrays, or a data frame or list with a row "
            "for each run."
        )
    runs: list[dict[Any, Any]] = [{} for _ in range(count)]
    for name, given in returned.items():
        values = shaped(given)
        if isinstance(values, Table):
            names, columns = zip(*values.columns, strict=True)
            rows = [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
            values = columns[0] if values.is_series else rows
        if is_time_name(name) and isinstance(values, list) and not isinstance(values[0], list):
            values = [values] * count
        if not isinstance(values, list) or len(values) != count:
            raise Unreadable(f"the vectorised model's '{name}' must have a row for each run.")
        for run, value in zip(runs, values, strict=True):
            run[name] = value
    return runs


class Batches:
    """Answers a worker's requests. No run may depend on which others were made with it."""

    def __init__(self, function: Function, generators: Generators, make_run: MakeRun) -> None:
        self.function, self.generators, self.make_run = function, generators, make_run
        self.tested = 0
        self.one_at_a_time = False

    def outputs(self, requests: Sequence[Request]) -> list[Any]:
        # A constant that is a single value may be a lever, and so differ between runs.
        steady = {
            name: value
            for name, value in requests[0]["constants"].items()
            if (isinstance(value, Sized) and not isinstance(value, str))
            or all(one["constants"][name] == value for one in requests)
        }
        runs = [
            {name: value for name, value in one["constants"].items() if name not in steady}
            | one["inputs"]
            for one in requests
        ]
        return call(self.function, runs, [one["seed"] for one in requests], steady)

    def alone(self, request: Request) -> str:
        return self.make_run(lambda *_: self.outputs([request])[0], self.generators, request)

    def together(self, requests: Sequence[Request]) -> list[str]:
        self.generators.seed(requests[0]["seed"])
        untouched = self.generators.next_numbers()
        self.generators.seed(requests[0]["seed"])
        try:
            outputs = self.outputs(requests)
        except Exception:
            return []  # alone, only the runs at fault will fail
        self.one_at_a_time = self.generators.next_numbers() != untouched
        replies = [
            self.make_run(lambda *_, own=own: own, self.generators, request)
            for own, request in zip(outputs, requests, strict=True)
        ]
        for k in range(1, len(requests))[-TESTED_AT_ONCE:]:
            if self.tested < TESTED_RUNS:
                self.tested += 1
                self.one_at_a_time |= self.alone(requests[k]) != replies[k]
        return [] if self.one_at_a_time else replies

    def answer(self, request: Request) -> str:
        if "runs" not in request:
            return self.alone(request)
        # With no replies, the program asks for each run by itself.
        replies = [] if self.one_at_a_time else self.together(request["runs"])
        return json.dumps({"request_seed": request["seed"], "request_replies": replies})
