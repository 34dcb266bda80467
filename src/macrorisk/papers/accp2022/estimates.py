"""Table 3: the estimates of both specifications, with bootstrap standard errors."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.papers.accp2022.model import SPECIFICATIONS, calvo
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


def table3(
    summaries: Mapping[str, Mapping[str, Any]],
    bootstrap: Sequence[Mapping[str, Any]],
    settings: Mapping[str, Any],
) -> Table:
    """From each specification's search, the ``bootstrap`` searches, and the ``estimation`` settings."""
    rows, scores, columns, notes = [], [], {}, []
    estimated = [name for name in _DESCRIPTIONS if name in (*settings["bounds"], "xi")]
    if fixed := ", ".join(f"{name} = {value:g}" for name, value in settings["fixed"].items()):
        notes.append(
            f"Unlike the paper, the searches hold {fixed}; the published point's objective does not."
        )
    for specification, model in SPECIFICATIONS.items():
        summary, draws = summaries[specification], [draw[specification] for draw in bootstrap]
        search = summary["searches"][summary["start"]]
        values, published = _with_calvo(search["parameters"]), _with_calvo(model.parameters)
        errors = pd.DataFrame([_with_calvo(draw["parameters"]) for draw in draws]).std()
        for name in estimated:
            rows.append((specification, name, values[name], errors[name], published[name]))
            scores += _scores(specification, name, summary, values[name], errors[name], len(draws))
        recession, expansion = summary["output_troughs"]
        finding = f"{specification}: at the estimates output falls at least 10% more in recessions"
        scores.append(Score(finding, bool(recession < 1.1 * expansion), uninformative=_doubt(search)))
        objectives = [f"{sum(summary[point].values()):.0f}" for point in ("at_estimate", "at_published")]
        for heading, numbers, digits, last in (
            ("Estimate", values, 4, objectives[0]),
            ("S.e.", errors, 2, ""),
            ("Published", published, 4, objectives[1]),
        ):
            cells = [_significant(numbers[name], digits) for name in estimated]
            columns[specification.capitalize(), heading] = [*cells, last]
        notes.append(_account(specification, summary, draws))
    tidy = pd.DataFrame(rows, columns=["specification", "parameter", "estimate", "se", "published"])
    display = pd.DataFrame(columns, index=[*(_DESCRIPTIONS[name] for name in estimated), "Objective"])
    return Table(tidy, display, notes=" ".join(notes), scores=scores)


def _scores(
    specification: str, name: str, summary: Mapping[str, Any], value: float, error: float, draws: int
) -> list[Score]:
    """The estimate and its standard error. Gross rates are scored net, or any value would match."""
    search = summary["searches"][summary["start"]]
    doubt = _doubt(search)
    bound = "the estimate lies on a bound." if name in search["at_bounds"] else ""
    item, value = (f"net {name}", 100 * abs(value - 1)) if name in ("beta", "Pi_ss") else (name, value)
    origin = f"A local minimum{' on a bound' if bound else ''}, reached from the start {summary['start']!r}."
    noise = error / np.sqrt(2 * (draws - 1))
    return [
        Score(f"{specification} {item}", value, note=origin, uninformative=doubt),
        Score(f"{specification} s.e. of {name}", error, noise, uninformative=doubt or bound),
    ]


def _doubt(search: Mapping[str, Any]) -> str:
    return "" if search["converged"] else "the search did not converge."


def _significant(number: float, digits: int) -> str:
    return np.format_float_positional(round(number, 8), digits, fractional=False, trim="-")


def _with_calvo(parameters: Mapping[str, float]) -> dict[str, float]:
    return {**parameters, "xi": calvo(parameters["phi_P"], parameters["theta_ss"], parameters["beta"])}


def _account(specification: str, summary: Mapping[str, Any], draws: list[dict[str, Any]]) -> str:
    """How each search ended."""
    ends = [
        f"from the start {name!r} the objective fell from {search['start_objective']:.0f} "
        f"to {search['objective']:.0f}"
        + (f", with {', '.join(search['at_bounds'])} on a bound" if search["at_bounds"] else "")
        for name, search in summary["searches"].items()
    ]
    recession, expansion = summary["output_troughs"]
    unfixed = "" if summary["at_estimate_unfixed"] else " With the paper's fixed values it has no solution."
    return (
        f"{specification.capitalize()}: {'; '.join(ends)}. The table shows the end from "
        f"{summary['start']!r}, at which output falls by {-recession:.3f}% in recessions and "
        f"{-expansion:.3f}% in expansions.{unfixed} Of {len(draws)} bootstrap searches, "
        f"{sum(draw['converged'] for draw in draws)} converged and "
        f"{sum(bool(draw['at_bounds']) for draw in draws)} ended on a bound."
    )
