"""Each shape that a function may return, or an argument have, keeps its times and its names."""

import collections
import dataclasses
import datetime
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import winnow
from winnow._arguments import arguments_in
from winnow._outputs import reply_for
from winnow._times import Unreadable

V = [3.0, 5.0]
DAYS = pd.date_range("2020-03-01", periods=2)
HOURS = pd.to_datetime(["2020-03-01 06:00", "2020-03-01 18:00"])
FROM_0 = {"0": 3, "1": 5}
DATED = {"2020-03-01": 3, "2020-03-02": 5}
Costs = collections.namedtuple("Costs", ["usual", "new"])


@dataclasses.dataclass
class Result:
    y: object


def sent(outputs):
    return json.loads(json.dumps(reply_for(outputs), allow_nan=False))


def by(index, name=None):
    return pd.Series(V, pd.Index(index, name=name))


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (np.float32(3), 3),
        (np.array(3), 3),
        (np.nan, None),
        ([3], [3]),
        (np.array([3.0]), [3]),
        (iter([3, np.inf]), [3, None]),
        (np.array([[3], [5]]), V),
        (np.array([V]), V),
        ([np.array([3]), np.array([5])], V),
        (np.array([V, V]), [V, V]),
        (pd.Series(V), V),
        (pd.Series([3, pd.NA], dtype="Int64"), [3, None]),
        (by(range(2), "cycle"), FROM_0),
        (by(range(4, 8, 2)), {"4": 3, "6": 5}),
        (by([0.5, 0.1 + 0.2]), {"0.3": 5, "0.5": 3}),
        (by(DAYS), DATED),
        (by(DAYS.tz_localize("Asia/Tokyo")), DATED),
        (by(DAYS.to_period("D")), DATED),
        (by(pd.period_range("2020-03", periods=2, freq="M")), {"2020-03-01": 3, "2020-04-01": 5}),
        (by(pd.period_range("2020", periods=2, freq="Y")), {"2020": 3, "2021": 5}),
        (by(pd.to_timedelta([0, 12], unit="h")), {"0": 3, "0.5": 5}),
        (by(list(DATED)), DATED),
        (by([7, 8])[:1], {"7": 3}),
        (dict(zip(np.arange(2), V, strict=True)), FROM_0),
        (dict(zip(DAYS, V, strict=True)), DATED),
        (dict(zip(DAYS.to_numpy(), V, strict=True)), DATED),
        (dict(zip(DAYS.date, V, strict=True)), DATED),
        (Costs(3, by([0, 1])), {"usual": 3, "new": FROM_0}),
        (Result(3), {"y": 3}),
    ],
)
def test_a_value_keeps_its_times(value, expected):
    assert sent({"y": value}) == {"y": expected}


FRAME = pd.DataFrame({"day": [0, 1], "ill": V})
LEVELS = pd.MultiIndex.from_product([[0, 1], ["north", "south"]], names=["week", "region"])
REGIONS = {"ill.north": FROM_0, "ill.south": {"0": 4, "1": 6}}


@pytest.mark.parametrize(
    ("outputs", "expected"),
    [
        (Result(V), {"y": V}),
        (Costs(3, 5), {"usual": 3, "new": 5}),
        (by(["usual", "new"]), {"usual": 3, "new": 5}),
        (by(DAYS).rename("y"), {"y": DATED}),
        ({"cost": by(["usual", "new"])}, {"cost.usual": 3, "cost.new": 5}),
        ({"y": {5: V, 15: V}}, {"y.5": V, "y.15": V}),
        ({"total": 1, "trace": FRAME}, {"total": 1, "ill": FROM_0}),
        ({"ill": 1, "trace": FRAME}, {"ill": 1, "trace.ill": FROM_0}),
        ({"a": FRAME, "b": {"c": FRAME}}, {"a.ill": FROM_0, "b.c.ill": FROM_0}),
        ({"trace": FRAME.to_records(index=False)}, {"ill": FROM_0}),
        ({"trace": FRAME.to_dict("records")}, {"ill": FROM_0}),
        ({"trace": {0: {"ill": 3}, 1: {"ill": 5}}}, {"ill": FROM_0}),
        ({"trace": by(DAYS).to_frame("ill")}, {"ill": DATED}),
        ({"ill": pd.Series([3, 4, 5, 6], LEVELS)}, REGIONS),
        ({"ill": pd.Series([3, 4, 5, 6], LEVELS).unstack("week")}, REGIONS),
        ({"trace": pd.DataFrame({"ill": [3, 4, 5, 6]}, LEVELS).reset_index()}, REGIONS),
        (FRAME, {"table": "day,ill\n0,3.0\n1,5.0\n"}),
        (FRAME[1:], {"table": "day,ill\n1,5.0\n"}),
        (by([4, 6]).to_frame("ill"), {"table": "time,ill\n4,3.0\n6,5.0\n"}),
        (by([4, 6], "cycle").to_frame("ill"), {"table": "time,ill\n4,3.0\n6,5.0\n"}),
        (
            by(DAYS.to_period("D")).to_frame("ill"),
            {"table": "date,ill\n2020-03-01,3.0\n2020-03-02,5.0\n"},
        ),
        (pd.DataFrame({"ill": [3, 4, 5, 6]}, LEVELS), REGIONS),
        (
            pd.DataFrame({"ill": [3, 5]}, LEVELS[::2]),
            {"table": "week,region,ill\n0,north,3\n1,north,5\n"},
        ),
        (by(["usual", "new"]).to_frame("cost"), {"cost.usual": 3, "cost.new": 5}),
        *(
            ({"date": DAYS.to_numpy().astype(f"M8[{unit}]"), "y": V}, {"date": list(DATED), "y": V})
            for unit in ("D", "s", "ns")
        ),
    ],
)
def test_a_container_keeps_its_names(outputs, expected):
    assert sent(outputs) == expected


@pytest.mark.parametrize(
    ("value", "why"),
    [
        (by(HOURS), "several times on one day"),
        (by([1, 1]), "twice"),
        (FRAME.assign(day=[0, np.nan]), "times must all be"),
        ([FRAME, FRAME], "list of tables"),
        (object(), "type object"),
        (1j, "complex"),
    ],
)
def test_what_cannot_be_passed_on_is_named(value, why):
    reply = sent({"x": 1, "y": value})
    [left] = reply.pop("request_unused")
    assert reply == {"x": 1}
    assert (left["what"], left["matters"]) == ("the output 'y'", True)
    assert why in left["why"]


@pytest.mark.parametrize(
    "outputs", [{"date": HOURS, "y": V}, by(HOURS).to_frame("y"), {"y": by(HOURS)}, by([0, 1]), V]
)
def test_a_run_fails_if_nothing_can_be_read(outputs):
    with pytest.raises(Unreadable, match="cannot be used"):
        sent(outputs)


def test_a_filtered_column_follows_the_times_beside_it():
    reply = sent({"time": by([7, 9]), "y": by([7, 9])})
    assert reply == {"time": V, "y": V}


def test_other_libraries_are_known_by_their_attributes():
    polars, xarray = pytest.importorskip("polars"), pytest.importorskip("xarray")
    frame = polars.DataFrame({"date": DAYS.date.tolist(), "ill": V})
    assert sent({"trace": frame, "y": frame["ill"]}) == {"ill": DATED, "y": V}
    ill = xarray.DataArray(V, {"time": DAYS})
    assert sent(xarray.Dataset({"ill": ill, "total": ill.sum()})) == {"ill": DATED, "total": 8}
    assert written("observations", frame) == ["date,ill", "2020-03-01,3.0", "2020-03-02,5.0"]
    assert written("observations", ill.rename("ill"))[:2] == ["time,ill", "2020-03-01,3.0"]


def simulate(model, **keys):
    keys = {"points": {"a": 1}, "inputs": {"a": (0, 9)}, "series": True} | keys
    return winnow.simulate(model, threads=1, progress=False, **keys)


@pytest.mark.filterwarnings("error::winnow.StudyWarning")
def test_the_program_reads_them_at_their_times():
    frame, series = FRAME, by(range(2), "time")
    runs = simulate(lambda *_: {"y": series, "trace": frame, "cost": {"new": 2}, "z": [4, 6]})
    expected = {"y[0]": 3, "y[1]": 5, "ill[0]": 3, "ill[1]": 5, "cost.new": 2, "z[2]": 6}
    assert runs.iloc[0][list(expected)].to_dict() == expected
    assert not [name for name in runs if name.startswith("request")]
    assert simulate(lambda *_: {"day": [0, 1], "y": [3, 5]})["y[0]"][0] == 3
    days = DAYS.to_numpy()
    runs = simulate(lambda *_: {"date": days, "y": [3, 5], "z": pd.Series([4, 6], days)})
    assert list(runs.iloc[0][["y[2020-03-02]", "z[2020-03-01]"]]) == [5, 4]


def test_a_series_of_one_step_is_a_series():
    def model(inputs, seed):
        return {"y": [5, 6, 7][: int(inputs["a"])], "z": np.ones(1), "w": pd.Series([2], [9])}

    runs = simulate(model, points={"a": [3, 1]}, outputs=["y", "z", "w"], after_end="zero")
    assert runs[["y[1]", "y[2]", "y[3]"]].to_numpy().tolist() == [[5, 6, 7], [5, 0, 0]]


def test_the_program_warns_of_what_was_left():
    with pytest.warns(winnow.StudyWarning) as caught:
        simulate(
            lambda *_: {"time": [0, 1, 2], "y": [3, 5], "fit": object()},
            points={"a": 1, "price": 100},
        )
    text = " ".join(str(one.message) for one in caught)
    assert all(word in text for word in ("'y'", "'fit'", "argument 'points'", "price")), text


def test_when_every_run_fails_the_error_is_the_first_message():
    with pytest.raises(winnow.StudyError, match=r"^all 2 runs failed\. The first: [^,]*NaN"):
        simulate(lambda *_: {"y": np.nan}, points={"a": [1, 2]}, outputs="y")


def written(argument, table):
    with arguments_in(Path("given")) as arguments:
        return Path(arguments.table(argument, table)).read_text().splitlines()


@pytest.mark.parametrize(
    ("argument", "table", "start"),
    [
        ("observations", by([4, 6]).rename("y"), ["time,y", "4,3.0"]),
        ("observations", by([4, 6], "cycle").to_frame("y"), ["time,y", "4,3.0"]),
        ("observations", by(DAYS.to_period("D")).to_frame("y"), ["date,y", "2020-03-01,3.0"]),
        ("observations", by(DAYS - DAYS[0]).to_frame("y"), ["time,y", "0.0,3.0"]),
        ("observations", FRAME[1:], ["day,ill", "1,5.0"]),
        ("observations", FRAME.set_index("day", drop=False), ["day,ill", "0,3.0"]),
        ("targets", by(["y", "z"]).to_frame("value"), ["name,value", "y,3.0"]),
        ("targets", pd.DataFrame({"name": ["y", "z"], "value": V})[1:], ["name,value", "z,5.0"]),
        ("points", by([4, 6]).to_frame("a"), ["a", "3.0"]),
        ("points", by(["low", "high"]).to_frame("a"), ["index,a", "low,3.0"]),
        ("points", by(["a", "b"]), ["a,b", "3.0,5.0"]),
        ("data", FRAME.to_records(index=False), ["day,ill", "0,3.0"]),
    ],
)
def test_an_index_becomes_the_column_that_it_means(argument, table, start):
    assert written(argument, table)[:2] == start


def test_observations_at_a_time_of_day_need_a_day_each():
    noon = by(DAYS + pd.Timedelta(hours=12)).rename("y")
    assert written("observations", noon) == ["date,y", "2020-03-01,3.0", "2020-03-02,5.0"]
    with pytest.raises(winnow.InputError, match="several times on one day"):
        written("observations", by(HOURS).rename("y"))


def test_constants_keep_their_dates_and_say_what_they_lose():
    with pytest.warns(winnow.StudyWarning, match="index .* 'simulator' is not passed on"):
        assert written("simulator", by(["young", "old"]).rename("size")) == ["size", "3.0", "5.0"]
    with arguments_in(Path("given")) as arguments:
        given = {DAYS[0]: DAYS.to_numpy(), "end": datetime.date(2020, 3, 2)}
        assert arguments.plain("simulator", given) == {
            "2020-03-01": list(DATED),
            "end": "2020-03-02",
        }


@pytest.mark.parametrize(
    "times", [{"day": [1, 2, 3]}, {"date": pd.date_range("2020-03-02", periods=3)}]
)
def test_a_series_that_may_start_at_time_0_is_doubted(tmp_path, times):
    with pytest.warns(winnow.StudyWarning, match="the model gives one value more"):
        winnow.run(
            lambda inputs, seed: {"ill": [inputs["start"] * 0.9**day for day in range(4)]},
            inputs={"start": (5, 20)},
            observations={"file": pd.DataFrame(times | {"ill": [9, 8, 7]}), "sd": 1},
            start_date="2020-03-01",
            simulator={"deterministic": True},
            method="posterior",
            out=tmp_path,
        )
