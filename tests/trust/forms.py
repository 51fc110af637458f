"""One small study, and the ways of giving it to winnow.

The plugin `boarding_school` makes the runs. Each other way replays them by inputs and seed, so
all of them are the same stochastic model, exactly.
"""
import json
import os
import shutil
import subprocess
import sys
import warnings
from dataclasses import dataclass

import pandas as pd

import replay
from program import HANG_SECONDS, HERE, PYTHON, WAITING, Ending, winnow
from study_files import as_csv, as_yaml, read_rows

sys.path.insert(0, str(HERE.parents[1] / "packages/python/src"))

import winnow as package  # noqa: E402

PLUGIN = {"name": "boarding_school", "first_cases": 60, "days": 12}
ARGUMENTS = {"program": [f"{{{name}}}" for name in ("seed", *replay.INPUTS)],
             "worker": ["{requests}", "{replies}"], "batch": ["{inputs.csv}", "{outputs.csv}"]}


def dated(days):
    return pd.to_datetime(replay.dates(days))


FUNCTIONS = {
    "frame": lambda days, y, ill: pd.DataFrame({"day": days, "in_bed": y}),
    "frame by date": lambda days, y, ill: pd.DataFrame({"in_bed": y}, index=dated(days)),
    "day beside": replay.beside("day"),
    "datetime64 beside": lambda days, y, ill: replay.beside("date")(dated(days).values, y, ill),
    "series": lambda days, y, ill: {"in_bed": pd.Series(y, index=days), "ill": ill},
    "series by date": lambda days, y, ill: {"in_bed": pd.Series(y, index=dated(days)), "ill": ill},
    "map from days": replay.SHAPES["map from days"],
    "plain list": replay.SHAPES["plain list"],
    "frame in a dict": lambda days, y, ill: {
        "daily": pd.DataFrame({"day": days, "in_bed": y}), "ill": ill},
}


def shuffled(keys, chance):
    """In another order at every depth. That of the inputs stays, since the design follows it."""
    if not isinstance(keys, dict):
        return keys
    return {key: keys[key] if key == "inputs" else shuffled(keys[key], chance)
            for key in chance.sample(list(keys), len(keys))}


@dataclass
class Study:
    seed: int
    # The days on which the model reports, and the value observed on some of them.
    days: list
    observed: dict

    def keys(self, folder, chance, has_dates=False):
        """The experiment but for its simulator, with the observations in one of their forms."""
        keys = {"seed": self.seed, "inputs": replay.INPUTS,
                "design": {"name": "latin_hypercube", "points": 6, "replicates": 2},
                "method": {"name": "emulation", "sensitivity": False, "held_out": 0},
                "emulator": "regression"}
        days = chance.sample(list(self.observed), len(self.observed))
        values = [self.observed[day] for day in days]
        form = chance.choice(["values", "intervals", "wide", "wide by date", "long"])
        if has_dates or form == "wide by date":
            keys["start_date"] = str(replay.START)
        if form in ("values", "intervals"):
            return keys | {"targets": {
                f"in_bed[{day}]": {"value": y, "sd": 5} if form == "values" else [y - 10, y + 10]
                for day, y in zip(days, values)}}
        columns = {"date": replay.dates(days)} if form == "wide by date" else {"day": days}
        columns |= ({"name": ["in_bed"] * len(days), "value": values} if form == "long"
                    else {"in_bed": values})
        columns = shuffled(columns, chance)
        (folder / "observed.csv").write_text(as_csv([columns, *zip(*columns.values())]))
        return keys | {"observations": {"file": "observed.csv", "sd": 5}}


def run_file(keys, folder, chance):
    (folder / "fit.yaml").write_text(as_yaml(shuffled(keys, chance)))
    return winnow("run", "fit.yaml", "--out", "fit", "--quiet", folder=folder)


def run_plugin(study, folder, chance):
    return run_file(study.keys(folder, chance) | {"simulator": PLUGIN}, folder, chance)


def record_plugin(study, folder, chance):
    """Returns the plugin's runs on the study's days, as replay.py reads them."""
    ending = run_plugin(study, folder, chance)
    assert ending.status == 0, ending
    rows = zip(read_rows(folder / "fit/runs.csv"), read_rows(folder / "fit/series.csv"))
    return {"days": study.days, "inputs": list(replay.INPUTS), "runs": [
        {"key": replay.key_of(run, run["seed"]), "ill": int(run["ill"]),
         "in_bed": [int(series[f"in_bed[{day}]"]) for day in study.days]} for run, series in rows]}


def run_command(way, shape, keys, folder, chance):
    shutil.copy(HERE / "replay.py", folder)
    simulator = {"name": "command", "run": [*PYTHON, "replay.py", way, shape, *ARGUMENTS[way]]}
    return run_file(keys | {"simulator": simulator}, folder, chance)


def run_returned(shape, keys, folder, chance):
    while (ending := run_file(keys, folder, chance)).status == WAITING:
        returned = folder / "fit/returned/runs.csv"
        assert not returned.exists(), "it asks again for runs that it was given"
        returned.parent.mkdir(exist_ok=True)
        points = read_rows(folder / "fit/next_points.csv")
        returned.write_text(replay.table_of_runs(folder / "record.json", shape, points))
    return ending


def run_data(shape, keys, folder, chance):
    runs = json.loads((folder / "record.json").read_text())["runs"]
    points = [dict(zip(("seed", *replay.INPUTS), run["key"])) for run in runs]
    (folder / "made.csv").write_text(replay.table_of_runs(folder / "record.json", shape, points))
    del keys["design"]
    return run_file(keys | {"data": "made.csv"}, folder, chance)


def run_python(shape, keys, folder, chance):
    """The folder must be the working one."""
    record, function = folder / "record.json", FUNCTIONS[shape]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            package.run(lambda inputs, seed: function(*replay.recorded(record, inputs, seed)),
                        out="fit", threads=1, progress=False, **shuffled(keys, chance))
        except (package.InputError, package.StudyError) as problem:
            return Ending(1, "", str(problem))
    return Ending(0, "", "".join(f"warning: {each.message}\n" for each in caught
                                 if each.category is package.StudyWarning))


def run_r(shape, keys, folder, chance, library):
    (folder / "keys.json").write_text(json.dumps(shuffled(keys, chance)))
    libraries = os.pathsep.join([str(library), os.environ.get("R_LIBS", "")])
    done = subprocess.run(["Rscript", HERE / "replay.R", shape], cwd=folder, capture_output=True,
                          text=True, timeout=HANG_SECONDS, env=os.environ | {"R_LIBS": libraries})
    return Ending(done.returncode, done.stdout, done.stderr)
