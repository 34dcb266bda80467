"""The one rule that says whether a score agrees with what was published."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from macrorisk.errors import InputError
from macrorisk.reporting.published import Published, rounding

_CLOSE = 0.10
_STANDARD_ERRORS = 3
_EXACT_NOISE = 0.5  # With three standard errors beyond this share of the size, a match is only close.
#: For each scale, the size of a published value p, of which a close match misses at most a tenth.
_SIZES: dict[str, Callable[[float], float]] = {
    "relative": abs,
    "log": lambda p: 1.0,
    "log10": lambda p: 1 / math.log(10),
    "gross": lambda p: abs(p - 1),
    "share": lambda p: min(p, 1 - p),
    "percent-share": lambda p: min(p, 100 - p),
    "correlation": lambda p: (1 - p**2) / 2,  # A tenth of this is 0.05 in Fisher's z.
    "digits": abs,
}


class Verdict(NamedTuple):
    """A status, ``exact`` or ``close`` for a match, and why if it is ``not-run``."""

    status: str
    agreement: str = ""
    reason: str = ""


def judge(entry: Published, score: Mapping[str, Any]) -> Verdict:
    """The verdict on ``score``, which has the fields of a ``Score``.

    A number is *exact* within its rounding plus three Monte Carlo standard errors, of both sides. It is
    *close* inside the paper's interval if one is printed, and otherwise within a tenth of its size on its
    scale. If only noise that exceeds that size makes the match, the run is too small to tell.
    """
    if score["uninformative"]:
        return Verdict("not-run", reason=f"Not informative: {score['uninformative']}")
    value = score["value"]
    if entry.kind == "finding":
        if not isinstance(value, bool):
            raise InputError(f"the finding {entry.item!r} of {entry.exhibit} must be scored True or False.")
        return Verdict("match") if value else Verdict("differs")
    low = float(entry.low) - rounding(entry.low) if entry.low else -math.inf
    high = float(entry.high) + rounding(entry.high) if entry.high else math.inf
    if not low <= value <= high:
        return Verdict("differs")
    if not entry.published:  # "Less than" or "between" says no more than that.
        return Verdict("match", "close")
    published, digits = float(entry.published), rounding(entry.published)
    size = _SIZES[entry.scale](published) if entry.scale in _SIZES else float(entry.scale) / _CLOSE
    gap, own_noise = abs(value - published), _STANDARD_ERRORS * (score["se"] or 0.0)
    noise = math.hypot(own_noise, _STANDARD_ERRORS * float(entry.se or 0))
    if gap <= digits or (gap <= digits + noise and noise <= max(_EXACT_NOISE * size, 2 * digits)):
        return Verdict("match", "exact")
    if entry.low or entry.high or (gap <= _CLOSE * size and entry.scale != "digits"):
        return Verdict("match", "close")
    if not gap <= digits + noise:
        return Verdict("differs")
    if own_noise > max(size, 10 * digits, 2 * _STANDARD_ERRORS * float(entry.se or 0)):
        reason = "Not informative: three standard errors exceed the value. Run at a larger scale."
        return Verdict("not-run", reason=reason)
    return Verdict("match", "close")
