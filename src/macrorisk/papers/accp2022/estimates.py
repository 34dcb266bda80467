"""Table 3: the estimates of both specifications, with bootstrap standard errors."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.papers.accp2022.model import SPECIFICATIONS, calvo
from macrorisk.pipeline.job import Job
from macrorisk.reporting.exhibits import Score, Table

_DESCRIPTIONS = {
    "beta": "β, discount factor",
    "b": "b, habit",
    "sigma": "σ, curvature of utility",
    "alpha": "α, timing attitude",
    "phi_K": "Investment adjustment cost",
    "phi_P": "Price adjustment cost",
    "xi": "ξ, equivalent Calvo parameter",
    "theta_ss": "θ, elasticity of substitution",
    "zeta_Pi": "Response to inflation",
    "zeta_dY": "Response to output growth",
    "Pi_ss": "Steady-state inflation",
    "rho_s": "Persistence of uncertainty",
    "sigma_s": "Volatility of uncertainty",
    "rho_a": "Persistence of demand",
    "sigma_a": "Volatility of demand",
    "rho_Z": "Persistence of technology",
    "sigma_Z": "Volatility of technology",
    "rho_th": "Persistence of the markup shock",
    "sigma_th": "Volatility of the markup shock",
}


def table3(job: Job) -> Table:
    rows, scores, columns, notes = [], [], {}, []
    estimated = [name for name in _DESCRIPTIONS if name in (*job.settings["estimation"]["bounds"], "xi")]
    for specification, model in SPECIFICATIONS.items():
        summary, draws = job.load(specification), [draw[specification] for draw in job.load("bootstrap")]
        search = summary["searches"][summary["start"]]
        values, start = _with_calvo(search["parameters"]), _with_calvo(model.parameters)
        errors = pd.DataFrame([_with_calvo(draw["parameters"]) for draw in draws]).std()
        doubt = "" if search["converged"] else "the search stopped at its limit of iterations."
        for name in estimated:
            rows.append((specification, name, values[name], errors[name], start[name]))
            noise = errors[name] / np.sqrt(2 * (len(draws) - 1))
            scores.append(
                Score(f"{specification} {name}", values[name], note=_origin(summary), uninformative=doubt)
            )
            scores.append(Score(f"{specification} s.e. of {name}", errors[name], noise, uninformative=doubt))
        objectives = [f"{sum(summary[point].values()):.0f}" for point in ("at_estimate", "at_published")]
        for heading, numbers, last in (
            ("Estimate", values, objectives[0]),
            ("S.e.", errors, ""),
            ("Published", start, objectives[1]),
        ):
            columns[specification.capitalize(), heading] = [
                *(_significant(numbers[name], 2 if heading == "S.e." else 4) for name in estimated),
                last,
            ]
        notes.append(_account(specification, summary, draws))
    tidy = pd.DataFrame(rows, columns=["specification", "parameter", "estimate", "se", "published"])
    display = pd.DataFrame(columns, index=[*(_DESCRIPTIONS[name] for name in estimated), "Objective"])
    return Table(tidy, display, notes=" ".join(notes), scores=scores)


def _significant(number: float, digits: int) -> str:
    return np.format_float_positional(number, digits, fractional=False, trim="-")


def _with_calvo(parameters: Mapping[str, float]) -> dict[str, float]:
    return {**parameters, "xi": calvo(parameters["phi_P"], parameters["theta_ss"], parameters["beta"])}


def _origin(summary: Mapping[str, Any]) -> str:
    return f"A local minimum, reached from the start {summary['start']!r}."


def _account(specification: str, summary: Mapping[str, Any], draws: list[dict[str, Any]]) -> str:
    """How each search ended."""
    ends = [
        f"from the start {name!r} the objective fell from {search['start_objective']:.0f} "
        f"to {search['objective']:.0f}"
        + (f", with {', '.join(search['at_bounds'])} on a bound" if search["at_bounds"] else "")
        for name, search in summary["searches"].items()
    ]
    return (
        f"{specification.capitalize()}: {'; '.join(ends)}. The table shows the end from "
        f"{summary['start']!r}. Of {len(draws)} bootstrap searches, "
        f"{sum(draw['converged'] for draw in draws)} converged and "
        f"{sum(bool(draw['at_bounds']) for draw in draws)} ended on a bound."
    )
