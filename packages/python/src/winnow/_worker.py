"""Makes runs until told to stop: python _worker.py MODEL FOLDER REQUESTS REPLIES.

It imports nothing of the package, so that it starts quickly.
"""

import json
import math
import os
import pickle
import random
import sys
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def plain(value: Any) -> Any:
    """What JSON makes of numpy's values, dates and other sequences."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return value.isoformat()[:10] if hasattr(value, "isoformat") else list(value)


def without_gaps(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: without_gaps(item) for key, item in value.items()}
    if isinstance(value, list):
        return [without_gaps(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


encode = json.JSONEncoder(default=plain, allow_nan=False).encode


def reply_for(outputs: Any) -> str:
    if hasattr(outputs, "columns"):
        if outputs.index.name is None and outputs.index.dtype.kind == "M":
            outputs = outputs.rename_axis("date")
        named = outputs.index.name is not None and outputs.index.name not in outputs.columns
        return encode({"table": outputs.to_csv(index=named)})
    if hasattr(outputs, "to_dict"):
        outputs = outputs.to_dict()
    if not isinstance(outputs, Mapping):
        kind = type(outputs).__name__
        return encode({"failure": f"the model returned a {kind}. Return a dict or a data frame."})
    try:
        return encode(dict(outputs))
    except ValueError:
        return encode(without_gaps(json.loads(json.dumps(dict(outputs), default=plain))))


def make_run(model: Any, request: dict[str, Any]) -> str:
    seed = request["seed"]
    random.seed(seed)
    if generator := sys.modules.get("numpy.random"):
        generator.seed(seed)
    try:
        return reply_for(model(request["constants"] | request["inputs"], seed))
    except Exception as problem:
        below = problem.__traceback__ and problem.__traceback__.tb_next
        return encode({"failure": "".join(traceback.format_exception(None, problem, below))})


def main(file: str, folder: str, requests: str, replies: str) -> None:
    os.chdir(folder)
    with Path(file).open("rb") as saved:
        sys.path[:] = pickle.load(saved)[0]
        # Loaded now, since a run that was the first to import it would find it unseeded.
        __import__("numpy.random")
        model = pickle.load(saved)
    with Path(requests).open("rb") as asked, Path(replies).open("w") as answers:
        for line in asked:
            answers.write(make_run(model, json.loads(line)) + "\n")
            answers.flush()


if __name__ == "__main__":
    main(*sys.argv[1:])
