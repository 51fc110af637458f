"""Running winnow on a problem, as a user does, and reading what it found."""
import csv
import json
import os
import re
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import yaml

from judge import compare, describe, is_accurate

HERE = Path(__file__).resolve().parent
ANSWERED, WAITING = 0, 3
HANG_SECONDS = 3600


@dataclass
class Study:
    seed: int
    status: str = "failed"
    runs: int = 0
    reliable: bool = False
    agrees: bool = None
    doubts: list = field(default_factory=list)
    draws: np.ndarray = None
    errors: list = field(default_factory=list)
    cpu_seconds: float = 0  # winnow's own, without the model's
    megabytes: float = 0

    def judge(self, problem, reference):
        if self.draws is not None:
            self.errors = compare(describe(problem, self.draws), reference["statistics"])

    @property
    def accurate(self):
        return bool(self.errors) and is_accurate(self.errors)

    @property
    def wrong_and_sure(self):
        return self.reliable and not self.accurate


def write_table(problem, seed, path):
    random = np.random.default_rng(seed)
    with open(path, "w", newline="") as file:
        table = csv.writer(file)
        table.writerow([*problem.inputs, *problem.outputs])
        for point in problem.table(problem, random):
            table.writerow([*point, *problem.run(problem.named(point), random)])


def write_experiment(problem, seed, folder):
    experiment = {"method": "posterior", "seed": seed}
    if problem.table:
        write_table(problem, seed, folder / "table.csv")
        experiment["data"] = "table.csv"
    else:
        worker = [sys.executable, "-B", str(HERE / "worker.py"), problem.name]
        experiment["simulator"] = {"name": "command", "run": [*worker, "{requests}", "{replies}"]}
        if not problem.noise and problem.declares_determinism:
            experiment["simulator"]["deterministic"] = True
    experiment["inputs"] = {name: prior.stated for name, prior in problem.inputs.items()}
    if problem.constraints:
        experiment["constraints"] = list(problem.constraints)
    experiment["targets"] = {name: problem.errors.target(float(problem.data[index]), index)
                             for index, name in enumerate(problem.outputs)}
    text = yaml.safe_dump(experiment, sort_keys=False, default_flow_style=None)
    (folder / "fit.yaml").write_text(text)


def measure(process, study):
    """Waits for the process, and notes its own CPU time and peak memory.

    They come from /proc, since getrusage adds the time of its workers and the memory of its parent.
    """
    folder, end = Path(f"/proc/{process.pid}"), time.monotonic() + HANG_SECONDS
    while not os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
        if peak := re.search(r"VmHWM:\s*(\d+)", (folder / "status").read_text()):
            study.megabytes = int(peak[1]) / 1024
        if time.monotonic() > end:
            process.kill()
        time.sleep(0.05)
    user, system = (folder / "stat").read_text().rpartition(")")[2].split()[11:13]
    study.cpu_seconds = (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def read_draws(problem, path):
    with open(path, newline="") as file:
        return np.array([[prior.read(row[name]) for name, prior in problem.inputs.items()]
                         for row in csv.DictReader(file)])


def run_study(program, problem, seed, folder, settings=()):
    folder.mkdir(parents=True)
    write_experiment(problem, seed, folder)
    words = [program, "run", "fit.yaml", "--out", "out", "--threads", "1"]
    words += [word for setting in settings for word in ("--set", setting)]
    study = Study(seed)
    with open(folder / "log.txt", "w") as log, subprocess.Popen(
            words, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log) as process:
        measure(process, study)
    if process.returncode not in (ANSWERED, WAITING):
        study.doubts = [f"exit {process.returncode}: {(folder / 'log.txt').read_text()[-400:]}"]
        return study
    summary = json.loads((folder / "out/summary.json").read_text())
    posterior = summary.get("posterior") or {}
    study.status, study.runs = summary["status"], summary["simulator_runs"]
    study.reliable, study.doubts = posterior.get("reliable", False), posterior.get("doubts", [])
    study.agrees = (summary.get("fit") or {}).get("agrees")
    if (folder / "out/posterior.csv").exists():
        study.draws = read_draws(problem, folder / "out/posterior.csv")
    return study
