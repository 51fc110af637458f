"""A user's project around toy_model.py: its files, its commands and its exact posterior."""
import math
import shutil
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from program import HERE, PYTHON, Command, winnow
from study_files import as_csv, as_yaml
from toy_model import NOISE

BASE, TRUE_B, ERROR_SD = 20, 5, 0.5
# Under 50 draws, a projection warns that they are few.
DRAWS = 60


@dataclass(frozen=True)
class Toy:
    """All that the user's files say."""

    seed: int
    version: bool = False
    # The model.
    shift: float = 0
    offset: float = 0
    comments: int = 0
    # The observations.
    level: float = 40
    last_observed: int = 4
    second_stream: bool = False
    # The experiment. `b` is "constant", "fixed" or a range.
    days: int = 4
    a: tuple = (0, 40)
    b: object = "constant"
    b_prior: tuple = ()

    @property
    def model(self):
        """What the script and its data file add to `y`. Nothing else tells two models apart."""
        return self.shift + self.offset

    @property
    def ranges(self):
        return {"a": self.a} | ({} if isinstance(self.b, str) else {"b": self.b})

    @property
    def observed_days(self):
        return (1, 2, self.last_observed)

    @property
    def targets(self):
        y = {f"y[{day}]": self.level + day for day in self.observed_days}
        return y | {f"z[{day}]": TRUE_B for day in self.observed_days if self.second_stream}

    @property
    def constants(self):
        return {"days": self.days, "base": BASE} | ({"b": TRUE_B} if self.b == "constant" else {})

    @property
    def experiment(self):
        inputs = {name: {"range": list(ends)} for name, ends in self.ranges.items()}
        if self.b == "fixed":
            inputs["b"] = TRUE_B
        elif "b" in inputs and self.b_prior:
            inputs["b"]["prior"] = {"name": "normal", **dict(zip(("mean", "sd"), self.b_prior))}
        simulator = {"name": "command", "run": [*PYTHON, "model.py", "{requests}", "{replies}"],
                     "constants": self.constants} | ({"version": "first"} if self.version else {})
        return as_yaml({
            "simulator": simulator, "seed": self.seed, "inputs": inputs,
            "observations": {"file": "observed.csv", "sd": ERROR_SD},
            "method": {"name": "posterior", "max_runs": 200, "draws": 200},
            "density": "synthetic_likelihood"})

    @property
    def files(self):
        script = (HERE / "toy_model.py").read_text().replace("SHIFT = 0", f"SHIFT = {self.shift}")
        table = [("day", "y", "z")] + [(d, self.level + d, TRUE_B) for d in self.observed_days]
        return {"model.py": script + "# A remark.\n" * self.comments,
                "offset.txt": f"{self.offset}\n",
                "observed.csv": as_csv(row[:3 if self.second_stream else 2] for row in table),
                "fit.yaml": self.experiment}

    def exact_posterior(self, name):
        """An input's mean and sd. Each stream informs one input, so the two are independent."""
        sd = math.sqrt((NOISE**2 + ERROR_SD**2) / len(self.observed_days))
        if name == "a":
            normals = [(self.level - BASE - self.model, sd)]
        else:
            normals = [(TRUE_B, sd)] * self.second_stream + [self.b_prior] * bool(self.b_prior)
        low, high = self.ranges[name]
        grid = [low + (high - low) * (k + 0.5) / 500 for k in range(500)]
        weights = [math.exp(-sum(((x - m) / s)**2 for m, s in normals) / 2) for x in grid]
        mean = sum(w * x for w, x in zip(weights, grid)) / sum(weights)
        return mean, math.sqrt(sum(w * (x - mean)**2 for w, x in zip(weights, grid)) / sum(weights))


class Project:
    """A folder with the user's files, and the study's folder somewhere in it."""

    def __init__(self, folder, toy):
        self.folder, self.out = folder, Path("fit")
        folder.mkdir()
        self.write(toy)

    @property
    def study(self):
        return self.folder / self.out

    def write(self, toy):
        self.toy = toy
        for name, text in toy.files.items():
            file = self.folder / name
            if not file.exists() or file.read_text() != text:
                file.write_text(text)

    def words(self, command, scenarios=None):
        if command == "run":
            return ["run", "fit.yaml", "--out", self.out]
        if command != "project":
            return [command, self.out]
        words = ["project", self.out, "--draws", DRAWS]
        if scenarios:
            (self.folder / "scenarios.yaml").write_text(as_yaml(scenarios))
            words += ["--scenarios", "scenarios.yaml"]
        return words

    def do(self, command, *flags, scenarios=None):
        return winnow(*self.words(command, scenarios), *flags, folder=self.folder)

    @contextmanager
    def held(self, command, scenarios=None, at_run=1):
        """Starts a command, and waits until its model stands still in that run, or it has ended.

        It gives the command, and a function that lets the model go on.
        """
        with tempfile.TemporaryDirectory() as gate:
            runs, hold = Path(gate, "runs"), Path(gate, f"hold_at_{at_run}")
            runs.touch()
            hold.touch()
            with Command(*self.words(command, scenarios), folder=self.folder,
                         environment={"TOY_GATE": gate}) as started:
                started.runs_until(lambda: runs.stat().st_size >= at_run)
                yield started, hold.unlink

    def move_study(self, out):
        (self.folder / out).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(self.study, self.folder / out)
        self.out = Path(out)

    def move(self, folder):
        self.folder = self.folder.rename(folder)
