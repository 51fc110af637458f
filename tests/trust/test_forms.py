"""However a study is written, it has the same targets and runs, or winnow says why not."""
import datetime
import json
import random
import re
import subprocess
from functools import cache, partial

import pytest

import forms
import replay
from program import FAILED, HERE, REFUSED, shifted
from study_files import read_json, read_rows, read_store

JSON_SHAPES = ["time beside", "t beside", "day beside", "step beside", "Day beside", "date beside",
               "map from days", "map from dates", "records", "a key for each day", "name=value"]
TABLE_SHAPES = ["a column for each day", "a row for each day"]
# These must work, and say nothing.
ORDINARY = {
    "plugin": ["as declared"],
    "program": ["table", "table by date", "day beside", "map from days", "records"],
    "worker": [*JSON_SHAPES, "table in JSON"],
    "batch": TABLE_SHAPES, "returned": TABLE_SHAPES, "data": TABLE_SHAPES,
    "python": ["frame", "frame by date", "day beside", "datetime64 beside", "series",
               "series by date", "map from days"],
    "r": ["frame", "frame by date", "day beside", "named vector", "ts", "as.table"],
}
# These may get a message in place of the right runs.
UNUSUAL = {
    "worker": ["days backwards", "map backwards", "a day too many", "a day twice", "days as text",
               "pairs", "named records", "nested lists", "nested records"],
    "python": ["frame in a dict"],
    "r": ["frame in a list", "matrix in a list"],
}
# Shapes that have no room for the plain output `ill`.
SERIES_ONLY = {"records", "table", "table by date", "table in JSON", "a row for each day", "frame",
               "frame by date"}
# Notes that are in order: twelve runs make a poor emulator, and a table's layout is a guess.
EXPECTED_NOTES = re.compile("emulator|rows are the steps of 12 runs")


def each(shapes):
    return [(way, shape) for way in shapes for shape in shapes[way]]


def random_study(kind):
    """Unless the days are 1, 2, ..., a reader that drops them still finds the observed ones."""
    chance = random.Random(f"{shifted(1)} {kind}")
    days = {"own days": chance.choice([range(0, 8), range(2, 10), range(0, 13, 2)]),
            "from day 1": range(1, chance.randint(4, 8)), "one day": [1]}[kind]
    early = [day for day in days if 1 <= day <= len(days)]
    observed = chance.sample(early, min(2, len(early)))
    return forms.Study(chance.randint(1, 10**6), list(days),
                       {day: chance.randint(20, 200) for day in observed})


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    @cache
    def study_and_record(kind):
        study = random_study(kind)
        folder = tmp_path_factory.mktemp("plugin")
        return study, forms.record_plugin(study, folder, random.Random(shifted(1)))
    return study_and_record


@pytest.fixture(scope="module")
def r_library(tmp_path_factory):
    library = tmp_path_factory.mktemp("library")
    subprocess.run(["R", "CMD", "INSTALL", f"--library={library}", "--no-docs", "--no-byte-compile",
                    "--no-test-load", HERE.parents[1] / "packages/r"], check=True)
    return library


def day_of(column):
    """The day of a column of the series, whether it is named by a number or by a date."""
    time = re.fullmatch(r"(?:\w+\.)?in_bed\[(.*)\]", column)[1]
    if re.fullmatch(r"\d+-\d+-\d+", time):
        return (datetime.date.fromisoformat(time) - replay.START).days
    return float(time)


class Attempt:
    """The study in one form, as winnow ran it."""

    def __init__(self, request, way, shape, kind):
        self.study, self.record = request.getfixturevalue("recorded")(kind)
        folder = request.getfixturevalue("tmp_path")
        request.getfixturevalue("monkeypatch").chdir(folder)
        (folder / "record.json").write_text(json.dumps(self.record))
        chance = random.Random(f"{shifted(1)} {way} {shape} {kind}")
        if way == "plugin":
            self.ending = forms.run_plugin(self.study, folder, chance)
        else:
            run = getattr(forms, f"run_{way}", partial(forms.run_command, way))
            if way == "r":
                run = partial(run, library=request.getfixturevalue("r_library"))
            keys = self.study.keys(folder, chance, has_dates="date" in shape)
            self.ending = run(shape, keys, folder, chance)
        self.way, self.fit = way, folder / "fit"

    def warnings(self):
        printed = re.findall("^warning.*(?:\n .*)*", self.ending.errors, re.M | re.I)
        return [text for text in read_json(self.fit / "summary.json")["warnings"] + printed
                if not EXPECTED_NOTES.search(text)]

    def targets(self):
        return {day_of(target["name"]): (target["value"], target["sd"])
                for target in read_store(self.fit)[0]["problem"]["targets"]}

    def series_of(self, row):
        series = {day_of(name): float(row[name] or "nan") for name in row if "in_bed[" in name}
        # The plugin reports on every day.
        return {day: series[day] for day in self.study.days} if self.way == "plugin" else series

    def assert_same_study(self):
        assert self.targets() == {day: (value, 5) for day, value in self.study.observed.items()}
        rows = read_rows(self.fit / "series.csv")
        # Runs from `data` keep no seed.
        compared = slice(self.way == "data", None)
        assert [(replay.key_of(row, row["seed"] or 0)[compared], self.series_of(row))
                for row in rows] == [
            (run["key"][compared], dict(zip(self.study.days, run["in_bed"])))
            for run in self.record["runs"]]

    def assert_right_and_quiet(self):
        assert self.ending.status == 0, self.ending
        self.assert_same_study()
        assert self.warnings() == []
        unused = [entry["what"] for entry in read_json(self.fit / "summary.json")["unused"]]
        # A table of runs may have the model's other output, which nothing names.
        assert unused == [] or (self.way in ("data", "returned") and unused == ["the column 'ill'"])


@pytest.mark.parametrize("way, shape", each(ORDINARY))
def test_an_ordinary_form_gives_the_same_study_and_no_message(request, way, shape):
    attempt = Attempt(request, way, shape, "own days")
    attempt.assert_right_and_quiet()
    # A table of runs may hold anything, so only a model's outputs are kept without being named.
    if way not in ("data", "returned") and shape not in SERIES_ONLY:
        kept = {int(row["seed"]): row.get("ill") for row in read_rows(attempt.fit / "runs.csv")}
        assert kept == {run["key"][0]: str(run["ill"]) for run in attempt.record["runs"]}


@pytest.mark.parametrize("way", ["program", "worker", "python", "r"])
def test_a_list_with_no_times_begins_at_day_1(request, way):
    attempt = Attempt(request, way, "plain list", "from day 1")
    has_table = (attempt.fit.parent / "observed.csv").exists()
    if not has_table or max(attempt.study.observed) + 1 != len(attempt.study.days):
        return attempt.assert_right_and_quiet()
    # An ODE solver that starts at time 0 gives just this many values, so winnow must ask.
    attempt.assert_same_study()
    assert attempt.warnings() and all("one value more" in text for text in attempt.warnings())


@pytest.mark.parametrize("way, shape", [
    ("worker", "plain list"), ("worker", "day beside"), ("worker", "map from days"),
    ("worker", "records"), ("python", "plain list"), ("r", "day beside")])
def test_a_series_of_one_value_is_a_series(request, way, shape):
    Attempt(request, way, shape, "one day").assert_right_and_quiet()


@pytest.mark.parametrize("way, shape", each(UNUSUAL))
def test_an_unusual_form_gives_the_same_study_or_a_message(request, way, shape):
    attempt = Attempt(request, way, shape, "own days")
    if attempt.ending.status != 0:
        assert attempt.ending.status in (FAILED, REFUSED), attempt.ending
        assert re.search("in_bed|daily|time", attempt.ending.errors), attempt.ending
    elif not attempt.warnings():
        attempt.assert_same_study()
