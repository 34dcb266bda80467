"""The JSON record beside each product: its provenance and, for an exhibit, its layout and scores."""

import json
import subprocess
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any, TypedDict

from macrorisk.code_hash import PACKAGE
from macrorisk.errors import StorageError
from macrorisk.storage import save_value

RECORD_VERSION = 1


class DataUsed(TypedDict):
    """The data behind a product."""

    data: dict[str, str]
    """The vintage of each source."""
    lacks: dict[str, str]
    """For each source that was missing or replaced, a sentence that says what was done without it."""
    mixed: list[str]
    """Sentences that say which series came from where, if vintages that belong together differ."""


def with_upstream(own: DataUsed, records: Sequence[Path]) -> DataUsed:
    """What a job read itself, and what went into the products that have these ``records``."""
    parts: list[Any] = [*(read_record(path)["provenance"] for path in records), own]
    return {
        "data": dict(sorted(item for part in parts for item in part["data"].items())),
        "lacks": dict(item for part in parts for item in part.get("lacks", {}).items()),
        "mixed": list(dict.fromkeys(sentence for part in parts for sentence in part.get("mixed", ()))),
    }


def write_record(path: Path, provenance: Mapping[str, Any], shown: Mapping[str, Any]) -> None:
    """Store ``provenance``, with the code's version and the time, and what an exhibit's ``save`` returned."""
    now = {"version": code_version(), "finished": datetime.now(UTC).isoformat(timespec="seconds")}
    record = {"format_version": RECORD_VERSION, "provenance": {**provenance, **now}, **shown}
    save_value(record, path)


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


def code_version() -> str:
    """The commit of a checkout, marked if it has local edits; otherwise the installed release."""
    checkout = PACKAGE.parents[1]
    try:
        if (checkout / ".git").exists():
            command = ["git", "-C", str(checkout), "--no-optional-locks"]
            commit, edits = (
                subprocess.run([*command, *words], capture_output=True, text=True, check=True).stdout.strip()
                for words in (["rev-parse", "--short=12", "HEAD"], ["status", "--porcelain", "-uno"])
            )
            return f"commit {commit}{' with local edits' if edits else ''}"
        return f"release {metadata.version('macrorisk')}"
    except (OSError, subprocess.CalledProcessError, metadata.PackageNotFoundError):
        return "unknown"
