"""Try the cloud solver on every Dynare file in a folder: python -m benchmarks.cloud_survey FOLDER [PATTERN].

Files that cannot be read, have no first-order solution, have no shock, or are linear are counted and passed
over. Many give shocks in percent, which only a linear solution can take, so a failure is tried again at a
hundredth.
"""

import collections
import re
import sys
import time
import warnings
from pathlib import Path

from macrorisk import Model, load_model, solve
from macrorisk.errors import MacroriskError
from macrorisk.solvers.global_solver.cloud.equations import equations_at

CAUSES = {"unit root": "unit root", "fold": "fold", "of their size": "part of the shocks"}


def attempt(model: Model, parameters: dict[str, float]) -> tuple[str, str]:
    """The outcome in a word or two, and the details."""
    started = time.process_time()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = solve(model, "cloud", parameters).diagnostics
        except MacroriskError as error:
            causes = (cause for words, cause in CAUSES.items() if words in str(error))
            return next(causes, "other"), str(error)
    errors = ", ".join(f"{name} {value:.1e}" for name, value in found.items() if name.startswith("euler"))
    details = f"{time.process_time() - started:.2f} s; {errors} " + " ".join(str(w.message) for w in caught)
    return ("solved with a warning" if caught else "solved"), details


def examine(path: Path) -> tuple[str, str]:
    with warnings.catch_warnings(action="ignore"):
        try:
            model = load_model(path)
            moves = solve(model, "linear").impact.any()
        except MacroriskError:
            return "passed over: no first order", ""
        if not moves:
            return "passed over: no shocks", ""
        try:
            equations = equations_at(model, model.local.steady_point(model.parameter_vector()))
        except MacroriskError as error:
            return "not factored", str(error)
    if equations.is_linear and not equations.bounds:
        return "passed over: linear", ""
    outcome, details = attempt(model, {})
    sizes = {name: value for name, value in model.parameters.items() if name.startswith("stderr_")}
    if outcome not in ("solved", "unit root") and max(sizes.values(), default=0) >= 0.1:
        smaller, more = attempt(model, {name: value / 100 for name, value in sizes.items()})
        if smaller == "solved":
            return "solved at a hundredth", f"{more} At full size: {outcome}."
        details += f" At a hundredth: {smaller}. {more}"
    return outcome, details


def main(folder: str, pattern: str = "") -> None:
    tally: collections.Counter[str] = collections.Counter()
    for path in sorted(Path(folder).rglob("*.mod")):
        if re.search(pattern, path.name):
            outcome, details = examine(path)
            tally[outcome] += 1
            print(f"{path.name}: {outcome}. {details}", flush=True)
    print(*(f"{count:3} {outcome}" for outcome, count in sorted(tally.items())), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
