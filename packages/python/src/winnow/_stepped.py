"""A model that goes step by step, so that its runs can stop, be copied and go on."""

import base64
import hashlib
import math
import pickle
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import cloudpickle

Start = Callable[[dict[str, Any], int], Any]
Step = Callable[[Any, dict[str, Any], int, int], Any]


@dataclass(frozen=True)
class Stepped:
    """What `stepped` gives. Calling it makes a whole run, but seeds no generator."""

    start: Start
    step: Step
    record: tuple[str, ...]
    steps: int

    def __call__(self, inputs: dict[str, Any], seed: int) -> dict[str, Any]:
        return advance(self, inputs, {"seed": seed}, lambda _: None)[0]

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker can load a plain namespace without this package, and so without pandas.
        return SimpleNamespace, (), vars(self)


def stepped(start: Start, step: Step, *, record: Sequence[str] | str, steps: int) -> Stepped:
    """Makes a model for a particle filter, and for scenarios that branch.

    `start(inputs, seed)` returns the state, such as a dict. `step(state, inputs, time, seed)`
    returns the state at `time`, which is 1, 2, ... up to `steps`. A constant named `steps` replaces
    that end. After each step, the entries or attributes that `record` names are kept as series.

    Each step has a seed of its own. Draw from that or from the global generators, and keep no
    generator in the state.
    """
    names = (record,) if isinstance(record, str) else tuple(record)
    if not callable(start) or not callable(step):
        raise TypeError("arguments 'start' and 'step' must be functions.")
    if not names or not all(isinstance(name, str) for name in names):
        raise TypeError("argument 'record' must name entries of the state.")
    return Stepped(start, step, names, whole_steps(steps))


def whole_steps(steps: Any) -> int:
    if isinstance(steps, str) or not steps >= 1 or steps != int(steps):
        raise ValueError(f"'steps' must be a whole number from 1, and is {steps!r}.")
    return int(steps)


def seed_at(seed: int, time: int) -> int:
    digest = hashlib.blake2b(b"%d %d" % (seed, time), digest_size=8).digest()
    return 1 + int.from_bytes(digest, "little") % (2**31 - 1)


def entry(state: Any, name: str) -> float:
    try:
        return float(state[name] if isinstance(state, Mapping) else getattr(state, name))
    except (KeyError, AttributeError, TypeError, ValueError):
        raise ValueError(
            f"the state that step() returned has no single number '{name}', which 'record' names."
        ) from None


def advance(
    model: Any, inputs: dict[str, Any], request: Mapping[str, Any], reseed: Callable[[int], None]
) -> tuple[dict[str, Any], str | None]:
    """The outputs of the part of a run that is asked for, and its state if it stops early."""
    if "state" in request:
        done, state = pickle.loads(base64.b64decode(request["state"]))
    else:
        reseed(seed := seed_at(request["seed"], 0))
        done, state = 0, model.start(inputs, seed)
    last = min(whole_steps(inputs.get("steps", model.steps)), request.get("until", math.inf))
    outputs: dict[str, Any] = {}
    while done + 1 <= last:
        done += 1
        reseed(seed := seed_at(request["seed"], done))
        state = model.step(state, inputs, done, seed)
        outputs |= {f"{name}[{done}]": entry(state, name) for name in model.record}
    if "until" not in request:
        return outputs, None
    return outputs, base64.b64encode(cloudpickle.dumps((done, state))).decode()
