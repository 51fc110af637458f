"""Columns, keys and rows that a study has no use for, and the places where they can be put.

A function that takes `study` and `chance` adds one to that study, and returns a Stray.
"""
import copy
from dataclasses import dataclass
from functools import partial, reduce

from study_files import as_yaml

# A message may speak of what a key or a column implies, or of the target that a row gives.
ALSO_CALLED = {"dispersion": ["dispersion", "negative_binomial"], "sdlog": ["sdlog", "log_normal"],
               "trials": ["trials", "binomial"], "y_upper": ["upper"], "sd": ["'sd'", ".sd"],
               "zebra_sd": ["zebra"]}


@dataclass
class Stray:
    # A message must have one of these, or a result must show it.
    names: list
    # Whether it has a meaning, so that results which differ count as its use.
    has_meaning: bool = False
    # Whether it could change the answer, so that a line in `unused` is not enough.
    needs_warning: bool = False
    # Whether it must end the command, as later results could not be trusted.
    is_fatal: bool = False


def word(chance):
    return chance.choice(["zebra", "quince", "walrus", "fjord"]) + chance.choice(["", "_rate", "2"])


def maps_in(keys, path=()):
    """The path of every map at every depth."""
    yield path
    for key, value in keys.items():
        if isinstance(value, dict):
            yield from maps_in(value, (*path, key))


def place_of(key, root, study):
    """FILE:LINE of a key that occurs once, by which a refusal may name it."""
    file = {"keys": "fit.yaml", "scenarios": "scenarios.yaml"}[root]
    line = as_yaml(getattr(study, root)).partition(f"{key}:")[0].count("\n") + 1
    return f"{file}:{line}:"


def unknown_key(root, path, study, chance):
    name = word(chance)
    reduce(dict.get, path, getattr(study, root))[name] = chance.randint(2, 9)
    return Stray([name, place_of(name, root, study)])


def known_key(path, value, study, chance):
    *parents, key = path.split(".")
    parent = reduce(lambda keys, name: keys.setdefault(name, {}), parents, study.keys)
    parent[key] = copy.deepcopy(value)
    return Stray(ALSO_CALLED.get(key, [key]), has_meaning=True)


def constant(name, study, chance):
    name = name or word(chance)
    study.keys["simulator"]["constants"][name] = chance.randint(20, 90)
    return Stray([f"'{name}'", f"constants.{name}"], needs_warning=True)


def column(file, name, kind, study, chance):
    name = name or word(chance)
    header, *rows = study.tables[file]
    place = chance.randint(0, len(header))
    header.insert(place, name)
    for k, row in enumerate(rows):
        row.insert(place, {"numbers": round(chance.uniform(20, 90), 2), "one number": 37,
                           "words": ["north", "south"][k % 2]}[kind])
    # A column that is named like a constant contradicts it.
    return Stray(ALSO_CALLED.get(name, [name]), has_meaning=name in ("y_sd", "y_upper"),
                 needs_warning=name == "gain")


def names_of_row(file, line):
    return [f"{file}:{line}", f"line {line}"]


def row(file, cells, study, chance):
    place = chance.randint(1, len(study.tables[file]))
    study.tables[file].insert(place, cells)
    names = [cell for cell in cells if isinstance(cell, str) and len(cell) > 1]
    if "day" in (header := study.tables[file][0]) and (day := cells[header.index("day")]):
        names.append(f"[{day}]")
    return Stray(names_of_row(file, place + 1) + names, has_meaning=True)


def cell_with_no_column(file, study, chance):
    place = chance.randint(1, len(study.tables[file]) - 1)
    study.tables[file][place].append(8642)
    return Stray([*names_of_row(file, place + 1), "8642"])


def reply_key(value, study, chance):
    name = word(chance)
    study.reply["keys"] = {name: value}
    return Stray([name])


def reply_column(cells, study, chance):
    name = word(chance)
    study.reply["table"]["column"] = [f",{cell}" for cell in (name, *cells)]
    return Stray([name])


def reply_row(text, names, study, chance):
    study.reply["table"]["row"] = text
    return Stray(names, has_meaning=True)


def reply_line(text, study, chance):
    study.reply["lines"] = {chance.randint(1, 20): text + "\n"}
    return Stray([text], is_fatal=True)


# Keys that winnow knows, and that these studies give it no reason to read.
IDLE_KEYS = {
    "emulation": {"density": "mixture_network", "acquisition": "active_learning",
                  "outcome": "a > 5", "days_per_step": 7, "simulator.batch": 7,
                  "simulator.output_file": "out.csv", "observations.dispersion": 3,
                  "observations.series.zebra": {"sd": 2}},
    "posterior": {"acquisition": "active_learning", "outcome": "a > 5", "inputs.a.prior.shape": 2},
    "design": {"emulator": "neural_network", "density": "mixture_network", "fit_until": 2,
               "acquisition": "active_learning", "outcome": "a > 5"},
    "long": {"observations.sd": 3, "targets.y[3].trials": 50, "targets.y[3].sdlog": 0.2},
    "program": {"simulator.batch": 7},
    "data": {"data.join": "zebra", "isolate": {"timeout": 5}, "fit_until": 2},
}
TABLES = {"emulation": "observed.csv", "long": "observed.csv", "data": "made.csv",
          "simulate": "points.csv", "predict": "points.csv"}
NAMED_COLUMNS = {"emulation": ["y_sd", "y_upper", "zebra_sd", "week"], "long": ["trials", "week"],
                 "simulate": ["gain"]}
ROWS = {
    "emulation": [[3, 13], [2, 17], [9, 19], [2.5, 12], ["", 13], [3, ""], ["total", 37]],
    "long": [["y", 2, 12, 1], ["y", 1, 17, 1], ["y", 3, 17, 1], ["zebra", 2, 12, 1],
             ["", 2, 12, 1], ["y", 2, "", 1]],
    "data": [[3.3, 7], [55, 110], ["", 7], [3.3, ""], ["total", 400], [3.3, "crashed"]],
    "simulate": [[3], [55], ["total"]],
    "predict": [[3], [55], ["total"]],
}
REPLY_VALUES = {"number": 7, "list": [1, 2, 3, 4], "short list": [1, 2], "word": "north",
                "words": ["north", "south"], "map": {"low": 1, "high": 2}, "truth": True,
                "matrix": [[1, 2], [3, 4]], "records": [{"age": 1, "size": 2}]}


def all_strays(clean_study):
    """Yields the name of a study, a description of the stray, and the function that adds it."""
    for name in ("posterior", "emulation", "long", "data", "scenarios", "project"):
        root = "scenarios" if name == "project" else "keys"
        for path in maps_in(getattr(clean_study(name), root)):
            # A worker is sent every constant, and no one can tell which of them it reads.
            if name == "scenarios" or "constants" not in path:
                yield name, f"key in {'.'.join((root, *path))}", partial(unknown_key, root, path)
    for name, keys in IDLE_KEYS.items():
        for path, value in keys.items():
            yield name, f"key {path}", partial(known_key, path, value)
    for name in ("program", "simulate"):
        yield name, "constant", partial(constant, None)
    for name in ("program", "emulation"):
        yield name, "constant named like an input", partial(constant, "a")
    for name, file in TABLES.items():
        for kind in ("numbers", "one number", "words"):
            yield name, f"column of {kind}", partial(column, file, None, kind)
        for heading in NAMED_COLUMNS.get(name, []):
            yield name, f"column {heading}", partial(column, file, heading, "numbers")
        for cells in ROWS[name]:
            yield name, f"row {cells}", partial(row, file, cells)
        yield name, "cell with no column", partial(cell_with_no_column, file)
    for kind, value in REPLY_VALUES.items():
        yield "emulation", f"{kind} in the reply", partial(reply_key, value)
    for name in ("program", "simulate"):
        yield name, "word in the reply", partial(reply_key, "north")
    yield "table reply", "column of numbers", partial(reply_column, [5, 6, 7, 8])
    yield "table reply", "column of words", partial(reply_column, "nsew")
    yield "table reply", "row of totals", partial(reply_row, "total,50", ["total"])
    yield "table reply", "row twice", partial(reply_row, "2,50", ["twice", "repeat", "groups"])
    for text in ('{"y": [81, 82, 83, 84]}', "finished a run"):
        yield "emulation", f"line {text}", partial(reply_line, text)
