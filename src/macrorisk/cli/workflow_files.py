"""Copying the workflow into a user's folder, and upgrading a copy that an earlier release made.

A copy carries a manifest with the checksum of each file as it was written, and of each entry of the source
catalogue. That tells the user's edits from what merely belongs to an earlier release.
"""

import hashlib
import json
import shutil
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from macrorisk.code_hash import PACKAGE
from macrorisk.errors import InputError, StorageError
from macrorisk.storage import atomic_write, load_value, save_value
from macrorisk.yaml_files import merged, read_yaml

MANIFEST, _MANIFEST_VERSION = "workflow/manifest.json", 1
_PARTS = ("Snakefile", "workflow", "profiles", "config", "envs", "data/published", "data/sources")
_SETTINGS, _CATALOGUE = ("config/", "profiles/", "workflow/profiles/"), "data/sources/"
_FIRST_MANIFEST = Path(__file__).with_name("manifest_0.1.json")  # That release wrote none.


def write_workflow(folder: Path) -> None:
    """Write a new copy. Nothing is overwritten, and a failure leaves nothing behind."""
    if taken := [part for part in _PARTS if (folder / part).exists()]:
        raise InputError(f"{folder} already has {', '.join(taken)}. Choose another folder, or add --upgrade.")
    files = _shipped()
    try:
        for name, content in files.items():
            _write(folder / name, content)
        save_value(manifest_of(files), folder / MANIFEST)
    except BaseException:
        for part in _PARTS[1:]:
            shutil.rmtree(folder / part, ignore_errors=True)
        (folder / _PARTS[0]).unlink(missing_ok=True)
        raise


def upgrade_workflow(folder: Path) -> list[str]:
    """Bring a copy up to date, and return the lines that say what happened to the files that the user edited.

    Files that no release wrote, which include data, results and added papers, are not touched.
    """
    if not (folder / "Snakefile").is_file() or not (folder / "workflow/rules/common.smk").is_file():
        raise InputError(f"{folder.resolve()} holds no workflow that `macrorisk init` wrote.")
    if (folder / "src/macrorisk/cli/init.py").exists():
        raise InputError(f"{folder.resolve()} is a checkout of macrorisk. Update it with git.")
    written, shipped = _read_manifest(folder), _shipped()
    wanted: dict[str, bytes | None] = {}
    edited = []
    for name in sorted({*shipped, *(name for name in written if "#" not in name)}):
        present, new = (folder / name).read_bytes() if (folder / name).is_file() else None, shipped.get(name)
        if present not in (None, new) and _checksum(present) != written.get(name):
            edited.append(name)
            new = _with_edits(folder / name, name, new, written)
        if new != present:
            wanted[name] = new

    # Nothing has been changed so far, and the user's versions are saved first.
    backup = next(path for n in count(1) if not (path := folder / f"before-upgrade-{n}").exists())
    for name in (name for name in edited if name in wanted):
        _write(backup / name, (folder / name).read_bytes())
    for name, content in wanted.items():
        (folder / name).unlink() if content is None else _write(folder / name, content)
    save_value(manifest_of(shipped), folder / MANIFEST)

    lines = [f"Upgraded {len(wanted)} files in {folder}." if wanted else f"{folder} is up to date."]
    for name in edited:
        if name not in wanted:
            lines.append(f"Kept your {name}.")
        else:
            fate = (
                "Carried your entries into the new" if _is_mergeable(name) else "Could not keep your edits to"
            )
            lines.append(f"{fate} {name}; your version is {backup / name}.")
    return lines


def manifest_of(files: Mapping[str, bytes]) -> dict[str, Any]:
    checksums = {name: _checksum(content) for name, content in files.items()}
    for name in (name for name in files if name.startswith(_CATALOGUE)):
        checksums |= {f"{name}#{key}": _checksum(entry) for key, entry in yaml.safe_load(files[name]).items()}
    return {"format_version": _MANIFEST_VERSION, "checksums": checksums}


def _with_edits(path: Path, name: str, new: bytes | None, written: Mapping[str, str]) -> bytes | None:
    """What becomes of a file that the user edited. Their code gives way, since it calls the old release's."""
    if name.startswith("data/published/"):
        return path.read_bytes()
    if not _is_mergeable(name):
        return new
    theirs, ours = read_yaml(path), yaml.safe_load(new or b"") or {}
    if name.startswith(_CATALOGUE):
        changed = {
            key: entry for key, entry in theirs.items() if _checksum(entry) != written.get(f"{name}#{key}")
        }
        result = ours | changed
    else:
        result = merged(ours, theirs)
    return path.read_bytes() if result == theirs else yaml.safe_dump(result, sort_keys=False).encode()


def _is_mergeable(name: str) -> bool:
    return name.endswith(".yaml") and name.startswith((*_SETTINGS, _CATALOGUE))


def _read_manifest(folder: Path) -> dict[str, str]:
    path = folder / MANIFEST if (folder / MANIFEST).exists() else _FIRST_MANIFEST
    try:
        manifest = load_value(path)
        if manifest["format_version"] > _MANIFEST_VERSION:
            raise StorageError(f"{path} was written by a later release. Upgrade macrorisk.")
        checksums = dict(manifest["checksums"])
    except (ValueError, KeyError, TypeError) as error:
        raise StorageError(f"{path} is damaged. Delete it, and edited files are saved as usual.") from error
    return {name: value for name, value in checksums.items() if name.startswith(_PARTS) and ".." not in name}


def _shipped() -> dict[str, bytes]:
    """A wheel carries a copy of the workflow; an editable installation has the checkout's."""
    origin = PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]
    paths = (path for part in _PARTS for path in [origin / part, *sorted((origin / part).rglob("*"))])
    return {
        path.relative_to(origin).as_posix(): path.read_bytes()
        for path in paths
        if path.is_file() and "__pycache__" not in path.parts
    }


def _checksum(content: Any) -> str:
    """Of a file, whatever its line ends, or of a catalogue's entry."""
    if not isinstance(content, bytes):
        content = json.dumps(content, sort_keys=True, default=str).encode()
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def _write(path: Path, content: bytes) -> None:
    with atomic_write(path) as temporary:
        temporary.write_bytes(content)
