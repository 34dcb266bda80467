"""The blocks that set values: ``initval``, ``shocks`` and the ``estimated_params`` family."""

import math
import re
from collections.abc import Mapping
from itertools import pairwise

from macrorisk.model.dynare.contents import (
    DETERMINISTIC,
    PARAMETER,
    SHOCK,
    VARIABLE,
    Assignment,
    Contents,
    Pair,
    Shocks,
)
from macrorisk.model.dynare.files import Refusal, excerpt
from macrorisk.model.dynare.scanner import Statement
from macrorisk.model.dynare.values import Known, Unknown, Value, required
from macrorisk.model.source import Estimated, Place
from macrorisk.model.terms import NAME, Term

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_ASSIGNMENT = re.compile(rf"\s*({_NAME})\s*=(?!=)")
_MOMENT = re.compile(rf"\s*({_NAME})\s*(?:,\s*({_NAME})\s*)?(=|$)")
_MOST_SURPRISES = 100_000


def assignment(statement: Statement) -> Assignment:
    """``name = expression``."""
    if not (found := _ASSIGNMENT.match(statement.text)):
        cause = f"`{excerpt(statement.text)}` should have the form name = expression."
        if statement.text.startswith("["):
            cause += " Only MATLAB can call a function for several values: use initval, or write them out."
        raise Refusal(statement.place, cause)
    return Assignment(found[1], _after(found, statement).parsed("value"), statement.place)


def _after(found: re.Match[str], statement: Statement) -> Statement:
    return Statement(
        statement.text[found.end() :], statement.places[found[0].count("\n") :] or statement.places
    )


def read_initial_values(contents: Contents, body: list[Statement]) -> None:
    """``initval`` or ``endval``. A variable's value is only a guess, so it may be unknown."""
    for statement in body:
        try:
            name, term, place = assignment(statement)
            value = contents.value(term, place)
        except Refusal:
            if not (found := _ASSIGNMENT.match(statement.text)) or "=" in statement.text[found.end() :]:
                raise
            name, value = (
                found[1],
                Unknown(statement.place, f"only MATLAB can evaluate `{excerpt(statement.text)}`"),
            )
        _set_value(contents, name, value, statement.place)


def read_homotopy(contents: Contents, body: list[Statement]) -> None:
    """Each line ends with the value at which the homotopy ends."""
    for statement in body:
        first, *others = statement.parsed("fields")
        last = others[-1] if others else None
        if first is None or first.kind != NAME or last is None:
            raise Refusal(statement.place, "a line of homotopy_setup is `name, [first value,] last value`.")
        _set_value(contents, first.name, contents.value(last, statement.place), statement.place)


def _set_value(contents: Contents, name: str, value: Value, place: Place) -> None:
    if contents.kinds[contents.require(name, place, VARIABLE, SHOCK, DETERMINISTIC, PARAMETER)] == PARAMETER:
        contents.set_parameter(name, value)
    else:
        contents.state.initial[name] = contents.state.resting[name] = value


def read_shocks(contents: Contents, options: Mapping[str, str], body: list[Statement]) -> None:
    state, is_surprise = contents.state, "surprise" in options
    if "overwrite" in options and is_surprise:
        state.shocks.surprises = []
    elif "overwrite" in options:
        state.shocks = Shocks(surprises=state.shocks.surprises)
    shocks, current, quarters = state.shocks, None, None
    for pair, correlation in shocks.correlations.items():  # From now on Dynare holds the covariance.
        if (covariance := _covariance(correlation, pair, shocks)) and pair not in shocks.covariances:
            shocks.covariances[pair] = covariance
    for statement, following in pairwise([*body, None]):
        assert statement is not None
        word, rest, place = statement.word, statement.rest(), statement.place
        if word in ("var", "corr") and (found := _MOMENT.match(rest.text)):
            names = [
                contents.require(x, place, SHOCK, DETERMINISTIC, VARIABLE) for x in found.groups()[:2] if x
            ]
            if found[3]:
                _set_moment(shocks, word, names, _value(contents, _after(found, rest)), place)
            elif word == "corr" or names[1:] or not following or following.word not in ("stderr", "periods"):
                raise Refusal(
                    place, f"`{excerpt(statement.text)}` needs `= value`, or `; stderr value` after it."
                )
            current = None if found[3] else names[0]
        elif word == "stderr" and current:
            value = _value(contents, rest)
            shocks.sd[current] = (
                value._replace(number=abs(value.number)) if isinstance(value, Known) else value
            )
        elif word == "periods" and current:
            quarters = rest
        elif word == "values" and current and quarters and is_surprise:
            shocks.surprises += [(t, current, x) for t, x in _surprises(contents, quarters, rest)]
            if len(shocks.surprises) > _MOST_SURPRISES:
                raise Refusal(place, f"there are more surprises than the limit of {_MOST_SURPRISES:,}.")
        elif word == "values" and current and quarters:
            contents.pass_over(place, "shocks that are foreseen")
        else:
            raise Refusal(place, f"`{excerpt(statement.text)}` cannot stand here in a shocks block.")


def _value(contents: Contents, statement: Statement) -> Value:
    if re.search(r"[A-Za-z_]\w*\.[A-Za-z]", statement.text):
        return Unknown(statement.place, f"only MATLAB can evaluate `{excerpt(statement.text)}`")
    value = contents.value(statement.parsed("value"), statement.place)
    if isinstance(value, Known) and not math.isfinite(value.number):
        return Unknown(statement.place, f"`{excerpt(statement.text)}` is not a finite number")
    return value


def _set_moment(shocks: Shocks, word: str, names: list[str], value: Value, place: Place) -> None:
    if len(set(names)) == 2:
        pair = (min(names), max(names))
        shocks.covariances.pop(pair, None)
        shocks.correlations.pop(pair, None)
        (shocks.correlations if word == "corr" else shocks.covariances)[pair] = value
    elif word == "corr":
        raise Refusal(place, "a correlation needs two different shocks.")
    elif isinstance(value, Known) and value.number < 0:
        raise Refusal(place, f"the variance of {names[0]} is negative.")
    else:
        shocks.sd[names[0]] = (
            value._replace(number=math.sqrt(value.number)) if isinstance(value, Known) else value
        )


def _covariance(correlation: Value, pair: Pair, shocks: Shocks) -> Known | None:
    """None unless both shocks have a known variance."""
    factors = [x for x in (correlation, *map(shocks.sd.get, pair)) if isinstance(x, Known) and x.number]
    if len(factors) < 3:
        return None
    return Known(math.prod(x.number for x in factors), frozenset().union(*(x.inputs for x in factors)))


def _surprises(contents: Contents, periods: Statement, values: Statement) -> list[tuple[int, float]]:
    """Quarters with their values; none if only MATLAB could tell them, as with a vector."""
    spans = re.findall(r"([0-9]{1,5})(?:\s*:\s*([0-9]{1,5}))?", periods.text)
    texts, depth = [""], 0
    for letter in values.text:
        depth += (letter == "(") - (letter == ")")
        texts += [""] * (not depth and (letter.isspace() or letter == ","))
        texts[-1] += letter if depth or letter not in ", \t\n" else ""
    found = [_value(contents, values._replace(text=text)) for text in texts if text]
    numbers = [value.number for value in found if isinstance(value, Known)]
    if (
        not len(spans) == len(found) == len(numbers)
        or sum(int(b or a) - int(a) for a, b in spans) > _MOST_SURPRISES
    ):
        contents.pass_over(values.place, "surprises that only MATLAB can evaluate")
        return []
    return [(t, x) for (a, b), x in zip(spans, numbers, strict=True) for t in range(int(a), int(b or a) + 1)]


def read_estimated(contents: Contents, block: str, options: Mapping[str, str], body: list[Statement]) -> None:
    """``estimated_params``, or its sequel ``_init``, ``_bounds`` or ``_remove``.

    The key of a line is ("stderr", name), ("corr", name, name) or the parameter's name alone.
    """
    if "overwrite" in options:
        contents.estimated.clear()
    contents.use_calibration |= "use_calibration" in options
    for statement in body:
        key, fields = _estimated_line(contents, statement)
        place, shapes = statement.place, [k for k, term in enumerate(fields) if _shape(term)]
        numbers = [
            None
            if term is None or k in shapes
            else required(contents.value(term, place), "an entry of this line")
            for k, term in enumerate(fields)
        ]
        numbers = [None if x is None or math.isnan(x) else x for x in numbers]
        if block == "estimated_params":
            before, after = (numbers[: shapes[0]], numbers[shapes[0] + 1 :]) if shapes else (numbers, [])
            if len(before) not in (0, 1, 3) or (shapes and not 2 <= len(after) <= 5) or shapes[1:]:
                raise Refusal(
                    place, "the form is `name, [initial, [lower, upper,]] shape, mean, sd [, p3, p4]`."
                )
            if key in contents.estimated:
                raise Refusal(place, f"{' '.join(key)} is estimated twice.")
            mean, sd, third, fourth, *_ = [*after, None, None, None, None]
            initial, lower, upper, *_ = [*before, None, None, None]
            shape = _shape(fields[shapes[0]]) if shapes else None
            contents.estimated[key] = Estimated(
                "", place, shape, mean, sd, third, fourth, initial, lower, upper
            )
        elif key not in contents.estimated:
            contents.pass_over(place, f"{block} of what is not estimated")
        elif block == "estimated_params_remove":
            del contents.estimated[key]
        elif block == "estimated_params_init" and len(numbers) == 1:
            contents.estimated[key] = contents.estimated[key]._replace(initial=numbers[0])
        elif block == "estimated_params_bounds" and len(numbers) == 2:
            contents.estimated[key] = contents.estimated[key]._replace(lower=numbers[0], upper=numbers[1])
        else:
            raise Refusal(place, f"this line of {block} has a wrong number of values.")


def _shape(term: Term | None) -> str | None:
    return (
        term.name.lower()
        if term is not None and term.kind == NAME and term.name.lower().endswith("_pdf")
        else None
    )


def _estimated_line(contents: Contents, statement: Statement) -> tuple[tuple[str, ...], list[Term | None]]:
    word, place = statement.word, statement.place
    if word == "dsge_prior_weight":
        raise Refusal(place, "a DSGE-VAR cannot be estimated. Delete this line and the option dsge_var.")
    count = {"stderr": 1, "corr": 2}.get(word, 0) if word not in contents.kinds else 0
    fields = (statement.rest() if count else statement).parsed("fields")
    names = [term.name for term in fields[: count or 1] if term is not None and term.kind == NAME]
    if len(set(names)) != (count or 1):
        raise Refusal(place, "the line must start with a parameter, `stderr shock` or `corr shock, shock`.")
    for name in names:
        contents.require(name, place, *((SHOCK, VARIABLE) if count else (PARAMETER,)))
    return (word, *sorted(names)) if count else (names[0],), fields[len(names) :]
