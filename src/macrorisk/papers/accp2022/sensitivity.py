"""What the VAR's troughs and the conditional estimates owe to readings of the paper. Neither is in it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.errors import NoEquilibriumError
from macrorisk.papers.accp2022 import evidence
from macrorisk.papers.accp2022.estimator import Problem, best_search
from macrorisk.papers.accp2022.model import SPECIFICATIONS
from macrorisk.papers.accp2022.plots import STATE_LABELS, title_of
from macrorisk.reporting.exhibits import Score, Table
from macrorisk.seeds import seed_for

_FLAT = 0.05  # Of the objective: under a third of what the free search gains on the conditional one.
_SHOWN = ["b", "phi_K", "phi_P", "theta_ss", "zeta_Pi"]
_TROUGHS = ("output", "investment", "hours")


def var_readings(series: pd.DataFrame, settings: Mapping[str, Any], seed: int) -> Table:
    """Figure 2's troughs with a smaller shock, and then without the sign restrictions too."""
    var = evidence.fit(series, settings, {})
    uncorrected = {"size": np.sqrt(1 - var.coefficients.shape[1] / len(var.residuals))}
    readings = {
        "As in Figure 2": {},
        "Covariance not corrected for degrees of freedom": uncorrected,
        "That, and no sign restrictions": uncorrected | {"signs": {}},
    }
    rows = []
    for reading, change in readings.items():
        for repeat in range(settings["repeats"]):
            found = evidence.estimate(series, settings, seed_for(seed, "rotations", repeat), change)
            lowest = found.responses[found.target].min(axis=1)
            rows += [
                (reading, state, name, lowest[row, var.position(name)])
                for row, state in enumerate(STATE_LABELS)
                for name in _TROUGHS
            ]
    troughs = pd.DataFrame(rows, columns=["reading", "state", "variable", "trough"])
    tidy = troughs.groupby(["reading", "state", "variable"], sort=False)["trough"].agg(
        trough="mean", se="sem"
    )
    display = troughs.pivot_table("trough", "reading", ["state", "variable"], sort=False)
    notes = (
        f"Not in the paper. Troughs of the median target in percent, as means over {settings['repeats']} "
        f"sets of rotations. Their standard errors are at most {tidy['se'].max():.2f}."
    )
    return Table(tidy.reset_index(), display.rename(columns=title_of).rename_axis(index=None), 2, notes)


def estimates(
    found: Mapping[str, np.ndarray],
    settings: Mapping[str, Any],
    accounts: Mapping[str, Mapping[str, Any]],
    factors: Sequence[float],
    seed: int,
) -> Table:
    """Repeat the conditional search under other settings, and with each held parameter times ``factors``."""
    rows: dict[tuple[str, str], dict[str, float]] = {}
    scores = []
    for specification, account in accounts.items():
        best = best_search(account, "conditional")["parameters"]
        problem = Problem(found, settings, specification, seed)
        paper = {name: SPECIFICATIONS[specification].parameters[name] for name in settings["fixed"]}
        other_rates = "annual" if settings["rates"] == "quarterly" else "quarterly"
        ends = {
            "As in Table 3": _end(problem, best),
            "Other random numbers": _end(
                Problem(found, settings, specification, seed_for(seed, "other")), best
            ),
            f"With {other_rates} rates": _end(
                Problem(found, {**settings, "rates": other_rates}, specification, seed), best
            ),
            "With the paper's leverage": _end(problem, best | paper),
        }
        for name in settings["held"]:
            moved = {
                f"{name} × {factor}": _end(problem, best | {name: factor * best[name]}) for factor in factors
            }
            rises = (
                np.array([end["objective"] for end in moved.values()]) / ends["As in Table 3"]["objective"]
                - 1
            )
            scores.append(
                Score(f"{specification} objective is flat in {name}", bool(factors and rises.max() < _FLAT))
            )
            ends |= moved
        rows |= {(specification.capitalize(), case): end for case, end in ends.items()}
    wide = pd.DataFrame.from_dict(rows, orient="index")
    notes = (
        "Not in the paper. Where the conditional search ends from Table 3's estimates, and the trough of "
        "output there in each state, in percent. The objective counts as flat in a held parameter if no move "
        f"shown raises its minimum by {_FLAT:.0%}. Blanks mean that the solver fails at the search's start, "
        "or at its end if begun afresh."
    )
    tidy = wide.rename_axis(["specification", "case"]).reset_index()
    return Table(tidy, wide.rename_axis(["panel", None]), 2, notes, scores)


def _end(problem: Problem, start: Mapping[str, float]) -> dict[str, float]:
    end = {"objective": np.nan}
    with suppress(NoEquilibriumError):
        search = problem.search(start, "conditional")
        end = {"objective": search.objective} | {name: search.parameters[name] for name in _SHOWN}
        end |= zip(("recession", "expansion"), problem.output_troughs(search.parameters), strict=True)
    return end
