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
SHARED_SOURCES = ("judge", "likelihoods", "noise", "priors", "problem", "proposals", "references")
HALF_EFFECTIVE_SIZE = 10_000
BATCH = 20_000
MOST_BATCHES = 100
# The halves may differ by this share of what the judge allows a study.
HALVES_TOLERANCE = 0.5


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


def compute(problem):
    halves, sizes = zip(*(exact_draws(problem, np.random.default_rng(seed)) for seed in (1, 2)))
    worst = compare(*(describe(problem, half) for half in halves))[0]
    if worst.share_of_limit > HALVES_TOLERANCE:
        raise UnsoundReference(f"The halves of the reference of {problem.name} differ: {worst}.")
    points = np.concatenate(halves)
    logs, squares = problem.scores(points[:BATCH // 4])
    degrees = len(problem.outputs) - len(problem.inputs)
    # With many inputs no draw is near the best fit, but then their mean is.
    at_mean = problem.scores(points.mean(0)[None]) if not any(
        prior.discrete for prior in problem.inputs.values()) else ([-np.inf], [np.nan])
    best = np.append(squares, at_mean[1])[np.append(logs, at_mean[0]).argmax()]
    return {"statistics": describe(problem, points), "effective_size": sum(sizes),
            "fit_p_value": chi_square_tail(best, degrees) if degrees > 0 else None}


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
