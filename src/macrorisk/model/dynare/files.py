"""A model file's lines with their places, and the errors and warnings that point to one."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from macrorisk.errors import ModelError
from macrorisk.model.source import Place

MOST_BYTES = 5_000_000  # Of a file, and of all text after macros. The largest public models have 300,000.
_LINE_END = re.compile(r"\r\n|\r|\n")
_SPACES = {0xA0: " ", 0xFEFF: None, 0x200B: None, 0x1A: None}  # What editors and copying leave behind.


class Line(NamedTuple):
    text: str
    place: Place


class Refusal(ModelError):
    """What the reader cannot take, with its place."""

    def __init__(self, place: Place | str, cause: str | None = None) -> None:
        super().__init__(place if cause is None else f"{place}: {cause}")


class Unreadable(Exception):
    """The cause of a `Refusal`, raised by code that does not know the place."""


class DynareWarning(UserWarning):
    """A part of a ``.mod`` file is passed over, or is treated otherwise than in Dynare."""


def read_lines(path: Path) -> list[Line]:
    """Decode by the byte-order mark, else as UTF-8, else as Windows-1252.

    The language is ASCII, so a wrong guess at a legacy code page can garble only comments and labels.
    """
    with path.open("rb") as file:
        content = file.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise Refusal(str(path), f"the file is beyond the limit of {MOST_BYTES / 1e6:.0f} MB.")
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8"
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif encoding == "utf-8" and content[:200].count(0) > len(content[:200]) / 3:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise Refusal(str(path), "it is not a text file.")
    lines = _LINE_END.split(text.translate(_SPACES))
    return [Line(line, Place(str(path), number)) for number, line in enumerate(lines, start=1)]


def excerpt(text: str, length: int = 60) -> str:
    """The start of ``text`` on one line and without control characters, for a message."""
    text = "".join(
        letter if letter.isprintable() else "?" for letter in " ".join(text[: 50 * length].split())
    )
    return text if len(text) <= length else text[: length - 3] + "..."
