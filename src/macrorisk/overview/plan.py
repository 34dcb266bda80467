"""What to compute: the user's choices, then a Dynare file's own commands, then the defaults."""

from collections.abc import Sequence
from dataclasses import dataclass

from macrorisk import limits
from macrorisk.errors import InputError, unknown_name
from macrorisk.model.declaration import Model
from macrorisk.model.names import AT_BOUND
from macrorisk.solvers import options_of

_RESPONSE_HORIZON, _FORECAST_HORIZON, _SHARE_HORIZONS = 20, 12, (1, 4, 8, 20)


@dataclass(frozen=True)
class Plan:
    """The page fails if its ``solver`` does. A ``horizon`` of 0 asks for no responses."""

    solver: str
    variables: list[str] | None
    shocks: list[str]
    horizon: int
    share_horizons: Sequence[int]
    forecast_horizon: int
    seed: int


def plan_for(
    model: Model, solver: str | None, variables: Sequence[str] | None, horizon: int | None, seed: int
) -> Plan:
    source = model.source
    simulation = source.simulation if source else None
    commands = {command.name: command for command in reversed(source.commands)} if source else {}
    options = {name: value for command in commands.values() for name, value in command.options.items()}
    if simulation:
        # A file with an OccBin command keeps that solver, whatever else it also asks for.
        solver = solver or (simulation.solver if model.solver == "linear" else model.solver)
        horizon = simulation.irf if horizon is None else horizon
    listed = next((command.variables for command in commands.values() if command.variables), None)
    variables = variables or (simulation and simulation.variables) or listed
    known = [*model.variables, *model.all_conditional_sd, AT_BOUND]
    for name in set(variables or ()) - set(known):
        raise InputError(unknown_name("variable", name, known))
    options_of(solver or model.solver)
    limits.require_count("horizon", horizon or 0, 0)
    limits.require_count("seed", seed, 0)
    periods = (
        commands["forecast"].options.get("periods", "")
        if "forecast" in commands
        else options.get("forecast", "")
    )
    return Plan(
        solver=solver or model.solver,
        variables=list(variables) if variables else None,
        shocks=list((simulation and simulation.shocks) or model.shocks),
        horizon=_RESPONSE_HORIZON if horizon is None else horizon,
        share_horizons=_numbers(options.get("conditional_variance_decomposition", "")) or _SHARE_HORIZONS,
        forecast_horizon=max(_numbers(periods), default=_FORECAST_HORIZON),
        seed=seed,
    )


def _numbers(option: str) -> list[int]:
    """The positive integers of an option such as ``8``, ``[1 4 8]`` or ``1:5``."""
    found: list[int] = []
    for word in option.replace(",", " ").strip("[]() ").replace(" : ", ":").split():
        ends = word.split(":")
        if len(ends) <= 2 and all(end.isdecimal() and len(end) < 5 for end in ends):
            found += range(max(1, int(ends[0])), int(ends[-1]) + 1)
    return list(dict.fromkeys(found))
