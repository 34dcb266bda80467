"""A file's parameters at one moment, with one more for each standard deviation and correlation."""

import math
from collections.abc import Callable, Collection, Mapping
from itertools import chain

from macrorisk.model.dynare.contents import DETERMINISTIC, PARAMETER, SHOCK, VARIABLE, Contents, Pair, State
from macrorisk.model.dynare.files import Refusal
from macrorisk.model.dynare.values import Known, Unknown, Value, required
from macrorisk.model.source import Estimated, Place

Key = tuple[str, ...]


def starting_value(line: Estimated) -> float | None:
    """Where Dynare starts an estimation: at the initial value, or else at the prior's mean."""
    ends = [end for end in (line.third, line.fourth) if end is not None]
    middle = sum(ends) / 2 if len(ends) == 2 else None
    return next((x for x in (line.initial, line.mean, middle) if x is not None and math.isfinite(x)), None)


class Calibration:
    """The parameters of a model whose equations and steady state use ``used``, and set ``derived``.

    Attributes:
        names: The parameter for each key of the form ("stderr", name) or ("corr", name, name).
    """

    def __init__(
        self,
        contents: Contents,
        states: list[State],
        used: Mapping[str, Place],
        derived: Collection[str],
        fresh: Callable[[str], str],
    ) -> None:
        self._contents, self._used, self._derived = contents, used, derived
        keys: list[Key] = [("stderr", name) for name in contents.names(SHOCK)]
        for shocks in (state.shocks for state in states):
            keys += [("stderr", name) for name in shocks.sd if name in contents.observed]
            keys += [("corr", *pair) for pair in chain(shocks.covariances, shocks.correlations)]
        keys += [key for key in contents.estimated if key[1:]]
        order = {name: position for position, name in enumerate(contents.kinds)}
        self.names = {
            key: fresh("_".join([key[0], *sorted(key[1:], key=order.__getitem__)]))
            for key in dict.fromkeys(keys)
            if self._is_supported(key)
        }

    def _is_supported(self, key: Key) -> bool:
        contents = self._contents
        kinds = {contents.kinds[name] for name in key[1:]}
        if kinds == {SHOCK} or (key[0] == "stderr" and key[1] in contents.observed):
            return True
        if VARIABLE in kinds:
            cause = "measurement errors must be independent, and of observed variables. Make this one a shock"
            contents.no_likelihood = f"{contents.places[key[1]]}: {key[0]} {', '.join(key[1:])}: {cause}."
        return False

    def values(self, state: State) -> dict[str, Known]:
        """Those of all parameters, but for unused ones that have none."""
        contents, found = self._contents, {}
        for name in contents.names(PARAMETER):
            value = state.parameters.get(name) or self._start((name,)) or state.workspace.get(name)
            if name in self._derived:
                continue
            if isinstance(value, Known) and math.isfinite(value.number):
                found[name] = value
            elif name in self._used:
                remedy = f"Assign it a number in the file, or give it with --set {name}=VALUE."
                if isinstance(value, Unknown):
                    required(value, f"the parameter {name}", remedy)
                raise Refusal(self._used[name], f"the parameter {name} has no finite value. {remedy}")
        for name in contents.names(DETERMINISTIC):
            found[name] = Known(required(state.initial.get(name, Known(0.0)), f"the value of {name}"))
        for key, name in self.names.items():
            moment = state.shocks.unknown or (
                self._sd(key[1], state) if key[0] == "stderr" else self._corr(key, state)
            )
            moment = Known(contents.given[name]) if name in contents.given else moment
            required(
                moment,
                f"{key[0]} {', '.join(key[1:])}",
                f"Put a number in a shocks block, or use --set {name}=VALUE.",
            )
            assert isinstance(moment, Known)
            found[name] = moment
        return found

    def _start(self, key: Key) -> Known | None:
        value = starting_value(self._contents.estimated[key]) if key in self._contents.estimated else None
        return None if value is None else Known(value)

    def _sd(self, name: str, state: State) -> Value:
        return state.shocks.sd.get(name) or self._start(("stderr", name)) or Known(0.0)

    def _corr(self, key: Key, state: State) -> Value:
        pair: Pair = (key[1], key[2])
        parts = [state.shocks.covariances.get(pair), *(self._sd(name, state) for name in pair)]
        for part in parts:
            if isinstance(part, Unknown):
                return part
        covariance, first, second = parts
        assert isinstance(first, Known) and isinstance(second, Known)
        scale = first.number * second.number
        if isinstance(covariance, Known) and scale:
            return Known(covariance.number / scale, covariance.inputs | first.inputs | second.inputs)
        if isinstance(covariance, Known) and covariance.number and pair not in state.shocks.correlations:
            return Unknown(self._contents.places[pair[0]], "a shock without variance has a covariance")
        estimated = all(
            self._sd(name, state) != Known(0.0) or ("stderr", name) in self._contents.estimated
            for name in pair
        )
        if not (scale or estimated):  # A shock that never moves must not pass its draw on to another.
            return Known(0.0)
        return state.shocks.correlations.get(pair) or self._start(key) or Known(0.0)
