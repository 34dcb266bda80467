"""Write a model as a Python file that declares it."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from numbers import Integral, Real
from typing import Any

from macrorisk.model.declaration import Model

_WIDTH, _INDENT = 110, "    "
_FIRST = ("name", "variables", "shocks", "shock_sd", "correlations", "parameters", "definitions", "equations")
_NOT_AT_THE_ROOT = ("Shifted", "Weibull")


class _Unwritable(Exception):
    """A value is code, such as a function."""


def python_text(model: Model) -> str:
    """The file. What is code, as named states and priors on moments are, is left out with a warning."""
    writer, lines = _Writer(), []
    written = {"variables": model.declared_variables, "equations": model.written_equations}
    for field in sorted(fields(model), key=lambda field: (*_FIRST, field.name).index(field.name)):
        value = written.get(field.name, getattr(model, field.name))
        if field.name == "source" or _is_default(field, value):
            continue
        if isinstance(value, Mapping):
            lines += [f"{field.name}={{", *writer.entries(field.name, value), "},"]
        elif isinstance(value, tuple) and len(" ".join(value)) > _WIDTH - 30:
            lines += [f"{field.name}=(", *(f"{_INDENT}{_quoted(part)}" for part in _wrapped(value)), "),"]
        else:
            lines.append(
                f"{field.name}={writer.text(' '.join(value) if isinstance(value, tuple) else value)},"
            )
    imports = [
        f"from {home} import {', '.join(sorted(names))}" for home, names in sorted(writer.imports.items())
    ]
    parts = [*_notes(model), *imports, "", "model = Model(", *(_INDENT + line for line in lines), ")"]
    return "\n".join(parts) + "\n"


def _notes(model: Model) -> list[str]:
    """Comments on what a ``.mod`` file says that a model has no field for."""
    if model.source is None:
        return []
    notes, asked = [f"# From {model.source.path.name!a}."], model.source.estimation
    if asked is not None:
        if asked.refusal:
            notes.append(f"# Its likelihood is not that file's: {asked.refusal!a}")
        sample = {
            "datafile": asked.datafile and asked.datafile.name,
            "mode_file": asked.mode_file and asked.mode_file.name,
        }
        sample |= {
            name: str(x)
            for name in ("first_obs", "last_obs", "nobs")
            if (x := getattr(asked, name)) not in (1, None)
        }
        notes += [f"# Its estimation has {name} = {value!a}." for name, value in sample.items() if value]
        if asked.refusal or sample.keys() & {"first_obs", "last_obs", "nobs"} or asked.take_logs:
            warnings.warn(
                "the Python file does not hold the data's sample or logs; see its first lines.", stacklevel=3
            )
    return [*notes, ""]


def _is_default(field: Field[Any], value: Any) -> bool:
    default = field.default if field.default_factory is MISSING else field.default_factory()
    return bool(default is not MISSING and value == default)


def _quoted(text: str) -> str:
    """A literal in ASCII, so that no locale can garble it."""
    literal = ascii(text)
    return literal if '"' in text or "'" in text else f'"{literal[1:-1]}"'


def _wrapped(names: tuple[str, ...]) -> list[str]:
    lines = [""]
    for name in names:
        lines += [""] * (len(lines[-1]) + len(name) > _WIDTH - 12)
        lines[-1] += f"{name} "
    return lines


class _Writer:
    def __init__(self) -> None:
        self.imports = {"macrorisk": {"Model"}}

    def entries(self, field: str, values: Mapping[Any, Any]) -> list[str]:
        lines = []
        for key, value in values.items():
            try:
                lines.append(f"{_INDENT}{self.text(key)}: {self.text(value)},")
            except _Unwritable:
                warnings.warn(f"{field}[{key!r}] is code, so the Python file leaves it out.", stacklevel=3)
        return lines

    def text(self, value: Any) -> str:
        if isinstance(value, str):
            return _quoted(value)
        if value is None or isinstance(value, bool):
            return repr(value)
        if isinstance(value, Real):
            number = int(value) if isinstance(value, Integral) else float(value)
            return repr(number) if math.isfinite(number) else f'float("{number}")'
        if isinstance(value, Mapping):
            return (
                "{" + ", ".join(f"{self.text(key)}: {self.text(each)}" for key, each in value.items()) + "}"
            )
        if isinstance(value, tuple | list):
            return "(" + ", ".join(map(self.text, value)) + "," * (len(value) == 1) + ")"
        kind = type(value)
        if not is_dataclass(value) or not kind.__module__.startswith("macrorisk."):
            raise _Unwritable
        arguments = [
            ("" if field.default is field.default_factory and not field.kw_only else f"{field.name}=")
            + self.text(getattr(value, field.name))
            for field in sorted(fields(value), key=lambda field: bool(field.kw_only))
            if field.init and not _is_default(field, getattr(value, field.name))
        ]
        home = kind.__module__ if kind.__name__ in _NOT_AT_THE_ROOT else "macrorisk"
        self.imports.setdefault(home, set()).add(kind.__name__)
        return f"{kind.__name__}({', '.join(arguments)})"
