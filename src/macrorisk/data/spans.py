"""Quarters as whole numbers, so that spans can be compared without importing pandas."""

import re
from collections.abc import Sequence

from macrorisk.errors import InputError

Span = tuple[int, int]  # The first and the last quarter.


def quarter_number(quarter: object) -> int:
    """Four times the year, plus 0 to 3, of ``"1986Q1"`` or of a quarterly period."""
    match = re.fullmatch(r"(\d{4})[-: ]?Q([1-4])", str(quarter).strip(), re.IGNORECASE)
    if match is None:
        raise InputError(f"{quarter!r} is not a quarter; write it as 1986Q1.")
    return 4 * int(match[1]) + int(match[2]) - 1


def quarter_name(number: int) -> str:
    return f"{number // 4}Q{number % 4 + 1}"


def read_span(quarters: Sequence[object]) -> Span:
    if isinstance(quarters, str) or len(quarters) != 2:
        raise InputError(f"a sample is a first and a last quarter, not {quarters!r}.")
    first, last = map(quarter_number, quarters)
    if last < first:
        raise InputError(f"the sample ends in {quarters[1]}, before it begins in {quarters[0]}.")
    return first, last


def span_name(span: Sequence[int]) -> str:
    first, last = span
    return quarter_name(first) if first == last else f"{quarter_name(first)} to {quarter_name(last)}"


def uncovered(wanted: Span, covered: Sequence[Sequence[int]]) -> list[Span]:
    """The parts of ``wanted`` that lie outside the spans ``covered``, which are in order."""
    start, end = wanted
    holes = []
    for first, last in covered:
        holes.append((start, min(first - 1, end)))
        start = max(start, last + 1)
    return [(first, last) for first, last in (*holes, (start, end)) if first <= last]
