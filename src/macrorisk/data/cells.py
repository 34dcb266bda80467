"""A CSV file or a workbook as rows of trimmed text cells, whatever its encoding or delimiter."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from datetime import date, datetime, time
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from macrorisk.errors import DataError

Rows = list[list[str]]

MAX_FILE_BYTES = 50_000_000
MAX_ARCHIVE_BYTES = 4 * MAX_FILE_BYTES  # An archive of vintages holds over a hundred files.
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))
# In order of precedence: a file split by semicolons can be full of decimal commas, but not the reverse.
_DELIMITERS = "\t;|,"


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """Return a file's content, unless it is missing or beyond ``limit``."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise DataError(f"it cannot be opened ({error.strerror})") from error
    if len(content) > limit:
        size = max(path.stat().st_size, len(content))
        raise DataError(f"it has {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:.0f} MB")
    return content


def is_workbook(content: bytes) -> bool:
    """Tell an Excel or OpenDocument workbook from text by its first bytes."""
    return content.startswith(_WORKBOOK_SIGNATURES)


def read_sheets(content: bytes, only: str | None = None) -> dict[str, Rows]:
    """Return each sheet (or ``only`` one) as equally long rows.

    A text file is one sheet, named ``""``. A blank line in it has no cells, unlike a row of empty ones.
    """
    if not is_workbook(content):
        return {"": _rectangle(_split(decode(content)))}
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if only is not None and only not in book.sheet_names:
            raise DataError(f"it has no sheet {only!r}, only {', '.join(book.sheet_names)}")
        return {
            name: _rectangle([list(map(_text, row)) for row in book.get_sheet_by_name(name).to_python(False)])
            for name in ([only] if only else book.sheet_names)
        }
    except CalamineError as error:
        raise DataError(f"it is a damaged workbook, or an archive to be unpacked first ({error})") from error


def decode(content: bytes) -> str:
    """Decode by the byte-order mark, else as UTF-8, else as Windows-1252.

    Digits and dates are the same in every legacy code page, so a wrong guess can only garble a name.
    """
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if encoding is None and content[:200].count(0) > len(content[:200]) / 3:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = content.decode(encoding or "cp1252", errors="replace")
    if not text.isascii() or "\x1a" in text:
        text = text.translate(_INVISIBLE)
    if not text.strip():
        raise DataError("it is empty")
    if "\0" in text:
        raise DataError("it is neither CSV text nor an Excel workbook")
    if re.match(r"\s*<(!doctype|html|head|body|\?xml)", text, re.IGNORECASE):
        raise DataError("it is a web page, not data: probably an error, login or 'moved' page")
    return text


def is_split_by_runs_of_spaces(content: bytes) -> bool:
    """Whether the file is text that cannot show an empty cell, since any gap is one separator."""
    return not is_workbook(content) and _delimiter(list(io.StringIO(decode(content), newline=None))) is None


def _split(text: str) -> Rows:
    lines = list(io.StringIO(text, newline=None))
    delimiter = _delimiter(lines)
    if delimiter is None:
        return [[cell.strip('"') for cell in line.split()] for line in lines]
    try:
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
        return [[] if len(row) == 1 and not row[0].strip() else row for row in rows]
    except csv.Error as error:
        raise DataError(f"it is not valid CSV; look for an unclosed quotation mark ({error})") from error


def _delimiter(lines: list[str]) -> str | None:
    """The first delimiter that splits most lines with digits; ``None`` stands for runs of spaces."""
    sample = [re.sub(r'"[^"]*"', "0", line).strip() for line in lines[:500] if re.search(r"\d", line)]
    sample = sample or lines[:1]
    counts = Counter(mark for line in sample for mark in _DELIMITERS if mark in line)
    if found := [mark for mark in _DELIMITERS if counts[mark] > len(sample) / 2]:
        return found[0]
    # A program's single spaces: its names have no other gaps, and every line has equally many.
    filled = [re.sub(r'"[^"]*"', "0", line.rstrip("\n")) for line in lines if line != "\n"]
    single = len({line.count(" ") for line in filled}) == 1 and "  " not in filled[0] and filled[0][-1] != " "
    return " " if single and " " in filled[0].strip() else None


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(cell).removesuffix(".0")
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    if isinstance(cell, date):
        return cell.isoformat()
    return str(cell)


def _rectangle(rows: Rows) -> Rows:
    width = max(map(len, rows), default=0)
    return [_trim(row) + [""] * (width - len(row)) if row else [] for row in rows]


def _trim(row: list[str]) -> list[str]:
    if not "".join(row).isascii():
        row = [unicodedata.normalize("NFKC", cell) for cell in row]
    return list(map(str.strip, row))
