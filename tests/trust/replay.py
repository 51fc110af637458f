"""A model that gives a plugin's recorded runs again, by any way in and in any shape of series.

As a program: replay.py WAY SHAPE ARGUMENT...
"""
import datetime
import json
import os
import sys

START = datetime.date(2020, 2, 26)
INPUTS = {"r0": {"range": [2, 8], "scale": "log"}, "susceptible": [0.6, 1], "latent_days": 1,
          "days_before_bed": 1, "days_in_bed": 3, "first_day": 0}


def key_of(inputs, seed):
    return [int(seed), *(float(inputs[name]) for name in INPUTS)]


def recorded(file, inputs, seed):
    """The days, the series and the plain output of the run with these inputs and this seed.

    Any other run gets a series of ones, since winnow may make trial runs of its own.
    """
    with open(file) as text:
        record = json.load(text)
    key = key_of(inputs, seed)
    found = (run for run in record["runs"] if run["key"] == key)
    run = next(found, {"in_bed": [1] * len(record["days"]), "ill": 1})
    return record["days"], run["in_bed"], run["ill"]


def dates(days):
    return [str(START + datetime.timedelta(day)) for day in days]


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns))])


def beside(name):
    return lambda days, y, ill: {name: days, "in_bed": y, "ill": ill}


def records(days, y):
    return [{"day": day, "in_bed": value} for day, value in zip(days, y)]


def columns(days, y, ill):
    return {f"in_bed[{day}]": value for day, value in zip(days, y)} | {"ill": ill}


# A shape gives either text, or what is to be written as JSON.
SHAPES = {
    **{f"{name} beside": beside(name) for name in ("time", "t", "day", "step", "Day")},
    "date beside": lambda days, y, ill: {"in_bed": y, "ill": ill, "date": dates(days)},
    "map from days": lambda days, y, ill: {"in_bed": dict(zip(days, y)), "ill": ill},
    "map from dates": lambda days, y, ill: {"in_bed": dict(zip(dates(days), y)), "ill": ill},
    "records": lambda days, y, ill: records(days, y),
    "named records": lambda days, y, ill: {
        "in_bed": [{"day": day, "value": value} for day, value in zip(days, y)], "ill": ill},
    "a key for each day": columns,
    "name=value": lambda *run: " ".join(f"{key}={value}" for key, value in columns(*run).items()),
    "table in JSON": lambda days, y, ill: {"table": table("day,in_bed", days, y)},
    "table": lambda days, y, ill: table("day,in_bed", days, y),
    "table by date": lambda days, y, ill: table("in_bed,date", y, dates(days)),
    "plain list": lambda days, y, ill: {"in_bed": y, "ill": ill},
    "days backwards": lambda days, y, ill: beside("time")(days[::-1], y[::-1], ill),
    "map backwards": lambda days, y, ill: {"in_bed": dict(zip(days[::-1], y[::-1])), "ill": ill},
    "a day too many": lambda days, y, ill: beside("time")([*days, 99], y, ill),
    "a day twice": lambda days, y, ill: beside("time")([days[0], *days], [y[0], *y], ill),
    "days as text": lambda days, y, ill: beside("time")(list(map(str, days)), y, ill),
    "pairs": lambda days, y, ill: {"in_bed": list(zip(days, y)), "ill": ill},
    "nested lists": lambda days, y, ill: {"in_bed": {"day": days, "value": y}, "ill": ill},
    "nested records": lambda days, y, ill: {"daily": records(days, y), "ill": ill},
}
RECORD = os.path.join(os.path.dirname(__file__), "record.json")


def reply(shape, inputs, seed):
    outputs = SHAPES[shape](*recorded(RECORD, inputs, seed))
    return outputs if isinstance(outputs, str) else json.dumps(outputs)


def program(shape, seed, *inputs):
    print(reply(shape, dict(zip(INPUTS, inputs)), seed))


def worker(shape, requests, replies):
    with open(requests) as asked, open(replies, "w", buffering=1) as answers:
        for request in map(json.loads, asked):
            answers.write(reply(shape, request["inputs"], request["seed"]) + "\n")


def table_of_runs(file, shape, points):
    """A CSV table of the runs at these points, each of which has its inputs and its seed."""
    lines = []
    for point in points:
        days, y, ill = recorded(file, point, point["seed"])
        given = {name: point[name] for name in (*INPUTS, "seed")}
        lines += [given | columns(days, y, ill)] if shape == "a column for each day" else [
            given | record for record in records(days, y)]
    return "".join(",".join(map(str, cells)) + "\n"
                   for cells in [lines[0], *(line.values() for line in lines)])


def batch(shape, inputs, outputs):
    with open(inputs) as asked, open(outputs, "w") as answers:
        header, *rows = (line.strip().split(",") for line in asked)
        answers.write(table_of_runs(RECORD, shape, [dict(zip(header, row)) for row in rows]))


if __name__ == "__main__":
    {"program": program, "worker": worker, "batch": batch}[sys.argv[1]](*sys.argv[2:])
