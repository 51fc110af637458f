"""A worker whose outputs are linear in its inputs, with normal noise.

Tests edit SHIFT in their copy of it, and offset.txt, of which the experiment says nothing.
"""
import json
import os
import random
import sys
import time

SHIFT = 0
NOISE = 0.3


def outputs(values, seed, offset):
    """The noise is drawn day by day, so a later end leaves the earlier days as they were."""
    chance = random.Random(seed)
    level = values["a"] + values.get("base", 0) + values.get("extra", 0) + offset
    days = [(level + day + chance.gauss(0, NOISE), values.get("b", 0) + chance.gauss(0, NOISE))
            for day in range(1, int(values.get("days", 4)) + 1)]
    return {"y": [y for y, z in days], "z": [z for y, z in days]}


def pass_gate(gate):
    """Counts this run in the gate's folder, and waits there while `hold_at_COUNT` exists."""
    with open(f"{gate}/runs", "a") as runs:
        runs.write(".")
        count = runs.tell()
    while os.path.exists(f"{gate}/hold_at_{count}"):
        time.sleep(0.005)


def main(requests, replies):
    with open(os.path.join(os.path.dirname(__file__), "offset.txt")) as file:
        offset = SHIFT + float(file.read())
    with open(requests) as asked, open(replies, "w", buffering=1) as answers:
        for request in map(json.loads, asked):
            if "TOY_GATE" in os.environ:
                pass_gate(os.environ["TOY_GATE"])
            values = request["constants"] | request["inputs"]
            answers.write(json.dumps(outputs(values, request["seed"], offset)) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
