"""The benchmark of Lueckmann et al. (2021), scored as they do but with 2,000 draws a side."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402
from sklearn.model_selection import KFold, cross_val_score  # noqa: E402
from sklearn.neural_network import MLPClassifier  # noqa: E402

TASKS = ["two_moons", "slcp", "sir", "lotka_volterra", "gaussian_mixture",
         "gaussian_linear_uniform", "bernoulli_glm"]


def read(path):
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)


def log_normals(*pairs):
    return [{"prior": {"name": "log_normal", "meanlog": m, "sdlog": s}} for m, s in pairs]


def filter_covariance():
    factor = np.zeros((12, 10))
    for j in range(9):
        own = np.eye(10)[j + 1]
        factor[j + 3] = (own + 2 * factor[j + 2] - factor[j + 1]) / (1 + np.sqrt(j / 9))
    factor[2, 0] = np.sqrt(2)
    return factor[2:] @ factor[2:].T


def experiment(folder, observation):
    task = folder.name
    study = {"simulator": {"name": "sbi", "task": task}}
    sds = np.sqrt(np.diag(filter_covariance()))
    priors = {
        "two_moons": [[-1, 1]] * 2,
        "slcp": [[-3, 3]] * 5,
        "sir": log_normals((np.log(0.4), 0.5), (np.log(0.125), 0.2)),
        "lotka_volterra": log_normals((-0.125, 0.5), (-3, 0.5), (-0.125, 0.5), (-3, 0.5)),
        "gaussian_mixture": [[-10, 10]] * 2,
        "gaussian_linear_uniform": [[-1, 1]] * 10,
        "bernoulli_glm": [{"prior": {"name": "normal", "mean": 0, "sd": sd}} for sd in sds],
    }[task]
    study["inputs"] = {f"theta{k + 1}": prior for k, prior in enumerate(priors)}
    if task == "bernoulli_glm":
        study["simulator"]["stimulus"] = read(folder / "stimulus.csv")[:, -1].tolist()
        correlation = filter_covariance() / np.outer(sds, sds)
        study["prior_correlations"] = [[f"theta{a + 1}", f"theta{b + 1}", correlation[a, b]]
                                       for a in range(1, 10) for b in range(1, a)]
    observed = read(folder / f"observation_{observation}.csv")[0]
    study["targets"] = {f"x{j + 1}": {"value": x, "sd": 0} for j, x in enumerate(observed)}
    return study


def c2st(draws, reference, folds):
    both = (np.vstack([reference, draws]) - reference.mean(0)) / reference.std(0, ddof=1)
    labels = np.arange(len(both)) >= len(reference)
    units = 10 * both.shape[1]
    classifier = MLPClassifier((units, units), max_iter=10000, random_state=1)
    split = KFold(folds, shuffle=True, random_state=1)
    return cross_val_score(classifier, both.astype(np.float32), labels, cv=split).mean()


def share_in_region(program, out, reference_file):
    table = subprocess.run([program, "predict", out, "--inputs", reference_file], check=True,
                           capture_output=True, text=True).stdout.splitlines()
    header, *rows = (line.split(",") for line in table)
    return [np.mean([row[header.index(name)] in ("1", "true") for row in rows])
            for name in ("non_implausible", "in_untrimmed_region")]


def trial(job):
    options, task, observation = job
    folder = options.data / task
    study = experiment(folder, observation)
    study["method"] = {"name": options.method, "max_runs": options.runs}
    with tempfile.TemporaryDirectory() as scratch:
        file, out = Path(scratch, "study.yaml"), Path(scratch, "out")
        file.write_text(json.dumps(study))
        subprocess.run([options.program, "run", file, "--out", out, "--threads", "1"],
                       capture_output=True, check=False)
        summary = json.loads((out / "summary.json").read_text())
        reference = folder / f"reference_{observation}.csv"
        if options.method == "posterior":
            scores = [c2st(read(out / "posterior.csv"), read(reference), options.folds)]
        else:
            scores = share_in_region(options.program, out, reference)
    seconds = summary["seconds"] - summary["simulator_seconds"]
    return scores, seconds, summary["posterior"]["reliable"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("data", type=Path)
    parser.add_argument("runs", type=int, nargs="?", default=1000)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=TASKS)
    parser.add_argument("--observations", nargs="+", type=int, default=[1, 2, 3, 4])
    parser.add_argument("--folds", type=int, default=5)
    parser.add_argument("--method", choices=["posterior", "history_matching"], default="posterior")
    options = parser.parse_args()
    measure = "C2ST" if options.method == "posterior" else "Share in the region / untrimmed"
    print(f"| Task | {measure} | Mean | Reliable | Most seconds |\n|---|---|---|---|---|")
    jobs = [(options, task, number) for task in options.tasks for number in options.observations]
    with ProcessPoolExecutor() as pool:
        results = pool.map(trial, jobs)
        for task in options.tasks:
            scores, seconds, reliable = zip(*(next(results) for _ in options.observations))
            each = ", ".join(" / ".join(f"{x:.3f}" for x in one) for one in scores)
            mean = " / ".join(f"{x:.3f}" for x in np.mean(scores, 0))
            print(f"| {task} | {each} | {mean} | {sum(reliable)} of {len(reliable)} | "
                  f"{max(seconds):.0f} |")
            sys.stdout.flush()


if __name__ == "__main__":
    main()
