"""Small studies in which all that is given is used, for strays to be added to."""
import json
import random
import shutil
from dataclasses import dataclass, field

from program import HERE, PYTHON, shifted, winnow
from study_files import as_csv, as_yaml, read_json, read_store

METHODS = {
    "emulation": {"method": {"name": "emulation", "sensitivity": False}, "emulator": "regression",
                  "design": {"name": "latin_hypercube", "points": 30, "replicates": 2}},
    "posterior": {"method": {"name": "posterior", "max_runs": 250, "draws": 200},
                  "density": "synthetic_likelihood"},
    "design": {"method": {"name": "design"}, "design": {"name": "sobol", "points": 8}},
}
COMMANDS = {
    "run": ["run", "fit.yaml", "--out", "fit"],
    "simulate": ["simulate", "fit.yaml", "--inputs", "points.csv", "--series"],
    "predict": ["predict", "fit", "--inputs", "points.csv"],
    "project": ["project", "fit", "--scenarios", "scenarios.yaml", "--draws", 60],
}
NAMES = ["emulation", "posterior", "design", "long", "data", "table reply", "program", "simulate",
         "predict", "project", "scenarios"]


@dataclass
class Study:
    keys: dict
    tables: dict
    command: str = "run"
    scenarios: dict = field(default_factory=dict)
    # What stray_model.py adds to its replies.
    reply: dict = field(default_factory=dict)


def clean_study(name):
    method = {"project": "posterior"}.get(name, name)
    keys = {"simulator": {"name": "command", "constants": {"gain": 2},
                          "run": [*PYTHON, "stray_model.py", "{requests}", "{replies}"]},
            "seed": shifted(1),
            "inputs": {"a": {"range": [0, 10], "prior": {"name": "normal", "mean": 5, "sd": 3}}},
            "observations": {"file": "observed.csv", "sd": 1},
            **json.loads(json.dumps(METHODS.get(method, METHODS["emulation"])))}
    study = Study(keys, {"observed.csv": [["day", "y"], [1, 11], [2, 12], [4, 14]]})
    if method != "posterior":
        keys["inputs"]["a"].pop("prior")
    if name in ("design", "simulate", "data", "scenarios"):
        del keys["observations"]
        keys["outputs"], study.tables = ["y[2]"], {}
    if name == "long":
        keys["observations"] = {"file": "observed.csv"}
        keys["targets"] = {"y[3]": {"value": 13, "sd": 1}}
        study.tables["observed.csv"] = [["name", "day", "value", "sd"], ["y", 1, 11, 1],
                                        ["y", 4, 14, 1]]
    elif name == "data":
        chance = random.Random(shifted(1))
        del keys["simulator"], keys["design"]
        keys |= {"data": {"files": "made.csv"}, "outputs": ["y"]}
        study.tables["made.csv"] = [["a", "y"], *([k / 4, k / 2 + chance.gauss(0, 0.3)]
                                                  for k in range(41))]
    elif name == "table reply":
        study.reply = {"table": {}}
    if name in ("program", "simulate", "scenarios"):
        # Only of a program's constants can winnow know which are read.
        keys["simulator"]["run"][-2:] = ["{seed}", "{a}", "{gain}"]
        keys["design"] |= {"points": 6, "replicates": 1}
    if name == "scenarios":
        keys["scenarios"] = {"usual": {}, "strong": {"constants": {"gain": 3}}}
        keys["outputs"] = ["usual.y[2]", "strong.y[2]"]
    elif name == "project":
        study.scenarios = {"usual": {}, "more": {"a": {"plus": 1}},
                           "strong": {"constants": {"gain": 3}}}
    if name in COMMANDS:
        study.command = name
        study.tables["points.csv"] = [["a"], [2], [5], [7]]
    return study


class Outcome:
    """Writes the study, runs its command, and holds what the user then has."""

    def __init__(self, study, folder, fitted=None):
        """`predict` and `project` start from a copy of the folder `fitted`, if there is one."""
        if fitted and study.command in ("predict", "project"):
            shutil.copytree(fitted / "fit", folder / "fit")
        shutil.copy(HERE / "stray_model.py", folder)
        files = {"fit.yaml": as_yaml(study.keys), "scenarios.yaml": as_yaml(study.scenarios),
                 "stray.json": json.dumps(study.reply)}
        for name, text in (files | {k: as_csv(rows) for k, rows in study.tables.items()}).items():
            (folder / name).write_text(text)
        if not fitted and study.command in ("predict", "project"):
            assert winnow(*COMMANDS["run"], folder=folder).status == 0
        self.folder = folder
        self.ending = winnow(*COMMANDS[study.command], "--quiet", folder=folder)
        self.account, self.results = {}, {"printed": self.ending.printed}
        if self.ending.status == 0 and study.command in ("run", "project"):
            fit = folder / "fit"
            self.account = read_json(fit / {"run": "summary.json",
                                            "project": "projection.json"}[study.command])
            self.results = {file.name: file.read_text() for file in fit.glob("*.csv")}
            self.results["targets"] = json.dumps(read_store(fit)[0]["problem"]["targets"])

    @property
    def warnings(self):
        return [*self.account.get("warnings", []), *self.ending.errors.splitlines()]

    @property
    def unused(self):
        return self.account.get("unused", [])
