"""The cache of raw files. Each has a versioned record beside it with its origin and checksum."""

import hashlib
import json
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from macrorisk.data.cells import MAX_FILE_BYTES, read_bytes
from macrorisk.errors import DataError, StorageError

RECORD_VERSION = 1


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def record_path(path: Path) -> Path:
    return path.with_name(path.name + ".record.json")


def save(path: Path, content: bytes, origin: str) -> dict[str, Any]:
    """Store a file, after its record, so that an interruption leaves no file of unknown origin.

    A file that the user put or changed there is kept, with ``.old`` after its name.
    """
    from macrorisk.storage import atomic_write

    if path.is_file() and not _is_download(path):
        path.replace(path.with_name(path.name + ".old"))
    record = {
        "version": RECORD_VERSION,
        "origin": origin,
        "retrieved": datetime.now(UTC).date().isoformat(),
        "sha256": checksum(content),
    }
    with atomic_write(record_path(path)) as temporary:
        temporary.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")
    with atomic_write(path) as temporary:
        temporary.write_bytes(content)
    return record


def load(path: Path, limit: int = MAX_FILE_BYTES) -> tuple[bytes, dict[str, str]]:
    """Return a file that passes its checksum, and its record. One put there by hand has an empty record."""
    content = read_bytes(path, limit)
    record_file = record_path(path)
    if not record_file.exists():
        return content, {}
    try:
        record = json.loads(record_file.read_text(encoding="utf-8"))
        if record["version"] > RECORD_VERSION:
            raise StorageError(f"{record_file} was written by a later release. Upgrade macrorisk.")
        intact = record["sha256"] == checksum(content)
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise DataError(f"its record is damaged; delete {record_file} to use the file as it is") from error
    if not intact:
        raise DataError(f"it fails its checksum; if you changed it on purpose, delete {record_file}")
    return content, record


def _is_download(path: Path) -> bool:
    try:
        return bool(load(path)[1])
    except DataError:
        return False
