"""The benchmark of Lueckmann et al. (2021), scored by their classifier two-sample test (C2ST).

With --sbibm it has their ten tasks, ten observations and 10,000 draws a side. Without, it uses the
outside data set 'sbi': seven tasks, four observations and 2,000 draws, which flatter a method.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402
from sklearn.model_selection import KFold, cross_val_score  # noqa: E402
from sklearn.neural_network import MLPClassifier  # noqa: E402

from sbi_data import TASKS, Checkout, Extract, read  # noqa: E402


def normals(sds):
    return [{"prior": {"name": "normal", "mean": 0, "sd": sd}} for sd in sds]


def log_normals(*pairs):
    return [{"prior": {"name": "log_normal", "meanlog": m, "sdlog": s}} for m, s in pairs]


def filter_covariance():
    factor = np.zeros((12, 10))
    for j in range(9):
        own = np.eye(10)[j + 1]
        factor[j + 3] = (own + 2 * factor[j + 2] - factor[j + 1]) / (1 + np.sqrt(j / 9))
    factor[2, 0] = np.sqrt(2)
    return factor[2:] @ factor[2:].T


def experiment(data, task, observation, scratch):
    study = {"simulator": {"name": "sbi", "task": task}}
    sds = np.sqrt(np.diag(filter_covariance()))
    priors = {
        "two_moons": [[-1, 1]] * 2,
        "slcp": [[-3, 3]] * 5,
        "slcp_distractors": [[-3, 3]] * 5,
        "sir": log_normals((np.log(0.4), 0.5), (np.log(0.125), 0.2)),
        "lotka_volterra": log_normals((-0.125, 0.5), (-3, 0.5), (-0.125, 0.5), (-3, 0.5)),
        "gaussian_mixture": [[-10, 10]] * 2,
        "gaussian_linear": normals([np.sqrt(0.1)] * 10),
        "gaussian_linear_uniform": [[-1, 1]] * 10,
        "bernoulli_glm": normals(sds),
        "bernoulli_glm_raw": normals(sds),
    }[task]
    study["inputs"] = {f"theta{k + 1}": prior for k, prior in enumerate(priors)}
    if task == "slcp_distractors":
        data.write_distractors(scratch / "distractors.txt")
        study["simulator"]["distractors"] = "distractors.txt"
    if task in ("bernoulli_glm", "bernoulli_glm_raw"):
        study["simulator"]["stimulus"] = data.stimulus().tolist()
        correlation = filter_covariance() / np.outer(sds, sds)
        study["prior_correlations"] = [[f"theta{a + 1}", f"theta{b + 1}", correlation[a, b]]
                                       for a in range(1, 10) for b in range(1, a)]
    observed = data.observed(task, observation)
    study["targets"] = {f"x{j + 1}": {"value": x, "sd": 0} for j, x in enumerate(observed)}
    return study


def c2st(draws, reference, folds):
    both = (np.vstack([reference, draws]) - reference.mean(0)) / reference.std(0, ddof=1)
    labels = np.arange(len(both)) >= len(reference)
    units = 10 * both.shape[1]
    classifier = MLPClassifier((units, units), max_iter=10000, random_state=1)
    split = KFold(folds, shuffle=True, random_state=1)
    return cross_val_score(classifier, both.astype(np.float32), labels, cv=split).mean()


def share_in_region(program, out, inputs, reference):
    reference_file = out.parent / "reference.csv"
    np.savetxt(reference_file, reference, delimiter=",", header=",".join(inputs), comments="")
    table = subprocess.run([program, "predict", out, "--inputs", reference_file], check=True,
                           capture_output=True, text=True).stdout.splitlines()
    header, *rows = (line.split(",") for line in table)
    return [np.mean([row[header.index(name)] in ("1", "true") for row in rows])
            for name in ("non_implausible", "in_untrimmed_region")]


def trial(options, data, task, observation):
    """The scores, whether the study vouched for its answer, and its and the scoring's seconds."""
    reference = data.reference(task, observation)[:options.draws]
    with tempfile.TemporaryDirectory() as scratch:
        study = experiment(data, task, observation, Path(scratch))
        study["method"] = {"name": options.method, "max_runs": options.runs}
        if options.method == "posterior":
            study["method"]["draws"] = len(reference)
        file, out = Path(scratch, "study.yaml"), Path(scratch, "out")
        file.write_text(json.dumps(study))
        ran = subprocess.run([options.program, "run", file, "--out", out, "--threads", "1"],
                             capture_output=True, text=True, check=False)
        summary_file = out / "summary.json"
        summary = json.loads(summary_file.read_text()) if summary_file.exists() else {}
        if "posterior" not in summary:
            raise RuntimeError(f"observation {observation} gave no result:\n{ran.stderr}")
        start = time.process_time()
        if options.method == "posterior":
            scores = [c2st(read(out / "posterior.csv"), reference, options.folds)]
        else:
            scores = share_in_region(options.program, out, study["inputs"], reference)
    seconds = summary["seconds"] - summary["simulator_seconds"]
    reliable = summary["posterior"]["reliable"]
    if options.method != "posterior":
        reliable = not any(text.startswith("The region") for text in summary["warnings"])
    return scores, reliable, seconds, time.process_time() - start


def read_options():
    """The options, with the tasks and observations filled in, and the source of the data."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help=argparse.SUPPRESS)
    parser.add_argument("--extract", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("runs", type=int, nargs="?", default=1000, help="each study's budget")
    parser.add_argument("--sbibm", type=Path, metavar="FOLDER",
                        help="your checkout of github.com/sbi-benchmark/sbibm")
    parser.add_argument("--tasks", nargs="+", choices=TASKS, metavar="TASK",
                        help=f"by default all that the data have, of {', '.join(TASKS)}")
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--observations", nargs="+", type=int, metavar="N",
                       help="their numbers, from 1; by default all")
    which.add_argument("--first", type=int, metavar="N", help="use observations 1 to N")
    parser.add_argument("--draws", type=int, default=10000,
                        help="the most draws a side; fewer are quicker to score, and flatter")
    parser.add_argument("--folds", type=int, default=5)
    parser.add_argument("--method", choices=["posterior", "history_matching"], default="posterior")
    parser.add_argument("--jobs", type=int, help="studies at a time; by default one a core")
    options = parser.parse_intermixed_args()
    for name, least in {"first": 1, "draws": 100, "folds": 2, "jobs": 1}.items():
        if (value := getattr(options, name)) is not None and value < least:
            parser.error(f"--{name} is {value}, but must be at least {least}")

    if not options.sbibm and not options.extract:
        parser.error("this needs --sbibm, or the outside data set 'sbi' (docs/performance.md)")
    data = Checkout(options.sbibm) if options.sbibm else Extract(options.extract)
    if not data.folder.is_dir():
        parser.error(f"there is no folder {data.folder}")
    options.tasks = options.tasks or data.tasks
    options.observations = options.observations or range(
        1, 1 + (options.first or len(data.observations)))
    for task in options.tasks:
        if task not in data.tasks:
            parser.error(f"the task {task} needs --sbibm")
    for number in options.observations:
        if number not in data.observations:
            parser.error(f"there is no observation {number}; the last is {data.observations[-1]}")
    return options, data


def print_row(task, results):
    scores, reliable, seconds, scoring = zip(*results)
    each = ", ".join(" / ".join(f"{x:.3f}" for x in one) + ("" if vouched else " (warned)")
                     for one, vouched in zip(scores, reliable))
    mean = " / ".join(f"{x:.3f}" for x in np.mean(scores, 0))
    print(f"| {task} | {each} | {mean} | {sum(reliable)} of {len(reliable)} | "
          f"{max(seconds):.0f} | {sum(scoring):.0f} |", flush=True)


def main():
    options, data = read_options()
    measure = "C2ST" if options.method == "posterior" else "Share in the region / untrimmed"
    print(f"| Task | {measure} | Mean | Reliable | Most seconds | Seconds to score all |\n"
          "|---|---|---|---|---|---|", flush=True)
    status = 0
    with ProcessPoolExecutor(options.jobs) as pool:
        trials = {task: [pool.submit(trial, options, data, task, number)
                         for number in options.observations] for task in options.tasks}
        for task, futures in trials.items():
            try:
                print_row(task, [future.result() for future in futures])
            except (OSError, RuntimeError) as error:
                print(f"{task}: {error}", file=sys.stderr)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
