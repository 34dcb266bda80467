"""The approximation's dependence on the scaling of the equations, and its Euler errors."""

from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.errors import NoEquilibriumError
from macrorisk.papers.accp2022.business_cycle import BURN_IN, draw_shocks
from macrorisk.papers.accp2022.experiments import Experiment, Setup, asymmetry, averaged, troughs
from macrorisk.papers.accp2022.model import BENCHMARK, SPECIFICATIONS
from macrorisk.papers.accp2022.plots import title_of
from macrorisk.reporting.exhibits import Score, Table
from macrorisk.seeds import seed_for
from macrorisk.solvers.perturbation.accuracy import euler_errors, visited_arguments

_METHODS: dict[str, dict[str, Any]] = {
    "second order": {"solver": "second-order"},
    "third order": {"solver": "third-order"},
    "fourth order": {"solver": "fourth-order"},
    "risky": {},
}
_EULER = ("consumption_euler", "fisher", "capital_euler", "phillips")
_SCALINGS = {
    "As written, without units": {},
    "Capital Euler equation times q": {"capital_euler": "q"},
    "Euler equations and Phillips curve times marginal utility": dict.fromkeys(_EULER, "lam"),
    "Bond Euler equations over the policy rate": dict.fromkeys(_EULER[:2], "1/R"),
    "Phillips curve times output": {"phillips": "Y"},
    "Phillips curve over the elasticity": {"phillips": "1/theta"},
    "Certainty equivalent in levels": {"certainty_equivalent": "CE^(1 - alpha)"},
}
#: The errors leave out the shock processes, which are exact, and the equity block, which has no feedback.
_CONDITIONS = list(takewhile(lambda label: label != "dividends", BENCHMARK.equations))
_BATCHES = 10


def scaling(setup: Setup) -> Table:
    cases: dict[tuple[str, str], dict[str, Any]]
    cases = {("Risky steady state", label): {"multipliers": scales} for label, scales in _SCALINGS.items()}
    cases |= {
        ("Deterministic steady state", title_of(name)): _METHODS[name]
        for name in ("third order", "fourth order")
    }
    rows: list[tuple[Any, ...]] = []
    output = {}
    for (point, label), options in cases.items():
        try:
            responses = Experiment(setup, **options).responses()
        except NoEquilibriumError:
            rows += [(point, label, name, np.nan, np.nan, np.nan) for name in ("output", "investment")]
            continue
        output[label] = responses["output"]
        for name in ("output", "investment"):
            gap = averaged("", np.subtract(*responses[name].min(axis=2).T))
            rows.append((point, label, name, *troughs(responses[name]), gap.se))
    tidy = pd.DataFrame(rows, columns=["point", "form", "variable", "recession", "expansion", "gap_se"])
    wide = tidy.set_index(["point", "form", "variable"])[["recession", "expansion"]]
    shown = {
        title_of(name): wide.xs(name, level="variable").rename(columns=title_of)
        for name in ("output", "investment")
    }
    reversed_by = [label for label in _SCALINGS if label in output and np.greater(*troughs(output[label]))]
    scores = [
        Score(
            "at the standard third order, uncertainty has the same effect on output in every state",
            asymmetry(output["Third order"]) < 1e-8,
        ),
        Score(
            "at the standard fourth order, uncertainty lowers output more in recessions",
            bool(np.less(*troughs(output["Fourth order"]))),
        ),
        Score(
            "the risky solution lowers output more in recessions however the model's equations are scaled",
            not reversed_by,
            note=f"{len(reversed_by)} of {len(_SCALINGS)} equivalent forms reverse it.",
        ),
        Score("the forms agree as risk vanishes", _forms_agree_without_risk(setup)),
    ]
    notes = (
        "Troughs after an uncertainty shock of one standard deviation, in percent. All the forms describe "
        "the same economy, and standard perturbation gives one answer for all. A blank row has no risky "
        "steady state that the solver can find. The gap in output has a standard error of at most "
        f"{tidy['gap_se'][::2].max():.3f}."
    )
    return Table(tidy, pd.concat(shown, axis=1).rename_axis(["panel", None]), 2, notes, scores)


def _forms_agree_without_risk(setup: Setup) -> bool:
    """Whether the gap between two forms' rules shrinks with the shocks' variance, as one due to risk must."""
    parameters = {**BENCHMARK.parameters, **setup.benchmark}

    def gap(scale: float) -> float:
        smaller = {name: scale * parameters[name] for name in ("sigma_a", "sigma_Z", "sigma_th")}
        written, scaled = (
            Experiment(setup, changes=smaller, multipliers=form).solution.policy
            for form in list(_SCALINGS.values())[:2]
        )
        return float(np.abs(written - scaled).max())

    return gap(0.01) < gap(1.0) / 1000  # The variances fall by 10,000.


def accuracy(setup: Setup, quarters: int) -> Table:
    shocks = draw_shocks(quarters, seed_for(setup.seed, "accuracy"))
    rows, overall = [], {}
    for specification, model in SPECIFICATIONS.items():
        solutions = {
            method: Experiment(setup, model, **options).solution for method, options in _METHODS.items()
        }
        arguments = visited_arguments(solutions["third order"], shocks)[:, BURN_IN:]
        for method, solution in solutions.items():
            errors = pd.DataFrame(euler_errors(solution, arguments))[_CONDITIONS]
            # The model writes it as a difference of two Euler equations; this is 1 = R E[M/Pi] again.
            errors["fisher"] += errors["consumption_euler"]
            errors = 100 * errors.abs().assign(all=errors.abs().mean(axis=1, skipna=False))
            rows += [
                (specification, method, label, error) for label, error in errors.mean(skipna=False).items()
            ]
            batches = np.array([batch.mean() for batch in np.array_split(errors["all"].to_numpy(), _BATCHES)])
            overall[specification, method] = averaged(f"{specification} {method}", batches)
    tidy = pd.DataFrame(rows, columns=["specification", "method", "equation", "error"])
    scores = list(overall.values())
    for specification in SPECIFICATIONS:
        risky, third, fourth = (
            overall[specification, name].value for name in ("risky", "third order", "fourth order")
        )
        scores += [
            Score(
                f"with {specification} preferences the risky solution is more accurate than the third order",
                bool(risky < third),
            ),
            Score(
                f"with {specification} preferences the fourth order beats the third and the risky solution",
                bool(fourth < min(risky, third)),
            ),
        ]
    shown = tidy[tidy["equation"].isin(["certainty_equivalent", *_EULER, "all"])]
    display = shown.pivot_table("error", ["specification", "equation"], "method", sort=False, dropna=False)
    display = display.rename(index=title_of, columns=title_of).rename_axis(["panel", None])
    notes = (
        "Mean absolute errors in percent of each equation's left side at the steady state, or of one for "
        "the Phillips curve, at states simulated from the standard third order. The last row of each panel "
        f"averages the {len(_CONDITIONS)} equilibrium conditions outside the shock processes and the equity "
        "block."
    )
    return Table(tidy, display, 2, notes, scores)
