"""The workflow's configuration, checked against its schemas."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from macrorisk.errors import InputError, unknown_name
from macrorisk.yaml_files import merged, read_yaml, validate

SCALES = ("laptop", "smoke", "paper")
_SHARED_RULES = {"common", "data", "steps", "report", "targets"}


def section_settings(root: Path, section: str, scale: str, changes: Mapping[str, Any]) -> dict[str, Any]:
    """One rules file's settings: its laptop values, then those of ``scale``, then the user's ``changes``."""
    path = root / "config" / "papers" / f"{section}.yaml"
    by_scale = read_yaml(path)
    for key in by_scale.keys() - set(SCALES):
        raise InputError(f"{path}: {unknown_name('scale', key, SCALES)}")
    settings = merged(merged(by_scale.get("laptop") or {}, by_scale.get(scale) or {}), changes)
    validate(settings, read_yaml(root / "workflow" / "schemas" / f"{section}.schema.yaml"), section)
    return settings


def load_settings(root: Path, config: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Check ``config``, and give the settings of each rules file, ``<paper>[_<part>]``, that it selects."""
    sections = sorted({path.stem for path in (root / "workflow/rules").glob("*.smk")} - _SHARED_RULES)
    schema = read_yaml(root / "workflow/schemas/config.schema.yaml")
    schema["properties"] |= {name: {"type": "object"} for name in ("data", *sections)}
    validate(config, schema)
    validate(config["data"], read_yaml(root / "workflow/schemas/data.schema.yaml"), "data")

    known = dict.fromkeys(section.partition("_")[0] for section in sections)
    chosen = known if config["papers"] == "all" else config["papers"]
    chosen = chosen.split(",") if isinstance(chosen, str) else chosen
    for paper in set(chosen) - set(known):
        raise InputError(f"config at papers: {unknown_name('paper', paper, known)}")
    return {
        section: section_settings(root, section, config["scale"], config.get(section, {}))
        for section in sections
        if section.partition("_")[0] in chosen
    }
