"""A model's priors as lines of ``estimated_params``. Being of a higher layer, they go by ``family``."""

import math
from typing import Any

_SHAPES = {
    "normal": "normal_pdf",
    "beta": "beta_pdf",
    "gamma": "gamma_pdf",
    "inverse gamma": "inv_gamma2_pdf",
    "inverse gamma (variance)": "inv_gamma_pdf",
    "Weibull": "weibull_pdf",
    "flat": "uniform_pdf",
}


def prior_fields(prior: Any, value: float) -> str | None:
    """All of a line after the name, starting at ``value`` if it may. None if Dynare has no such prior."""
    family = getattr(getattr(prior, "base", prior), "family", None)
    if family not in _SHAPES:
        return None
    low, high = prior.support
    mean, sd = float(prior.mean), float(prior.sd)
    inside = (low + high) / 2 if math.isfinite(high - low) else low + 1 if low > -math.inf else high - 1
    start = next(x for x in (value, mean, inside) if low < x < high)
    bounds = [prior.lower, prior.upper] if family != "flat" and prior.support != prior.domain else []
    if family == "flat":
        numbers = [None, None, low, high]
    elif prior.family == "shifted":
        numbers = [mean, sd, *prior.domain[: 2 if family == "beta" else 1]]
    else:
        numbers = [mean, sd]
    texts = ["" if x is None else repr(float(x)).replace("inf", "Inf") for x in (start, *bounds, *numbers)]
    texts.insert(1 + len(bounds), _SHAPES[family])
    return ", ".join(texts)
