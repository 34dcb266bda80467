"""The numbers and findings that a paper prints, read and checked."""

import csv
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from macrorisk.errors import InputError, unknown_name

_KINDS = ("number", "finding", "input")
SCALES = ("relative", "log", "log10", "gross", "share", "percent-share", "correlation", "digits")


@dataclass(frozen=True)
class Published:
    """A row of ``data/published``; docs/adding-a-paper.md has the columns.

    Numbers stay text, as printed, since their digits give the rounding.
    """

    exhibit: str
    item: str
    published: str = ""
    low: str = ""
    high: str = ""
    kind: str = "number"
    note: str = ""
    cause: str = ""
    se: str = ""
    scale: str = "relative"
    repeats: str = ""
    fitted: str = ""
    experiment: str = ""

    @property
    def address(self) -> str:
        """How ``repeats`` names this row."""
        return f"{self.exhibit}: {self.item}"

    @property
    def evidence(self) -> tuple[str, str]:
        """The exhibit and item of the score that tests the ``cause``. The item defaults to the `address`."""
        exhibit, _, item = self.experiment.partition(": ")
        return exhibit, item or self.address


def read_published(paths: Iterable[str | Path]) -> list[Published]:
    """Read and check one paper's files. Only the columns ``exhibit`` and ``item`` are required."""
    entries: dict[str, Published] = {}
    for path in paths:
        with Path(path).open(encoding="utf-8-sig", newline="") as file:
            reader = csv.DictReader(file)
            for cells in reader:
                try:
                    entry = _checked(cells)
                    if entries.setdefault(entry.address, entry) is not entry:
                        raise InputError(f"{entry.exhibit} has the item {entry.item!r} twice.")
                except InputError as error:
                    raise InputError(f"{path}, line {reader.line_num}: {error}") from None
    for entry in entries.values():
        if entry.repeats and (entry.repeats not in entries or entries[entry.repeats].repeats):
            raise InputError(
                f"{entry.address!r} repeats {entry.repeats!r}, which must be a row, written as "
                "'exhibit: item', that repeats no other."
            )
    return list(entries.values())


def rounding(printed: str) -> float:
    """Half a unit of the last digit printed, and a hair more for binary fractions."""
    try:
        return 0.500001 * 10.0 ** int(Decimal(printed).as_tuple().exponent)
    except (InvalidOperation, ValueError):
        raise InputError(f"{printed!r} is not a number.") from None


def _checked(cells: Mapping[Any, Any]) -> Published:
    columns = [column.name for column in fields(Published)]
    if None in cells:
        raise InputError("more cells than columns; quote any text that holds a comma.")
    for name in cells.keys() - set(columns):
        raise InputError(unknown_name("column", name, columns))
    given = {name: text.strip() for name, text in cells.items() if text and text.strip()}
    if not {"exhibit", "item"} <= given.keys():
        raise InputError("exhibit and item must be given.")
    entry = Published(**given)
    if entry.kind not in _KINDS:
        raise InputError(unknown_name("kind", entry.kind, _KINDS))
    if entry.scale not in SCALES and not entry.scale.replace(".", "", 1).isdecimal():
        raise InputError(unknown_name("scale", entry.scale, [*SCALES, "a number"]))
    if entry.experiment and not entry.cause:
        raise InputError("an experiment needs the cause that it tests.")
    if entry.kind == "number":
        for text in [text for text in (entry.published, entry.low, entry.high) if text] or [""]:
            rounding(text)
    rounding(entry.se or "0")
    return entry
