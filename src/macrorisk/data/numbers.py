"""Numbers as people and spreadsheets write them: decimal commas, grouped thousands, typographic signs."""

import math
import re
from collections.abc import Iterable

from macrorisk.errors import DataError

_MISSING = {"", ".", "..", "...", "-", "--", "na", "n/a", "n.a.", "#n/a", "#na", "nan", "null", "none", "nd"}
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2014": "-", "\u2019": "'"})


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[-+]?\d+)?", re.IGNORECASE)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _plain(text: str) -> str:
    text = text.translate(_TYPOGRAPHY).removeprefix("'")
    if wrapped := re.fullmatch(r'="(.*)"', text):
        return wrapped[1]
    if accounting := re.fullmatch(r"\(([\d.,]+)\)", text):
        return "-" + accounting[1]
    return text.removesuffix("-") if text == "-" else re.sub(r"^([\d.,]+)-$", r"-\1", text)


def is_missing(text: str) -> bool:
    return _plain(text).lower() in _MISSING


def is_number(text: str) -> bool:
    return any(pattern.fullmatch(_plain(text)) for pattern in _PATTERNS.values())


def decimal_mark(texts: Iterable[str]) -> str:
    """The decimal mark of a table, from the cells that only one mark can explain."""
    evidence: dict[str, str] = {}
    doubtful = None
    for text in map(_plain, texts):
        fits = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
        if len(fits) == 1:
            evidence.setdefault(fits[0], text)
        elif fits and "," in text:
            doubtful = text
    if len(evidence) == 2:
        raise DataError(f"it mixes decimal points ({evidence['.']}) and decimal commas ({evidence[',']})")
    if doubtful and not evidence:
        raise DataError(
            f"the comma in {doubtful} could mark decimals or thousands; save the file with decimal points "
            "and no thousands separators"
        )
    return next(iter(evidence), ".")


def parse_number(text: str, mark: str) -> float:
    """Read one cell, with NaN for a missing value. Anything else raises ``ValueError``."""
    if is_missing(text):
        return math.nan
    text = _plain(text)
    if _PATTERNS[mark].fullmatch(text):
        value = float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
        if math.isfinite(value):
            return value
    raise ValueError(text)
