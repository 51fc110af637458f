"""What the result files in a folder of the toy study must say."""
import statistics
from functools import cache

from study_files import read_json, read_rows, report_data, target_values
from toy import BASE, TRUE_B, Project
from toy_model import outputs

# Each scenario, and what it adds to `y`.
SCENARIOS = {"usual": ({}, 0), "more": ({"a": {"plus": 1}}, 1),
             "extra": ({"constants": {"extra": 100}}, 100),
             "later": ({"constants": {"days": 9}}, 0)}
ADDS = {"fitted": 0} | {name: adds for name, (changes, adds) in SCENARIOS.items()}


class Disagreement(Exception):
    """Its arguments are the rule that was broken, and what was found."""


def require(holds, rule, found=""):
    if not holds:
        raise Disagreement(rule, str(found))


@cache
def fresh_posterior(toy, scratch):
    project = Project(scratch / f"fresh-{fresh_posterior.cache_info().misses}", toy)
    ending = project.do("run")
    require(ending.status == 0, "a fresh folder gives a fit", ending)
    return (project.study / "posterior.csv").read_text()


def sd_of(low, high):
    """From a 90% interval."""
    return (float(high) - float(low)) / 3.3


def check_centre(centre, sd, fit, name, place):
    """A stale `a` is 5 or more away, which is 15 exact sds. A wide answer is judged as wide."""
    mean, exact = fit.exact_posterior(name)
    require(abs(centre - mean) < 1 + 0.75 * exact + 2 * max(0, sd - exact),
            f"{place} has the exact posterior's centre", f"{name} is {centre:.2f}, not {mean:.2f}")


def is_doubted(summary):
    return not summary.get("posterior", {}).get("reliable")


def check_draws(draws, fit, doubted, place):
    """Reused runs may lie far from new data. The answer may then be too wide, if it says so."""
    require(list(draws) == list(fit.ranges), f"{place} has the fit's inputs", list(draws))
    for name, values in draws.items():
        low, high = fit.ranges[name]
        require(low <= min(values) and max(values) <= high, f"{place} keeps to the ranges", name)
        sd, exact = statistics.stdev(values), fit.exact_posterior(name)[1]
        check_centre(statistics.fmean(values), sd, fit, name, place)
        require(sd > exact / 3 and (sd < exact * 3 or doubted),
                f"{place} has the exact posterior's width",
                f"the sd of {name} is {sd:.2f}, not {exact:.2f}")


def check_summary(summary, fit, place):
    """A study that has not ended has no `inputs` yet."""
    if "inputs" in summary:
        require(list(summary["inputs"]) == list(fit.ranges), f"{place} has the fit's inputs")
        for name, found in summary["inputs"].items():
            check_centre(found["median"], sd_of(*found["interval_90"]), fit, name, place)


def model_of(run):
    """What the script and its data file added in this run, which its seed gives away."""
    values = {"a": float(run["a"]), "b": TRUE_B, "base": BASE}
    return round(float(run["y[1]"]) - outputs(values, int(run["seed"]), 0)["y"][0], 6)


def check_runs(study, fit):
    """Returns the runs, so that the caller can see that none is lost."""
    runs = read_rows(study / "runs.csv")
    require(all(run["status"] == "ok" for run in runs), "no run fails")
    models = {model_of(run) for run in runs}
    require(models <= {fit.model}, "runs.csv has runs of the fit's model only", models)
    return {(run["a"], run["seed"]) for run in runs}


def check_fit(study, fit):
    summary = read_json(study / "summary.json") if (study / "summary.json").exists() else {}
    check_summary(summary, fit, "summary.json")
    if (study / "posterior.csv").exists():
        rows = read_rows(study / "posterior.csv")
        draws = {name: [float(row[name]) for row in rows] for name in rows[0]}
        if fit.b == "fixed":
            require(set(draws.pop("b", [])) == {TRUE_B}, "posterior.csv has the fixed input")
        check_draws(draws, fit, is_doubted(summary), "posterior.csv")


def check_bands(bands, fit, models, place):
    """`bands` has the centre and sd of `y` on day 1, for each scenario and each difference."""
    for name, (centre, sd) in bands.items():
        found = f"'{name}' is {centre:.2f}"
        if " - " in name:
            one, other = name.split(" - ")
            require(abs(centre - ADDS[one] + ADDS[other]) < 1e-3,
                    f"{place} has the exact differences", found)
        else:
            expected = [fit.level + 1 + ADDS[name] + model - fit.model for model in models]
            require(any(abs(centre - value) < 1 + 2 * sd for value in expected),
                    f"{place} projects the fit", f"{found}, not {expected}")


def check_projection(study, fit, models):
    """`models` are those that may have made it: the fit's, and any that was warned of."""
    if (study / "projection.csv").exists():
        check_bands({row["scenario"]: (float(row["mean"]), sd_of(row["q05"], row["q95"]))
                     for row in read_rows(study / "projection.csv")
                     if (row["output"], row["time"]) == ("y", "1")}, fit, models, "projection.csv")
    if (study / "projection_runs.csv").exists():
        runs = read_rows(study / "projection_runs.csv")
        # The column `a` has the value that was run, so "more" needs no allowance.
        used = {round(model_of(run) - ADDS[run["scenario"]] * (run["scenario"] != "more"), 6)
                for run in runs}
        require(len(used) == 1 and used <= models, "a projection has runs of one model", used)
        require((study / "posterior.csv").exists(), "a projection has its fit beside it")
        draws = {row["a"] for row in read_rows(study / "posterior.csv")}
        require(all(run["a"] in draws for run in runs if run["scenario"] != "more"),
                "a projection is at the draws of the fit beside it")


def check_report(study, fit, models):
    if not (study / "report.html").exists():
        return
    data = report_data(study)
    require(target_values(data["targets"]) == fit.targets, "the report has the fit's targets")
    ranges = {each["name"]: (each["lower"], each["upper"]) for each in data["inputs"]}
    require(ranges == fit.ranges, "the report has the fit's ranges", ranges)
    check_summary(data["summary"], fit, "the report")
    if "inputs" in data["summary"] and data.get("paired"):
        draws = {list(ranges)[each["input"]]: each["values"] for each in data["paired"]}
        check_draws(dict(sorted(draws.items())), fit, is_doubted(data["summary"]), "the report")
    if projection := data.get("projection"):
        y = next(series for series in projection["series"] if series["name"] == "y")
        bands = [(spread[2], sd_of(spread[0], spread[4])) for spread in y["times"][0]["spreads"]]
        check_bands(dict(zip(projection["rows"], bands)), fit, models, "the report")
