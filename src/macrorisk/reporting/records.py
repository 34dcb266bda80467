"""The JSON record beside each product: its provenance and, for an exhibit, its layout and scores."""

import json
from pathlib import Path
from typing import Any

from macrorisk.errors import StorageError

RECORD_VERSION = 1


def read_record(path: Path) -> dict[str, Any]:
    """Read a record written by this release or an earlier one."""
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        version = record["format_version"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise StorageError(f"{path} is not a readable record ({error}). Delete it and run again.") from error
    if version > RECORD_VERSION:
        raise StorageError(f"{path} has format version {version}; this release reads up to {RECORD_VERSION}.")
    return record
