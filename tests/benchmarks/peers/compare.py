"""Runs winnow and a peer on the same problems, seeds and budgets, each on one thread."""
import argparse
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from installation import install_without_figures
from judge import LOG_LIKELIHOOD, compare, describe
from levers import LANDSCAPES
from problems import PROBLEMS
from references import reference
from study import Study, measure, run_study

HERE = Path(__file__).resolve().parent
POSTERIOR_ERRORS = ["Largest error of a mean, in sds", "Largest relative error of an sd",
                    "Error of the mean log-likelihood, in sds"]


@dataclass
class Trial:
    tool: str
    budget: int
    runs: int
    seconds: float
    errors: list
    doubted: bool = False


def posterior_errors(problem, draws):
    """The marginal errors, and one that shows a wrong joint shape."""
    errors = compare(describe(problem, np.array(draws)), reference(problem)["statistics"])

    def largest(kind, joint):
        return max(abs(error.size) for error in errors
                   if error.kind == kind and (error.quantity == LOG_LIKELIHOOD) == joint)
    return [largest("mean", False), largest("sd", False), largest("mean", True)]


def ask_peer(given, *arguments):
    """What a peer's script printed last: its answer, its runs and its CPU seconds."""
    with tempfile.TemporaryDirectory() as scratch:
        ran = subprocess.run([given.python, "-B", HERE / f"with_{given.peer}.py",
                              *map(str, arguments)], cwd=scratch, capture_output=True, text=True)
    if ran.returncode != 0:
        raise RuntimeError(f"{given.peer} failed on {arguments}:\n{ran.stderr[-2000:]}")
    return json.loads(ran.stdout.splitlines()[-1])


def peer_posterior(given, tool, name, budget, seed, *more):
    found = ask_peer(given, name, budget, seed, *more)
    return Trial(tool, budget, found["runs"], found["seconds"],
                 posterior_errors(PROBLEMS[name], found["answer"]))


def own_posterior(given, name, budget, seed, most_runs):
    with tempfile.TemporaryDirectory() as scratch:
        study = run_study(given.winnow, PROBLEMS[name], seed, Path(scratch, "study"),
                          [f"method={{name: posterior, max_runs: {most_runs}}}"])
    if study.draws is None:
        raise RuntimeError(f"winnow gave no posterior of {name}: {study.doubts}")
    return Trial("winnow", budget, study.runs, study.cpu_seconds,
                 posterior_errors(PROBLEMS[name], study.draws), not study.reliable)


def own_search(given, name, budget, seed):
    landscape = LANDSCAPES[name]
    worker = [sys.executable, "-B", str(HERE / "levers.py"), name, "{requests}", "{replies}"]
    levers = {lever: [0, 1] for lever in landscape.levers}
    with tempfile.TemporaryDirectory() as scratch:
        folder, usage = Path(scratch), Study(seed)
        (folder / "model.yaml").write_text(json.dumps(
            {"simulator": {"name": "command", "run": worker}, "inputs": levers,
             "outputs": ["value"], "seed": seed}))
        (folder / "search.yaml").write_text(json.dumps(
            {"levers": levers, "maximise": "value", "max_runs": budget}))
        with open(folder / "log.txt", "w") as log, subprocess.Popen(
                [given.winnow, "decide", "model.yaml", "search.yaml", "--out", "out",
                 "--threads", "1"], cwd=folder, stdout=log, stderr=log) as process:
            measure(process, usage)
        if process.returncode != 0:
            raise RuntimeError(f"winnow failed on {name}:\n{(folder / 'log.txt').read_text()}")
        found = json.loads((folder / "out/decision.json").read_text())
    return Trial("winnow", budget, found["runs"], usage.cpu_seconds,
                 [landscape.regret([found["best"][lever] for lever in levers])])


def beside_sbi(given, name, budget, seed):
    tool = "sbi" if given.rounds == 1 else f"sbi, {given.rounds} rounds"
    return [peer_posterior(given, tool, name, budget, seed, given.rounds),
            own_posterior(given, name, budget, seed, budget)]


def beside_pyvbmc(given, name, budget, seed):
    """PyVBMC stops by itself, and winnow may make no more runs than it did."""
    peer = peer_posterior(given, "PyVBMC", name, budget, seed)
    return [peer, own_posterior(given, name, budget, seed, peer.runs)]


def beside_botorch(given, name, budget, seed):
    found = ask_peer(given, name, budget, seed)
    regret = LANDSCAPES[name].regret(found["answer"])
    return [Trial("BoTorch", budget, found["runs"], found["seconds"], [regret]),
            own_search(given, name, budget, seed)]


@dataclass
class Comparison:
    trials: object
    problems: list
    budgets: list
    errors: list


COMPARISONS = {
    "sbi": Comparison(beside_sbi, ["random-walk", "noise-correlated", "endemic"], [1000, 10000],
                      POSTERIOR_ERRORS),
    "pyvbmc": Comparison(beside_pyvbmc, ["banana", "growth", "seir-sharp"], [350],
                         POSTERIOR_ERRORS),
    "botorch": Comparison(beside_botorch, list(LANDSCAPES), [100], ["Regret, in sds of the value"])}


def parse_arguments():
    parser = argparse.ArgumentParser(prog="scripts/benchmark peers", description=__doc__)
    parser.add_argument("python", help=argparse.SUPPRESS)
    parser.add_argument("peer", choices=COMPARISONS)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--problems", nargs="+", choices=[*PROBLEMS, *LANDSCAPES], metavar="NAME")
    parser.add_argument("--runs", nargs="+", type=int, help="the budgets")
    parser.add_argument("--rounds", type=int, default=1, help="above 1, sbi is sequential")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="trials at once")
    return parser.parse_args()


def print_rows(name, seeds):
    for trials in zip(*seeds):
        errors = np.median([trial.errors for trial in trials], axis=0)
        doubted = sum(trial.doubted for trial in trials)
        tool = trials[0].tool + (f", {doubted} called unreliable" if doubted else "")
        print(f"| {name} | {tool} | {trials[0].budget} | "
              f"{np.median([trial.runs for trial in trials]):.0f} | "
              f"{np.median([trial.seconds for trial in trials]):.3g} | "
              + " | ".join(f"{error:.2g}" for error in errors) + " |", flush=True)


def main():
    given = parse_arguments()
    comparison = COMPARISONS[given.peer]
    columns = ["Problem", "Tool", "Budget", "Runs", "CPU seconds", *comparison.errors]
    print(f"Medians over {given.seeds} seeds. Times leave out the model, imports and figures.\n\n"
          f"| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(given.jobs) as pool:
        given.winnow = install_without_figures(Path(scratch))
        pending = [(name, [pool.submit(comparison.trials, given, name, budget, seed)
                           for seed in range(1, given.seeds + 1)])
                   for name in given.problems or comparison.problems
                   for budget in given.runs or comparison.budgets]
        for name, seeds in pending:
            print_rows(name, [seed.result() for seed in seeds])


if __name__ == "__main__":
    main()
