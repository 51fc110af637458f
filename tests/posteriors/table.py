"""The benchmark's table: a row for each problem, and totals against the goals."""
from collections import Counter
from statistics import median

LAYOUT = "{:<19}{:>6}{:>6}  {:<24}{:>9}{:>9}{:>15}{:>7}{:>7}{:>7}{:>7}{:>7}{:>6}"
HEADER = LAYOUT.format("problem", "runs", "max", "status", "reliable", "accurate", "WRONG-AND-SURE",
                       "agrees", "mean", "sd", "prob", "CPU s", "MB")
LEGEND = """\
mean, sd and prob are the worst errors of any seed: in reference sds, relative, and absolute. The
sd column includes the log-likelihood's interquartile range. CPU s (the median) and MB (the peak)
are winnow's own. A misspecified problem is right if no seed agrees."""


def worst(errors, *kinds):
    return max((error for error in errors if error.kind in kinds),
               key=lambda error: error.share_of_limit, default=None)


def worst_of_each_kind(errors):
    return [worst(errors, "mean"), worst(errors, "sd", "iqr"), worst(errors, "probability")]


def size_of(error):
    if error is None:
        return "-"
    return format(error.size, "+.2f" if abs(error.size) < 100 else
                  "+.0f" if abs(error.size) < 1e4 else "+.0e")


def row(problem, studies):
    runs = [study.runs for study in studies]
    statuses = Counter(study.status for study in studies)
    status = ", ".join(name if len(statuses) == 1 else f"{count} {name.partition('_')[0]}"
                       for name, count in statuses.most_common())
    judged = ["-", "-"] if problem.misspecified else [
        sum(study.accurate for study in studies), sum(study.wrong_and_sure for study in studies)]
    errors = worst_of_each_kind([error for study in studies for error in study.errors])
    return LAYOUT.format(
        problem.name, round(median(runs)), max(runs), status,
        sum(study.reliable for study in studies), *judged,
        sum(study.agrees is True for study in studies), *map(size_of, errors),
        f"{median(study.cpu_seconds for study in studies):.1f}",
        round(max(study.megabytes for study in studies)))


def details(study):
    verdicts = ["reliable" if study.reliable else "unreliable"]
    if study.errors:
        verdicts.append("accurate" if study.accurate else "INACCURATE")
    errors = [str(error) for error in worst_of_each_kind(study.errors) if error and error.size]
    line = "; ".join([f"{study.runs} runs", study.status, *verdicts, *errors])
    return "\n      ".join([f"    seed {study.seed}: {line}", *study.doubts])


def ended_early(problem, study):
    return study.status == "converged" and study.runs <= 30 * len(problem.inputs) + 100


def totals(results):
    """Takes pairs of a problem and a study. Returns the lines, and whether all goals are met."""
    sound = [(problem, study) for problem, study in results if not problem.misspecified]
    answerable = [study for problem, study in sound if problem.answerable]
    measures = [
        ("Ran without failing", 1, [study.status != "failed" for _, study in results]),
        ("Accurate, or said to be unreliable", 0.99,
         [not study.wrong_and_sure for _, study in sound]),
        ("Reliable", 0.9, [study.reliable for study in answerable]),
        ("Accurate", None, [study.accurate for study in answerable]),
        ("With no noise and one mode, converged within 30 runs an input plus 100", None,
         [ended_early(problem, study) for problem, study in sound if problem.is_simple]),
        ("Well specified, and said to agree", None, [study.agrees is True for study in answerable]),
        ("Misspecified, and said to disagree", 1,
         [study.agrees is False for problem, study in results if problem.misspecified])]
    lines, all_met = [], True
    for name, goal, outcomes in measures:
        if outcomes:
            share = sum(outcomes) / len(outcomes)
            met = goal is None or share >= goal
            note = "" if goal is None else f" (goal {goal:.0%}{'' if met else ', MISSED'})"
            lines.append(f"{name}: {sum(outcomes)} of {len(outcomes)}, {share:.1%}{note}")
            all_met &= met
    return lines, all_met
