"""The model itself: its equations, its file's commands, its steady state and its roots."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from macrorisk.model.declaration import Model
from macrorisk.model.source import WrittenEquation
from macrorisk.overview.page import Page
from macrorisk.solvers.first_order import linear_state_space
from macrorisk.solvers.roots import moduli

_ALWAYS_DONE = ("steady", "check", "resid", "stoch_simul", "occbin_setup", "occbin_solver")
_DONE_WITH_DATA = ("estimation", "calib_smoother", "shock_decomposition", "forecast")
#: Options of stoch_simul that change its numbers and that the page does not follow.
_NOT_FOLLOWED = (
    "hp_filter",
    "one_sided_hp_filter",
    "bandpass_filter",
    "loglinear",
    "relative_irf",
    "periods",
)
_NO_ROOT = 1e-7  # A smaller root is a rounded zero, which a state without a past of its own gives.


def equations(page: Page, model: Model) -> None:
    page.section("Equations")
    if model.source:
        page.code([(_label(equation), equation.text) for equation in model.source.equations])
    else:
        page.code([(label, " ".join(text.split())) for label, text in model.equations.items()])
    shocks = [name if name == symbol else f"{name} ({symbol})" for name, symbol in model.shocks.items()]
    page.words(f"Shocks: {', '.join(shocks)}.")
    table = _named(model, "parameter", model.parameters)
    page.table("parameters", table, table)


def file_commands(page: Page, model: Model, used_data: bool) -> None:
    """What a Dynare file asks for and does not get."""
    if not (source := model.source):
        return
    page.section("The file's commands")
    lines, done, seen = [], _ALWAYS_DONE + _DONE_WITH_DATA * used_data, set()
    for command in source.commands:
        if command.name not in done:
            lines.append((str(command.place), command.name))
        elif command.name in ("stoch_simul", "estimation", "occbin_solver") and command.name in seen:
            lines.append((str(command.place), f"{command.name} again: only the first is followed"))
        elif command.name == "stoch_simul":
            options = [name for name in _NOT_FOLLOWED if command.options.get(name, "0") != "0"]
            lines += [(str(command.place), f"the option {name} of stoch_simul") for name in options]
        seen.add(command.name)
    places = {str(command.place) for command in source.commands}
    statements = (text.partition(": ")[::2] for text in source.passed_over)
    lines += [(place, text) for place, text in statements if place not in places]
    followed = dict.fromkeys(command.name for command in source.commands if command.name in done)
    page.words(f"Followed: {', '.join(followed) or 'none'}. Passed over{':' if lines else ': none.'}")
    page.code([(Path(place).name, text) for place, text in lines])


def steady_state(page: Page, model: Model) -> None:
    page.section("Steady state")
    with page.attempt("The steady state"):
        point = model.local.steady_point(model.parameter_vector(), ties=True)
        values = dict(zip(model.point_names, point, strict=True))
        table = _named(model, "variable", {name: values[name] for name in model.declared_variables})
        page.table("steady-state", table, table)


def stability(page: Page, model: Model) -> None:
    page.section("Stability")
    with page.attempt("The first-order solution"):
        space = linear_state_space(model, model.parameter_vector())
        page.words(
            f"To first order there is one stable solution. It has {len(space.states)} states, and "
            f"{len(model.local.leads)} variables look forward. These are the states' roots other than zero."
        )
        inherited = zip(model.variables, space.trends().inherited, strict=True)
        if trending := [name for name, has in inherited if has and name in model.declared_variables]:
            page.words(f"A unit root moves {', '.join(trending)}.")
        roots = np.linalg.eigvals(space.loading[space.states])
        table = pd.DataFrame({"modulus": moduli(roots), "real": roots.real, "imaginary": roots.imag})
        table = table[table["modulus"] > _NO_ROOT].sort_values("modulus", ascending=False, ignore_index=True)
        page.table("roots", table, table, 4)


def _label(equation: WrittenEquation) -> str:
    """With the tags that say when an equation holds."""
    tags = [f"{name}: {equation.tags[name]}" for name in ("bind", "relax", "mcp") if name in equation.tags]
    return f"{equation.label} ({', '.join(tags)})" if tags else equation.label


def _named(model: Model, kind: str, values: Mapping[str, float]) -> pd.DataFrame:
    table = pd.DataFrame({kind: list(values), "value": np.array(list(values.values()), dtype=float)})
    labels = [model.source.long_names.get(name, "") for name in values] if model.source else []
    return table.assign(label=labels) if any(labels) else table
