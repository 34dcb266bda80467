"""Reading, merging and strictly validating the mappings in YAML files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from macrorisk.errors import InputError, unknown_name


def read_yaml(path: Path) -> dict[str, Any]:
    """The mapping in a YAML file."""
    try:
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        return yaml.load(path.read_text(encoding="utf-8"), loader) or {}
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"{path} cannot be read: {error}") from error


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """``base`` with ``changes`` laid over it. Mappings merge key by key; other values are replaced."""
    result = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if nested else value
    return result


def validate(values: Any, schema: Mapping[str, Any], section: str = "") -> None:
    """Refuse a wrong type or an unknown key by name.

    An object that lists its ``properties`` admits no others unless the schema says so.
    """
    validator = jsonschema.Draft202012Validator(_closed(schema))
    errors = sorted(validator.iter_errors(values), key=lambda e: e.validator != "additionalProperties")
    if not errors:
        return
    error = errors[0]
    message = error.message
    if error.validator == "additionalProperties":
        known = error.schema.get("properties", {})
        message = unknown_name("key", next(str(key) for key in error.instance if key not in known), known)
    elif error.validator == "type" and isinstance(error.instance, str):
        message += ". (Write 1.0e-6, not 1e-6; nested values given with --config always arrive as text.)"
    where = ".".join(str(part) for part in (section, *error.absolute_path) if part != "")
    raise InputError(f"config{f' at {where}' if where else ''}: {message}")


def _closed(schema: Any) -> Any:
    if isinstance(schema, list):
        return [_closed(item) for item in schema]
    if not isinstance(schema, Mapping):
        return schema
    result = {key: _closed(value) for key, value in schema.items()}
    if "properties" in schema:
        result.setdefault("additionalProperties", False)
    return result
