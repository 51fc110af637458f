"""Whether draws have the same joint distribution as a reference's."""
from dataclasses import dataclass

import numpy as np

LOG_LIKELIHOOD = "log-likelihood"
# The largest error of each kind in an accurate study. A mean's is in reference sds, that of an sd
# or an interquartile range is relative, and that of a probability is absolute.
LIMITS = {"mean": 0.15, "sd": 0.1, "iqr": 0.2, "probability": 0.05}


@dataclass
class Error:
    kind: str
    quantity: str
    size: float

    @property
    def share_of_limit(self):
        return abs(self.size) / LIMITS[self.kind] if np.isfinite(self.size) else np.inf

    def __str__(self):
        return f"{self.kind} of {self.quantity} {self.size:+.2f}"


def describe(problem, points):
    """The statistics of equally weighted points, by kind and then by quantity."""
    logs = problem.log_densities(points)[1]
    possible = np.isfinite(logs)
    x = problem.named(points)
    quantities = {name: x[name] for name, prior in problem.inputs.items() if not prior.words}
    quantities |= {name: function(x) for name, function in problem.derived.items()}
    if problem.predictions:
        outputs = problem.model(problem.named(points[possible]))
        quantities |= {name: outputs[:, problem.outputs.index(name)]
                       for name in problem.predictions}
    events = {name: holds(x) for name, holds in problem.modes.items()}
    events["an impossible point"] = ~possible
    for name, prior in problem.inputs.items():
        for value in range(prior.low, prior.high + 1) if prior.discrete else ():
            events[f"{name} = {prior.words[value] if prior.words else value}"] = x[name] == value
    quantities[LOG_LIKELIHOOD] = logs[possible] if possible.any() else np.array([np.nan])
    lower, upper = np.quantile(quantities[LOG_LIKELIHOOD], [0.25, 0.75])
    scales = {name: values.std() for name, values in quantities.items()}
    # A few draws rule these sds, so the interquartile range and the probabilities stand for them.
    unsteady = {LOG_LIKELIHOOD, *(name for name, prior in problem.inputs.items() if prior.discrete)}
    return {"mean": {name: values.mean() for name, values in quantities.items()},
            "scale": scales,
            "sd": {name: sd for name, sd in scales.items() if name not in unsteady},
            "iqr": {LOG_LIKELIHOOD: upper - lower},
            "probability": {name: values.mean() for name, values in events.items()}}


def compare(found, exact):
    """The errors of one description against another, the worst first."""
    errors = [Error("mean", name, (found["mean"][name] - mean) / exact["scale"][name])
              for name, mean in exact["mean"].items()]
    errors += [Error(kind, name, found[kind][name] / spread - 1)
               for kind in ("sd", "iqr") for name, spread in exact[kind].items()]
    errors += [Error("probability", name, found["probability"][name] - probability)
               for name, probability in exact["probability"].items()]
    return sorted(errors, key=lambda error: -error.share_of_limit)


def is_accurate(errors):
    return all(error.share_of_limit <= 1 for error in errors)
