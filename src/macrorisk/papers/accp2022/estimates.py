"""Table 3: the estimates of both specifications, conditional and free, with bootstrap standard errors."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.papers.accp2022.estimator import KINDS, best_search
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
_MODELS = {"benchmark": "the benchmark", "standard": "the model with standard preferences"}
_SEARCHES = {"conditional": "given the held parameters", "free": "with all parameters free"}


def table3(
    accounts: Mapping[str, Mapping[str, Any]],
    bootstrap: Sequence[Mapping[str, Any]],
    settings: Mapping[str, Any],
) -> Table:
    """From each specification's searches, the ``bootstrap`` searches, and the ``estimation`` settings."""
    rows, scores, panels, held = [], [], {}, settings["held"]
    estimated = [name for name in _DESCRIPTIONS if name in (*settings["bounds"], "xi")]
    fixed = ", ".join(f"{name} = {value:g}" for name, value in settings["fixed"].items())
    notes = [
        "The conditional search takes the parameters marked as held from the paper, and the free search "
        "estimates all. Falls in output are in percent.",
        *([f"Unlike the paper, the searches and the objective have {fixed}."] if fixed else []),
    ]
    for specification, model in SPECIFICATIONS.items():
        account, published = accounts[specification], _with_calvo(model.parameters)
        objective = f"{sum(account['at_published'].values()):.0f}"
        columns = {
            ("Published", "Estimate"): [
                *(_significant(published[name], 4) for name in estimated),
                objective,
                "",
                "",
            ]
        }
        for kind in KINDS:
            search, draws = best_search(account, kind), [draw[specification][kind] for draw in bootstrap]
            values = _with_calvo(search["parameters"])
            errors = pd.DataFrame([_with_calvo(draw["parameters"]) for draw in draws]).std()
            shown = [name for name in estimated if kind == "free" or name not in held]
            for name in shown:
                rows.append((specification, name, values[name], errors[name], published[name], kind))
                # Only the free search can say how precise a held parameter is.
                if (name in held) == (kind == "free"):
                    scores += _scores(specification, name, search, values[name], errors[name], len(draws))
            recession, expansion = account[kind]["output_troughs"]
            scores.append(
                Score(
                    f"when {_MODELS[specification]} is estimated {_SEARCHES[kind]}, uncertainty lowers "
                    "output at least 10% more in recessions",
                    bool(recession < min(1.1 * expansion, 0)),
                    note=f"Output falls by {-recession:.2f}% against {-expansion:.2f}%.",
                    uninformative=_doubt(search),
                )
            )
            last = [f"{search['objective']:.0f}", f"{-recession:.2f}", f"{-expansion:.2f}"]
            cells = {name: (_significant(values[name], 4), _significant(errors[name], 2)) for name in shown}
            numbers, spreads = zip(*(cells.get(name, ("held", "")) for name in estimated), strict=True)
            columns[kind.capitalize(), "Estimate"] = [*numbers, *last]
            columns[kind.capitalize(), "S.e."] = [*spreads, "", "", ""]
            notes.append(f"{specification.capitalize()}, {kind}: {_ends(account[kind]['searches'], draws)}")
        conditional, free = (np.diff(account[kind]["output_troughs"]).item() for kind in KINDS)
        scores.append(
            Score(f"{specification} free search halves the state dependence", free < conditional / 2)
        )
        labels = [*map(_DESCRIPTIONS.get, estimated), "Objective", "Fall in recessions", "Fall in expansions"]
        panels[specification.capitalize()] = pd.DataFrame(columns, index=labels)
    tidy = pd.DataFrame(rows, columns=["specification", "parameter", "estimate", "se", "published", "search"])
    return Table(tidy, pd.concat(panels, names=["panel", None]), notes=" ".join(notes), scores=scores)


def _scores(
    specification: str, name: str, search: Mapping[str, Any], value: float, error: float, draws: int
) -> list[Score]:
    """The estimate and its standard error. Gross rates are scored net."""
    doubt, note = _doubt(search), "The search ends on a bound." if name in search["at_bounds"] else ""
    item, value = (f"net {name}", 100 * abs(value - 1)) if name in ("beta", "Pi_ss") else (name, value)
    return [
        Score(f"{specification} {item}", value, note=note, uninformative=doubt),
        Score(f"{specification} s.e. of {name}", error, error / np.sqrt(2 * (draws - 1)), note, doubt),
    ]


def _doubt(search: Mapping[str, Any]) -> str:
    return "" if search["converged"] else "the search did not converge."


def _significant(number: float, digits: int) -> str:
    return np.format_float_positional(round(number, 8), digits, fractional=False, trim="-")


def _with_calvo(parameters: Mapping[str, float]) -> dict[str, float]:
    return {**parameters, "xi": calvo(parameters["phi_P"], parameters["theta_ss"], parameters["beta"])}


def _ends(searches: Mapping[str, Mapping[str, Any]], draws: Sequence[Mapping[str, Any]]) -> str:
    """How the search from each start ended, and those of the bootstrap."""
    ends = [
        f"from the start {name!r} the objective ends at {search['objective']:.0f}"
        + (f", with {', '.join(search['at_bounds'])} on a bound" if search["at_bounds"] else "")
        for name, search in searches.items()
    ]
    return (
        f"{'; '.join(ends)}. Of {len(draws)} bootstrap searches, {sum(draw['converged'] for draw in draws)} "
        f"converged and {sum(bool(draw['at_bounds']) for draw in draws)} ended on a bound."
    )
