"""Seeding the generators of random numbers that a function draws from."""

import dis
import functools
import random
import sys
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from types import FunctionType, ModuleType
from typing import Any

from ._code import contents_of, is_users, names_in

# Larger containers are data, and are not searched.
MOST_ITEMS = 100
MOST_THINGS = 5000
# A function that uses one of these looks after a generator's state itself.
KEEPS_STATE = {"deepcopy", "getstate", "get_state", "bit_generator"}

Parts = Iterator[tuple[str, Any]]


def is_users_module(module: object) -> bool:
    file = getattr(module, "__dict__", {}).get("__file__")
    return module is None or module is sys.modules["__main__"] or is_users(file)


def parts_of_function(function: FunctionType) -> Parts:
    code = function.__code__
    names = names_in(code)
    parts = [(name, function.__globals__.get(name)) for name in names]
    parts += zip(code.co_freevars, map(contents_of, function.__closure__ or ()), strict=True)
    parts += [("default", one) for one in function.__defaults__ or ()]
    parts += (function.__kwdefaults__ or {}).items()
    modules = set()
    for name, part in parts:
        if not isinstance(part, ModuleType):
            yield name, part
        elif part not in modules and is_users_module(part):
            modules.add(part)
            parts += [(one, vars(part).get(one)) for one in names]


def parts_of(name: str, thing: Any) -> Parts:
    """What it holds or names, without entering libraries."""
    if isinstance(thing, FunctionType):
        if is_users(thing.__code__.co_filename):
            yield from parts_of_function(thing)
    elif isinstance(thing, functools.partial):
        yield from [(name, one) for one in (thing.func, *thing.args)]
        yield from thing.keywords.items()
    elif isinstance(thing, dict | list | tuple):
        if len(thing) <= MOST_ITEMS:
            yield from [
                (name, one) for one in (thing.values() if isinstance(thing, dict) else thing)
            ]
    elif isinstance(thing, type):
        for kind in thing.__mro__:
            if is_users_module(sys.modules.get(kind.__module__)):
                yield from vars(kind).items()
    elif type(thing).__name__ == "SimpleNamespace" or is_users_module(
        sys.modules.get(type(thing).__module__)
    ):
        yield from [(name, type(thing)), *getattr(thing, "__dict__", {}).items()]
    elif callable(thing):
        yield from [(name, getattr(thing, key, None)) for key in ("__self__", "__func__")]
    if callable(thing) and "__wrapped__" in getattr(thing, "__dict__", {}):
        yield name, thing.__wrapped__


def reached_from(roots: list[Any]) -> dict[int, tuple[str, Any]]:
    seen: dict[int, tuple[str, Any]] = {}
    waiting = [("model", root) for root in roots]
    for name, thing in waiting:
        if len(seen) == MOST_THINGS:
            break
        if id(thing) not in seen and type(thing) not in (int, float, str, type(None)):
            seen[id(thing)] = name, thing
            # An object that will not be looked into must not stop the worker.
            with suppress(Exception):
                waiting += parts_of(name, thing)
    return seen


def wants_fixed_numbers(thing: Any) -> bool:
    """Whether it may build something once and keep it, as it might a population."""
    if isinstance(thing, FunctionType) and is_users(thing.__code__.co_filename):
        assigns = (one.opname == "STORE_GLOBAL" for one in dis.get_instructions(thing))
        return any(assigns) or not KEEPS_STATE.isdisjoint(names_in(thing.__code__))
    return hasattr(type(thing), "cache_info") or isinstance(thing, functools.cached_property)


class Generators:
    """The two global generators, and those that the function keeps outside itself."""

    def __init__(self, model: Any) -> None:
        self.numpy: Any = sys.modules["numpy.random"]
        kinds = (random.Random, self.numpy.Generator, self.numpy.RandomState)
        shared = (getattr(one.seed, "__self__", None) for one in (random, self.numpy))
        shared_ids = {id(self.numpy.mtrand._rand), *map(id, shared)}
        found = reached_from([model])
        spared = reached_from([one for _, one in found.values() if wants_fixed_numbers(one)])
        # A stream goes by its name, so it stays the same when the function gains another.
        counts: Counter[str] = Counter()
        self.streams: dict[int, Any] = {}
        for key, (name, thing) in found.items():
            if isinstance(thing, kinds) and key not in spared and key not in shared_ids:
                counts[name] += 1
                self.streams[zlib.crc32(f"{name} {counts[name]}".encode())] = thing

    def seed(self, seed: int) -> None:
        random.seed(seed)
        self.numpy.seed(seed)
        for key, stream in self.streams.items():
            if isinstance(stream, random.Random):
                stream.seed(key << 32 | seed)
            elif isinstance(stream, self.numpy.Generator):
                stream.bit_generator.state = type(stream.bit_generator)([seed, key]).state
            else:
                fresh = self.numpy.RandomState(type(stream._bit_generator)([seed, key]))
                stream.set_state(fresh.get_state(legacy=False))

    def next_numbers(self) -> list[float]:
        """A draw from each, which shows whether it has been used since it was seeded."""
        return [one.random() for one in (random, self.numpy, *self.streams.values())]
