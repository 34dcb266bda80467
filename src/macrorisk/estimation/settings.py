"""Checks shared by the samplers' settings."""

from numbers import Integral

from macrorisk.errors import InputError


def require_count(name: str, value: object, least: int) -> None:
    """Refuse a setting that is not a whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
