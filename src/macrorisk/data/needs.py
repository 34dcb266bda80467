"""Which exhibits depend on which source, as the workflow leaves it in ``results/needs.json``."""

import json
from pathlib import Path
from typing import NamedTuple

from macrorisk.errors import StorageError

PATH = Path("results/needs.json")
VERSION = 1


class Needs(NamedTuple):
    """The exhibits, as ``paper/exhibit``, that are skipped without a source, and those that lose a part."""

    skips: tuple[str, ...] = ()
    degrades: tuple[str, ...] = ()


def read_needs(path: Path = PATH) -> dict[str, Needs]:
    """By source; empty if the workflow has not written the file."""
    if not path.exists():
        return {}
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
        if content["version"] > VERSION:
            raise StorageError(f"{path} was written by a later release. Upgrade macrorisk.")
        return {
            name: Needs(*(tuple(map(str, entry.get(kind, ()))) for kind in Needs._fields))
            for name, entry in content["sources"].items()
        }
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise StorageError(f"{path} is damaged; delete it, and the workflow writes it again.") from error
