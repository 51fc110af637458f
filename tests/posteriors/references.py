"""Exact posteriors, by importance sampling of the exact likelihood in two independent halves."""
import hashlib
import inspect
import json
import math
import os
import tempfile
from pathlib import Path

import numpy as np

from judge import compare, describe
from proposals import effective_size, normalised

HERE = Path(__file__).parent
SHARED_SOURCES = ("judge", "likelihoods", "noise", "priors", "problem", "proposals", "references",
                  "ridge")
HALF_EFFECTIVE_SIZE = 10_000
BATCH = 20_000
MOST_BATCHES = 100
# The halves may differ by this share of what the judge allows a study.
HALVES_TOLERANCE = 0.5
FIT_CANDIDATES = 5000
REMARKABLE_P_VALUE = 0.05


class UnsoundReference(Exception):
    pass


def chi_square_tail(value, degrees):
    """The chance of a larger chi-square, by the series for the incomplete gamma function."""
    shape, half = degrees / 2, max(value / 2, 1e-300)
    terms = ((shape + n) * math.log(half) - half - math.lgamma(shape + n + 1)
             for n in range(int(2 * half) + 100))
    return max(0, 1 - sum(map(math.exp, terms)))


def exact_draws(problem, random):
    """Equally weighted draws in random order, and the effective size that they came from."""
    draw = problem.proposal(problem, random)
    batches, log_weights = [], np.empty(0)
    for _ in range(MOST_BATCHES):
        points, logs = draw(BATCH)
        batches.append(points)
        log_weights = np.append(log_weights, sum(problem.log_densities(points)) - logs)
        size = effective_size(log_weights)
        if size >= HALF_EFFECTIVE_SIZE:
            ticks = (np.arange(BATCH) + random.random()) / BATCH
            kept = np.searchsorted(np.cumsum(normalised(log_weights)), ticks)
            return np.concatenate(batches)[random.permutation(kept)], size
    raise UnsoundReference(f"The reference of {problem.name} has an effective size of {size:.0f}.")


def fit_p_value(problem, points):
    """That of the best fit's chi-square. With as few targets as inputs, it takes one degree."""
    if not any(prior.discrete for prior in problem.inputs.values()):
        # With many inputs no draw is near the best fit, but their mean is.
        points = np.vstack([points, points.mean(0)])
    logs, squares = problem.scores(points)
    degrees = max(len(problem.outputs) - len(problem.inputs), 1)
    return chi_square_tail(squares[logs.argmax()], degrees)


def compute(problem):
    halves, sizes = zip(*(exact_draws(problem, np.random.default_rng(seed)) for seed in (1, 2)))
    worst = compare(*(describe(problem, half) for half in halves))[0]
    if worst.share_of_limit > HALVES_TOLERANCE:
        raise UnsoundReference(f"The halves of the reference of {problem.name} differ: {worst}.")
    points = np.concatenate(halves)
    p_value = fit_p_value(problem, points[:FIT_CANDIDATES])
    if (p_value > REMARKABLE_P_VALUE) == problem.misspecified:
        raise UnsoundReference(f"The best fit to the data of {problem.name} has p = {p_value:.2g}.")
    return {"statistics": describe(problem, points), "effective_size": sum(sizes),
            "fit_p_value": p_value}


def cache_file(problem):
    """Its name changes with any source that the reference depends on."""
    sources = [HERE / f"{name}.py" for name in SHARED_SOURCES]
    sources.append(Path(inspect.getsourcefile(problem.model)))
    digest = hashlib.sha256(np.__version__.encode() + problem.data.tobytes())
    for source in sources:
        digest.update(source.read_bytes())
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "winnow/exact-posteriors" / f"{problem.name}-{digest.hexdigest()[:16]}.json"


def reference(problem):
    """The exact `statistics`, their `effective_size`, and the best fit's `fit_p_value`."""
    file = cache_file(problem)
    if not file.exists():
        text = json.dumps(compute(problem), indent=1)
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile("w", dir=file.parent, delete=False) as partial:
            partial.write(text)
        os.replace(partial.name, file)
    return json.loads(file.read_text())
