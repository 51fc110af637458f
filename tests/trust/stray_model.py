"""A model that adds to each reply whatever stray.json holds.

It is a worker (REQUESTS REPLIES), or a program that makes one run (SEED A GAIN).
"""
import json
import os
import random
import sys

with open(os.path.join(os.path.dirname(__file__), "stray.json")) as file:
    STRAY = json.load(file)


def reply(seed, a, gain):
    chance = random.Random(seed)
    days = [1, 2, 3, 4]
    y = [gain * a + day + chance.gauss(0, 0.3) for day in days]
    if "table" in STRAY:
        column, row = STRAY["table"].get("column", [""] * 5), STRAY["table"].get("row", "")
        lines = ["day,y", *(f"{day},{value}" for day, value in zip(days, y))]
        return json.dumps({"table": "\n".join([*map("".join, zip(lines, column)), row])})
    return json.dumps({"y": y} | STRAY.get("keys", {}))


def serve(requests, replies):
    with open(requests) as asked, open(replies, "w", buffering=1) as answers:
        for count, request in enumerate(map(json.loads, asked), 1):
            line = reply(request["seed"], request["inputs"]["a"], request["constants"]["gain"])
            answers.write(line + "\n" + STRAY.get("lines", {}).get(str(count), ""))


if len(sys.argv) == 3:
    serve(*sys.argv[1:])
else:
    print(reply(int(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3])))
