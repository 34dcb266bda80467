"""The cache of raw files. Each has a versioned record beside it with its origin and checksum."""

import hashlib
import json
from datetime import UTC, datetime
from pathlib import Path

from macrorisk.data.cells import read_bytes
from macrorisk.errors import DataError, StorageError
from macrorisk.storage import atomic_write

RECORD_VERSION = 1


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _record_path(path: Path) -> Path:
    return path.with_name(path.name + ".record.json")


def save(path: Path, content: bytes, origin: str) -> None:
    """Store a file, after its record, so that an interruption leaves no file of unknown origin."""
    record = {
        "version": RECORD_VERSION,
        "origin": origin,
        "retrieved": datetime.now(UTC).date().isoformat(),
        "sha256": checksum(content),
    }
    with atomic_write(_record_path(path)) as temporary:
        temporary.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")
    with atomic_write(path) as temporary:
        temporary.write_bytes(content)


def load(path: Path) -> bytes:
    """Return a file that passes its checksum. One without a record, put there by hand, is taken as it is."""
    content = read_bytes(path)
    record_path = _record_path(path)
    if not record_path.exists():
        return content
    try:
        record = json.loads(record_path.read_text(encoding="utf-8"))
        if record["version"] > RECORD_VERSION:
            raise StorageError(f"{record_path} was written by a later release. Upgrade macrorisk.")
        intact = record["sha256"] == checksum(content)
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise DataError(f"its record is damaged; delete {record_path} to use the file as it is") from error
    if not intact:
        raise DataError(f"it fails its checksum; if you changed it on purpose, delete {record_path}")
    return content
