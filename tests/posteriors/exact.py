"""Runs `method: posterior` on problems whose posteriors are known exactly, and judges the draws."""
import argparse
import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import table
from installation import install_without_figures, shifted
from problems import PROBLEMS
from references import reference
from study import run_study


def parse_arguments():
    parser = argparse.ArgumentParser(prog="scripts/benchmark exact", description=__doc__,
                                     epilog=f"The problems are {', '.join(PROBLEMS)}.")
    parser.add_argument("--seeds", type=int, default=5, help="studies of each problem")
    parser.add_argument("--first-seed", type=int, default=shifted(1))
    parser.add_argument("--problems", default=",".join(PROBLEMS), metavar="A,B")
    parser.add_argument("--jobs", type=int, default=2, help="studies at once, each on one thread")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE",
                        help="passed on to winnow run")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the studies there")
    parser.add_argument("--verbose", action="store_true", help="each study's errors and doubts")
    parser.add_argument("--winnow", default=os.environ.get("WINNOW_PROGRAM"), metavar="PATH")
    given = parser.parse_args()
    given.problems = list(dict.fromkeys(given.problems.split(",")))
    given.seeds = range(given.first_seed, given.first_seed + given.seeds)
    if unknown := [name for name in given.problems if name not in PROBLEMS]:
        parser.error(f"there is no problem {unknown[0]!r}; --help lists them")
    if not given.seeds or given.jobs < 1:
        parser.error("--seeds and --jobs must be at least 1")
    if not given.winnow or not os.access(given.winnow, os.X_OK):
        parser.error("--winnow must name the program")
    for name in given.problems if given.keep else ():
        for seed in given.seeds:
            if (folder := study_folder(given.keep, name, seed)).exists():
                parser.error(f"{folder} exists, and its runs would be reused; remove it first")
    return given


def study_folder(place, name, seed):
    return place / f"{name}-{seed}"


def judged_studies(given, program, place):
    """Yields each problem with its studies, in order, as soon as they are done."""
    pool = ThreadPoolExecutor(given.jobs)
    try:
        queue = []
        for problem in map(PROBLEMS.get, given.problems):
            exact = None if problem.misspecified else pool.submit(reference, problem)
            queue.append((problem, exact, [
                pool.submit(run_study, program, problem, seed,
                            study_folder(place, problem.name, seed), given.set)
                for seed in given.seeds]))
        for problem, exact, pending in queue:
            studies = [study.result() for study in pending]
            for study in studies if exact else ():
                study.judge(problem, exact.result())
            yield problem, studies
    finally:
        pool.shutdown(cancel_futures=True)


def main():
    given = parse_arguments()
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["WINNOW_PROGRAM"] = os.path.abspath(given.winnow)
        program = install_without_figures(Path(scratch, "prefix"))
        print(table.LEGEND, table.HEADER, sep="\n\n", flush=True)
        for problem, studies in judged_studies(given, program, given.keep or Path(scratch)):
            shown = [study for study in studies if given.verbose or study.status == "failed"]
            print(table.row(problem, studies), *map(table.details, shown), sep="\n", flush=True)
            results += [(problem, study) for study in studies]
    lines, all_met = table.totals(results)
    print("", *lines, sep="\n")
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
