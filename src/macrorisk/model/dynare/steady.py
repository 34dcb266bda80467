"""A file's steady state: closed forms from ``steady_state_model``, or guesses from ``initval``."""

import re
from collections import Counter
from collections.abc import Callable, Mapping

from macrorisk.errors import unknown_name
from macrorisk.model.dynare.contents import DETERMINISTIC, PARAMETER, SHOCK, VARIABLE, Contents, State
from macrorisk.model.dynare.files import Refusal, Unreadable
from macrorisk.model.dynare.matlab import code_of
from macrorisk.model.dynare.translation import translated
from macrorisk.model.dynare.values import Unknown, numbers_of, required
from macrorisk.model.source import Place
from macrorisk.model.terms import Term, TooLargeError, named, number

#: Dynare accepts residuals of about 1e-5, so closed forms may hold numbers of only that precision.
TOLERANCE = 1e-4


def closed_forms(
    contents: Contents, state: State, resting_shocks: Mapping[str, float], fresh: Callable[[str], str]
) -> tuple[dict[str, str | float], dict[str, Place]]:
    """The block as ``Model.steady_state``, and where it first uses each parameter that it does not set.

    A name may be assigned several times, and only its last value keeps the name. As in Dynare, a variable
    that the block leaves out stays at its initial value.
    """
    block = contents.steady_state or []
    remaining = Counter(each.name for each in block)
    local_names = {each.name for each in contents.locals}
    current: dict[str, str] = {}
    forms: dict[str, str | float] = {}
    used: dict[str, Place] = {}

    def leaf(name: str, _: int) -> Term:
        kind = contents.kinds.get(name)
        if name in current:
            return named(current[name])
        if kind == SHOCK:
            return number(resting_shocks.get(name, 0.0))
        if kind == PARAMETER and remaining[name]:  # It is about to be set anew.
            value = state.parameters.get(name, Unknown(place, f"{name} is used before it is set"))
            return number(required(value, "the steady state"))
        if kind in (PARAMETER, DETERMINISTIC):
            used.setdefault(name, place)
            return named(name)
        if kind == VARIABLE:
            raise Unreadable(f"{name} is used before the block has given it a value. Move its line up.")
        raise Unreadable(unknown_name("symbol", name, [*contents.kinds, *current]))

    for name, term, place in block:
        if contents.kinds.get(name, VARIABLE) not in (VARIABLE, PARAMETER):
            raise Refusal(place, f"{name} is a {contents.kinds[name]}, so it takes a value only in initval.")
        try:
            value = translated(
                term, leaf, lambda x: x in contents.kinds or x in current, {"steady_state": lambda x: x}
            )
        except (Unreadable, TooLargeError) as error:
            raise Refusal(place, str(error)) from None
        remaining[name] -= 1
        keeps_name = not remaining[name] and name not in local_names and not name.startswith("_")
        current[name] = name if keeps_name else fresh(name.lstrip("_0123456789") or "value")
        forms[current[name]] = str(value)
    return {
        name: value for name, value in guesses(contents, state).items() if name not in forms
    } | forms, used


def guesses(contents: Contents, state: State) -> dict[str, float]:
    """Each variable's initial value, or zero."""
    known = numbers_of(state.initial)
    return {name: known.get(name, 0.0) for name in contents.names(VARIABLE)}


def check_external_file(contents: Contents, state: State) -> None:
    """Refuse a ``_steadystate.m`` file, unless it sets no parameter and there is another way to start."""
    path = contents.path.with_name(f"{contents.path.stem}_steadystate.m")
    code = code_of(path)
    if code is None:
        return
    remedy = (
        "Put its assignments into a steady_state_model block, or give the parameters values and the "
        f"variables guesses in initval, and then take {path.name} away."
    )
    for number_of_line, line in enumerate(code.split("\n"), start=1):
        targets = re.findall(r"(?<![\w.])(\w+)\s*=(?![=\s]*(?:NaN|M_\.params|get_param_by_name))(?!=)", line)
        targets += re.findall(r"\w+", "".join(re.findall(r"^\s*\[([^\]]*)\]\s*=", line)))
        sets = [name for name in targets if contents.kinds.get(name) == PARAMETER]
        if sets or re.search(r"set_param_value|params\s*\(\s*([0-9]+|strm|strc).*\)\s*=(?!=)", line):
            raise Refusal(
                Place(str(path), number_of_line),
                f"this MATLAB file computes the steady state and sets {sets[0] if sets else 'parameters'}, "
                f"and macrorisk runs no code. {remedy}",
            )
    if not (contents.linear or contents.steady_state or state.initial):
        raise Refusal(
            Place(str(path), 1),
            f"this MATLAB file computes the steady state, and macrorisk runs no code. {remedy}",
        )
    contents.warnings.append(
        f"{path}, line 1: this steady-state file is not run. It sets no parameter, so the steady state is "
        "found from the model file alone. If the model has several, compare them."
    )
