"""List the data sources with their origin, vintage and span, and say how to get those that are missing.

It reads the settings in config/data.yaml, and downloads nothing without --fetch.
"""

import textwrap
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from macrorisk.errors import InputError, unknown_name

if TYPE_CHECKING:
    from macrorisk.cli.workflow_graph import Needs
    from macrorisk.data.store import DataStore

_CONFIG = Path("config/data.yaml")
_SETTINGS: dict[str, tuple[Any, str]] = {
    "cache": (str, "a folder"),
    "mirror": (str | None, "a folder or null"),
    "offline": (bool, "true or false"),
    "fred_vintage": (str | None, "a date in quotation marks, or null"),
    "latest": (bool, "true or false"),
    "replace": (dict, "a file for each source"),
    "urls": (dict, "an address for each source"),
}
_WIDTH = 110

Row = dict[str, str]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "names", metavar="NAME", nargs="*", help="sources to show in full (default: list all)"
    )
    parser.add_argument(
        "--fetch", action="store_true", help="first download the best editions that can be had"
    )
    parser.add_argument(
        "--sample",
        type=lambda text: text.split(","),
        metavar="FIRST,LAST",
        help="the quarters that a copy must cover (default: those that the papers read)",
    )
    parser.add_argument(
        "--configfile", type=Path, metavar="FILE", help=f"YAML whose settings under `data` override {_CONFIG}"
    )
    parser.add_argument("--format", choices=("table", "csv"), default="table", help="default: table")


def run(arguments: Namespace) -> Any:
    import pandas as pd

    from macrorisk.cli.workflow_graph import Needs
    from macrorisk.data.spans import quarter_name
    from macrorisk.data.store import DataStore, remedies

    settings, needs = _settings(arguments.configfile), _needs(arguments.configfile)
    catalogue = DataStore.from_config(settings).catalogue
    names = list(dict.fromkeys(arguments.names or catalogue))
    samples = {}
    for name in names:
        if name not in catalogue:
            raise InputError(unknown_name("source", name, catalogue))
        papers = None if settings.get("fred_vintage") else catalogue[name].papers
        samples[name] = tuple(arguments.sample or map(quarter_name, papers or ())) or None
    needed = [name for name in names if arguments.names or not needs or name in needs]
    if arguments.fetch:
        DataStore.settle_all(settings, [(samples[name], [name]) for name in needed])
    stores = {sample: DataStore.from_config(settings, sample) for sample in set(samples.values())}
    rows = [_row(stores[samples[name]], name, needs.get(name, Needs())) for name in names]
    if arguments.format == "csv":
        return pd.DataFrame(rows)
    if arguments.names:
        return "\n".join(map(_in_full, rows))
    return _overview(rows, remedies((stores[samples[name]], name) for name in needed))


def _needs(configfile: Path | None) -> dict[str, "Needs"]:
    """What each source holds back in this folder's workflow, if there is one."""
    from macrorisk.cli.workflow_graph import needs_by_source, read_workflow

    if not Path("workflow/rules/targets.smk").exists():
        return {}
    return needs_by_source(read_workflow(Path("Snakefile"), [configfile] if configfile else [])["GRAPH"])


def _settings(configfile: Path | None) -> dict[str, Any]:
    import yaml

    settings: dict[str, Any] = {}
    for path in filter(None, (_CONFIG if _CONFIG.exists() else None, configfile)):
        try:
            for key, value in ((yaml.safe_load(path.read_bytes()) or {}).get("data") or {}).items():
                if key not in _SETTINGS:
                    raise InputError(f"{path}: {unknown_name('setting', str(key), _SETTINGS)}")
                kind, expected = _SETTINGS[key]
                if not isinstance(value, kind) or (
                    kind is dict and not all(isinstance(each, str) for each in value.values())
                ):
                    raise InputError(f"{path}: data.{key} must be {expected}.")
                settings[key] = {**settings.get(key, {}), **value} if kind is dict else value
        except (yaml.YAMLError, AttributeError, TypeError) as error:
            raise InputError(
                f"{path} must be YAML with the settings under `data`, as in {_CONFIG}."
            ) from error
    return settings


def _row(store: "DataStore", name: str, needs: "Needs") -> Row:
    """A source's line. A stand-in degrades every exhibit that reads it."""
    status, missing = store.status(name), store.shortfall(name) is not None
    degraded = needs.degrades if missing else (*needs.skips, *needs.degrades) if status.stand_in else ()
    return {
        "source": name,
        "title": store.catalogue[name].title,
        "from": status.place or ("missing" if missing else "not used"),
        "origin": status.origin,
        "vintage": status.vintage,
        "span": status.span,
        "stand_in": status.stand_in,
        "skips": " ".join(needs.skips if missing else ()),
        "degrades": " ".join(degraded),
        "rights": store.catalogue[name].rights,
        "note": status.note,
    }


def _in_full(row: Row) -> str:
    fields = (_wrapped(f"  {key}: {value}") for key, value in row.items() if value and key != "source")
    return "\n".join([row["source"], *fields, ""])


def _overview(rows: Sequence[Row], remedies: Sequence[str]) -> str:
    import pandas as pd

    from macrorisk.reporting.tables import Layout

    table = pd.DataFrame(rows)[["source", "from", "vintage", "span"]].assign(
        **{"holds back": list(map(_held, rows))}
    )
    notes = [f"{row['source']} is a stand-in: {row['stand_in']}." for row in rows if row["stand_in"]]
    if passed_over := [row["source"] for row in rows if row["origin"] and row["note"]]:
        notes.append(f"A better edition failed for {', '.join(passed_over)}; `macrorisk data NAME` says why.")
    paragraphs = ["\n".join(map(_wrapped, text.splitlines())) + "\n" for text in (*notes, *remedies)]
    return "\n".join([Layout.of(table).plain(), *paragraphs])


def _held(row: Mapping[str, str]) -> str:
    """Exhibits by name if they are few, and else counted by paper."""
    parts = []
    for kind in ("skips", "degrades"):
        if exhibits := row[kind].split():
            counts = Counter(exhibit.partition("/")[0] for exhibit in exhibits)
            listed = (
                exhibits if len(exhibits) <= 2 else [f"{count} of {paper}" for paper, count in counts.items()]
            )
            parts.append(f"{kind} {', '.join(listed)}")
    return "; ".join(parts) or " "  # A column of empty cells would be aligned as numbers are.


def _wrapped(line: str) -> str:
    """Addresses and paths stay whole, so that they can be copied."""
    indent = "    " if line.startswith(" ") else ""
    return textwrap.fill(
        line, _WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
