"""scipy's frozen distributions as priors."""

import math
from collections.abc import Mapping
from typing import Any


def is_frozen(value: object) -> bool:
    return type(value).__module__.startswith("scipy.stats") and hasattr(value, "dist")


def as_input(frozen: Any) -> dict[str, Any]:
    """Its prior, and its range if it has both ends."""
    family = frozen.dist.name
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0, "scale": 1} | dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    loc, scale, shape = given["loc"], given["scale"], given[names[0]]
    from_zero = {
        "lognorm": {"name": "log_normal", "meanlog": math.log(scale), "sdlog": shape},
        "gamma": {"name": "gamma", "shape": shape, "scale": scale},
        "expon": {"name": "exponential", "mean": scale},
        "invgamma": {"name": "inverse_gamma", "shape": shape, "scale": scale},
        "halfnorm": {"name": "half_normal", "sd": scale},
        "loguniform": {"name": "log_uniform"},
    }
    anywhere = {
        "norm": {"name": "normal", "mean": loc, "sd": scale},
        "truncnorm": {"name": "normal", "mean": loc, "sd": scale},
        "t": {"name": "student", "mean": loc, "sd": scale, "df": shape},
        "uniform": {"name": "uniform"},
        "beta": {"name": "beta", "alpha": shape, "beta": given.get("b")},
        "triang": {"name": "triangular", "mode": loc + shape * scale},
    }
    known = anywhere | from_zero
    if family not in known or (family in from_zero and loc != 0):
        raise TypeError(
            f"argument 'inputs' holds scipy's {family}"
            + (" with a 'loc' other than 0." if family in known else ".")
            + f" Use one of {', '.join(sorted(known))}, or a table of its draws."
        )
    low, high = frozen.support()
    if family == "truncnorm" and math.isfinite(low) != math.isfinite(high):
        # The other end is so far out that it cuts off nothing.
        low, high = max(low, frozen.ppf(1e-9)), min(high, frozen.isf(1e-9))
    return {"prior": known[family]} | ({"range": [low, high]} if math.isfinite(high - low) else {})


def with_priors_named(given: Any) -> Any:
    """One input, whose whole value or whose `prior` may be a frozen distribution."""
    if is_frozen(given):
        return as_input(given)
    if not isinstance(given, Mapping) or not is_frozen(given.get("prior")):
        return given
    own = as_input(given["prior"])
    if "range" in own and {"range", "lower", "upper", "min", "max"} & set(given):
        raise TypeError(
            "argument 'inputs' gives a range to an input whose prior has ends of its own. Keep one."
        )
    return {**given, **own}
