"""Matching the names that a model asks for with the columns of a user's file or table."""

import re
from collections.abc import Sequence

from macrorisk.errors import DataError, unknown_name

DATE_NAMES = {"date", "dates", "observation_date", "sasdate", "quarter", "period", "time", "time_period"}
SHORT_FORMS = {"yr": "year", "qtr": "quarter"}


def loosely(name: str) -> str:
    """A name without its letter case, and with spaces, hyphens and underscores alike."""
    return re.sub(r"[\s_-]+", "_", name.lstrip("#").strip().casefold())


def match_columns(names: Sequence[str], header: Sequence[str]) -> dict[str, int]:
    """The position in ``header`` of each name. An exact match comes first, and no column serves twice."""
    positions: dict[str, int] = {}
    for name in sorted(dict.fromkeys(names), key=lambda name: name not in header):
        exact = [at for at, label in enumerate(header) if label == name]
        alike = [at for at, label in enumerate(header) if loosely(label) == loosely(name)]
        free = exact or [at for at in alike if at not in positions.values()]
        if len(free) > 1:
            raise DataError(f"it has more than one column named {name}")
        if not alike:
            raise DataError(unknown_name("column", name, filter(None, header)))
        if not free:
            other = next(other for other, at in positions.items() if at in alike)
            raise DataError(
                f"its column {header[alike[0]]} cannot be both {other} and {name}; give each its own"
            )
        positions[name] = free[0]
    return {name: positions[name] for name in names}
