"""What a file asks to be computed: the options of its ``stoch_simul`` and of its ``estimation``."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from macrorisk.model.dynare.calibration import Calibration, Key, starting_value
from macrorisk.model.dynare.contents import SHOCK, VARIABLE, Contents
from macrorisk.model.dynare.files import Refusal, excerpt
from macrorisk.model.source import WIDE_VARIANCE, Command, Estimation, Place, Simulation

_OTHER_LIKELIHOODS = ("dsge_var", "conditional_likelihood", "endogenous_prior", "heteroskedastic_filter")


def simulation(contents: Contents) -> Simulation | None:
    first = contents.first.command if contents.first else None
    commands = [each for each in (first, *contents.commands) if each and each.name == "stoch_simul"]
    if not commands:
        return None
    command = commands[0]
    return Simulation(
        order=1 if contents.linear else max(_whole(command, "order", 2), 1),
        irf=_whole(command, "irf", 40),
        variables=tuple(
            name for name in dict.fromkeys(command.variables) if contents.kinds.get(name) == VARIABLE
        ),
        shocks=tuple(
            x
            for x in re.findall(r"\w+", command.options.get("irf_shocks", ""))
            if contents.kinds.get(x) == SHOCK
        ),
        pruning=is_on(command, "pruning"),
        nar=_whole(command, "ar", 5),
        periods=_whole(command, "periods", 0),
        options=command.options,
    )


def is_on(command: Command, option: str) -> bool:
    return command.options.get(option, "0").lower() not in ("0", "false")


def _whole(command: Command, option: str, default: int) -> int:
    text = command.options.get(option, str(default))
    if not re.fullmatch(r"[0-9]{1,9}", text):
        if text == "?" and command.name == "stoch_simul":  # MATLAB has set it, and it shapes only a report.
            return default
        raise Refusal(command.place, f"the option {option} must be one whole number, not `{excerpt(text)}`.")
    return int(text)


def estimation_command(contents: Contents) -> Command:
    """The first, or else one with only the options that were set outside it."""
    if contents.first_estimation:
        return contents.first_estimation.command
    return Command("estimation", contents.state.options, (), Place(str(contents.path), 1))


def filter_settings(command: Command) -> dict[str, Any]:
    """The fields of a model that start the Kalman filter."""
    for option in _OTHER_LIKELIHOODS:
        if is_on(command, option):
            raise Refusal(
                command.place, f"the option {option} is not supported. Delete it for the usual likelihood."
            )
    start = 3 if is_on(command, "diffuse_filter") else _whole(command, "lik_init", 1)
    if start not in (1, 2, 3) or (
        start == 2 and (is_on(command, "loglinear") or "harvey_scale_factor" in command.options)
    ):
        raise Refusal(
            command.place, f"this use of lik_init={start} is not supported. Use 1, or 3 with unit roots."
        )
    return {
        "presample": _whole(command, "presample", 0),
        "prefilter": is_on(command, "prefilter"),
        "initial_variance": WIDE_VARIANCE if start == 2 else None,
    }


def estimation(contents: Contents, calibration: Calibration, own: Mapping[str, float]) -> Estimation:
    """The record but for its ``columns``. ``own`` are the model's parameters."""
    command = estimation_command(contents)
    options = command.options
    names = {
        key: calibration.names.get(key, key[0])
        for key in sorted(contents.estimated, key=lambda key: _rank(contents, key))
    }
    lines = tuple(contents.estimated[key]._replace(name=name) for key, name in names.items())
    values = dict(own)
    if contents.first_estimation:
        values |= {name: x.number for name, x in calibration.values(contents.first_estimation.state).items()}
    if options.get("mode_compute") == "0":  # The estimation stays where it starts.
        for line in lines:
            start = line.initial if contents.use_calibration else starting_value(line)
            values |= {} if start is None or line.name in contents.given else {line.name: start}
    return Estimation(
        parameters=lines,
        values={name: value for name, value in values.items() if own.get(name, value) != value},
        mode_file=_beside(contents, options.get("mode_file")),
        mode_names={name: _mode_names(key) for key, name in names.items()},
        datafile=_beside(contents, options.get("datafile") or options.get("file")),
        sheet=options.get("xls_sheet"),
        cells=options.get("xls_range"),
        first_obs=_row_or_date(command, "first_obs") or 1,
        last_obs=_row_or_date(command, "last_obs"),
        nobs=_whole(command, "nobs", 0) or None,
        take_logs=is_on(command, "loglinear") and not is_on(command, "logdata"),
    )


def _rank(contents: Contents, key: Key) -> tuple[int, bool]:
    """Dynare lists standard deviations, then correlations, then parameters; and shocks before errors."""
    return {2: 0, 3: 1, 1: 2}[len(key)], contents.kinds[key[-1]] == VARIABLE


def _mode_names(key: Key) -> tuple[str, ...]:
    if len(key) == 3:
        pairs = (key[1:], key[:0:-1])
        return tuple(
            form.format(*pair) for pair in pairs for form in ("CC_{}_{}", "corr {}, {}", "corr {},{}")
        )
    return (key[-1], f"SE_{key[-1]}", f"SE_EOBS_{key[-1]}", f"stderr {key[-1]}") if key[1:] else key


def _beside(contents: Contents, name: str | None) -> Path | None:
    return contents.path.parent / name.replace("\\", "/") if name else None


def _row_or_date(command: Command, option: str) -> int | str | None:
    text = command.options.get(option, "")
    return text.upper() if re.fullmatch(r"[0-9]{4}[Qq][1-4]", text) else _whole(command, option, 0) or None
