"""The functions of numbers that macros and MATLAB's scalar assignments share."""

import math
import operator
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

from macrorisk.model.syntax import NUMERIC

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_FROM_MATH = "log10 log2 log1p expm1 cbrt erfc sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
FUNCTIONS: dict[str, Callable[..., float]] = {
    **NUMERIC,
    **{name: getattr(math, name) for name in f"{_FROM_MATH} floor ceil trunc gamma lgamma".split()},
    "ln": math.log,
    "fix": math.trunc,
    "gammaln": math.lgamma,
    "power": math.pow,
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "mod": lambda x, y: x % y if y else x,
    "rem": math.fmod,
    "norminv": lambda p, mean=0.0, sd=1.0: NormalDist(mean, sd).inv_cdf(p),
    "logncdf": lambda x, mean=0.0, sd=1.0: NUMERIC["normcdf"](math.log(x), mean, sd),
    "lognpdf": lambda x, mean=0.0, sd=1.0: NUMERIC["normpdf"](math.log(x), mean, sd) / x,
    "log": lambda x: math.log(x),  # Without Python's second argument.
}
