"""Writing what a step's function returned, and the record of how it was made."""

import subprocess
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from macrorisk.errors import InputError
from macrorisk.pipeline.job import Job, save_value
from macrorisk.reporting.exhibits import Figure, Table
from macrorisk.reporting.records import RECORD_VERSION


def save_products(result: Any, job: Job, spec: Mapping[str, Any], record: Path, seconds: float) -> None:
    """Save ``result`` to the job's outputs, then its provenance and any scores to ``record``."""
    shown: dict[str, Any] = {}
    if "tex" in job.outputs or "pdf" in job.outputs:
        expected = Figure if "pdf" in job.outputs else Table
        if not isinstance(result, expected):
            raise InputError(f"{spec['function']} must return a {expected.__name__}.")
        shown = result.save(job.outputs, spec["title"])
    elif result is not None:
        for name, value in (result if len(job.outputs) > 1 else dict.fromkeys(job.outputs, result)).items():
            save_value(value, job.outputs[name])
    provenance = {
        **{key: spec[key] for key in ("function", "scale", "parameters", "seed", "settings", "code")},
        "parameter_values": job.parameters,
        "data": {name: job.data.vintage(name) for name in spec["data"]},
        "version": code_version(),
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "seconds": round(seconds, 2),
    }
    save_value({"format_version": RECORD_VERSION, "provenance": provenance, **shown}, record)


def code_version() -> str:
    """The commit of a checkout, marked if it has local edits; otherwise the installed release."""
    checkout = Path(__file__).resolve().parents[3]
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
