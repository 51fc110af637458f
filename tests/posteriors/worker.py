"""Serves a problem's model to winnow: worker.py PROBLEM REQUESTS REPLIES."""
import json
import sys

import numpy as np

from problems import PROBLEMS


def reply(problem, request):
    # An estimated error is an input that the model does not get.
    x = {name: problem.inputs[name].read(value) for name, value in request["inputs"].items()}
    values = problem.run(x, np.random.default_rng(request["seed"]))
    if not np.isfinite(values).all():
        return {"failure": "the model has no solution here"}
    outputs = {"request_seed": request["seed"]}
    for name, value in zip(problem.outputs, values.tolist()):
        if "[" in name:
            outputs.setdefault(name.partition("[")[0], []).append(value)
        else:
            outputs[name] = value
    return outputs


def main(name, requests_path, replies_path):
    with open(requests_path) as requests, open(replies_path, "w") as replies:
        for line in requests:
            print(json.dumps(reply(PROBLEMS[name], json.loads(line))), file=replies, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
