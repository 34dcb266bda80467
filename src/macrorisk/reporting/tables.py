"""A table's layout, and its rendering as booktabs LaTeX, Markdown, plain text and CSV, with text escaped."""

import math
import numbers
import re
import unicodedata
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    # Braced, so that a cell opening with one is not read as an option of the line break before it.
    **{character: f"{{{character}}}" for character in "[]*"},
    **{character: f"${character}$" for character in "<>|"},
    "−": "$-$",
    "–": "--",
    "×": r"$\times$",
    "±": r"$\pm$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "≈": r"$\approx$",
    "∞": r"$\infty$",
    "²": "$^2$",
    "\n": " ",
}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
_NUMERIC_CELL = re.compile(r"[(\[]?[-−+]?\.?\d|$")


@dataclass(frozen=True)
class Layout:
    """Cells as text. ``header`` rows hold ``(label, span)`` pairs; a body row of one cell heads a panel."""

    header: list[list[tuple[str, int]]]
    body: list[list[str]]
    align: str
    """``l`` or ``r`` for each column."""

    @classmethod
    def of(cls, frame: "pd.DataFrame", digits: int | None = 3) -> "Layout":
        """Lay out ``frame``, with floats to ``digits`` decimals (or six figures) and missing values blank.

        Column levels become spanning headers. An index of labels, or a named one, becomes the first
        columns, and an index level named ``panel`` becomes headings inside the table.
        """
        panels = None
        if "panel" in frame.index.names:
            panels = [str(label) for label in frame.index.get_level_values("panel")]
            frame = frame.reset_index("panel", drop=True)
        index = frame.index
        has_stub = any(index.names) or index.dtype.kind != "i"
        stubs = [index.get_level_values(level) for level in range(index.nlevels)] if has_stub else []
        columns = [*stubs, *(frame.iloc[:, position] for position in range(frame.shape[1]))]
        cells = [[_cell(value, digits) for value in column] for column in columns]
        for level in range(len(stubs) - 1):
            keys = list(zip(panels or [""] * len(frame), *stubs[: level + 1], strict=True))
            cells[level] = [
                "" if i and keys[i] == keys[i - 1] else cell for i, cell in enumerate(cells[level])
            ]

        depth = frame.columns.nlevels
        labels = [("",) * (depth - 1) + (stub.name or "",) for stub in stubs]
        labels += [label if depth > 1 else (label,) for label in frame.columns]
        header = [
            [(str(key[-1]), len(list(run))) for key, run in groupby(label[: level + 1] for label in labels)]
            for level in range(depth - 1)
        ]
        header.append([(str(label[-1]), 1) for label in labels])

        body = []
        for i, row in enumerate(zip(*cells, strict=True)):
            if panels and (i == 0 or panels[i] != panels[i - 1]):
                body.append([panels[i]])
            body.append(list(row))
        numeric = [
            sum(bool(_NUMERIC_CELL.match(cell)) for cell in column) > len(column) / 2 for column in cells
        ]
        align = "l" * len(stubs) + "".join("r" if is_numeric else "l" for is_numeric in numeric[len(stubs) :])
        return cls(header, body, align)

    @property
    def labels(self) -> list[str]:
        """One label for each column, joined to the headers that span it."""
        levels = [[label for label, span in spans for _ in range(span)] for spans in self.header]
        return [", ".join(filter(None, parts)) for parts in zip(*levels, strict=True)]

    def is_heading(self, row: list[str]) -> bool:
        return len(row) < len(self.align)

    def latex(self, title: str, notes: str = "") -> str:
        """A ``table`` environment for the packages booktabs and graphicx. A wide one shrinks to the line."""
        lines = [r"\begin{table}", r"\centering", rf"\caption{{{latex_text(title)}}}\smallskip"]
        lines.append(r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%")
        lines += [rf"\begin{{tabular}}{{{self.align}}}", r"\toprule"]
        for spans in self.header[:-1]:
            cells, rules, first = [], "", 1
            for label, span in spans:
                cells.append(rf"\multicolumn{{{span}}}{{c}}{{{latex_text(label)}}}")
                rules += rf"\cmidrule(lr){{{first}-{first + span - 1}}}" if label else ""
                first += span
            lines.append(" & ".join(cells) + rf" \\ {rules}")
        lines += [" & ".join(latex_text(label) for label, _ in self.header[-1]) + r" \\", r"\midrule"]
        for row in self.body:
            if self.is_heading(row):
                heading = rf"\multicolumn{{{len(self.align)}}}{{l}}{{\emph{{{latex_text(row[0])}}}}}"
                lines.append(rf"\addlinespace {heading} \\")
            else:
                lines.append(" & ".join(map(latex_text, row)) + r" \\")
        lines += [r"\bottomrule", r"\end{tabular}}"]
        if notes:
            lines.append(rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize {latex_text(notes)}}}")
        return "\n".join([*lines, r"\end{table}", ""])

    def markdown(self, title: str, notes: str = "") -> str:
        """A pipe table."""
        rows = [
            list(map(markdown_text, self.labels)),
            ["--:" if side == "r" else ":--" for side in self.align],
        ]
        for row in self.body:
            if self.is_heading(row):
                rows.append([f"*{markdown_text(row[0])}*", *[""] * (len(self.align) - 1)])
            else:
                rows.append(list(map(markdown_text, row)))
        table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
        return "\n\n".join(filter(None, [f"**{markdown_text(title)}**", table, markdown_text(notes)])) + "\n"

    def plain(self) -> str:
        """Aligned columns, for a terminal."""
        full = [self.labels, *(row for row in self.body if not self.is_heading(row))]
        widths = [max(map(len, column)) for column in zip(*full, strict=True)]
        formats = [
            f"{'>' if side == 'r' else '<'}{width}" for side, width in zip(self.align, widths, strict=True)
        ]
        return "".join(
            "  ".join(map(format, row, formats)).rstrip() + "\n" for row in [self.labels, *self.body]
        )


def csv_text(data: "pd.DataFrame", digits: int = 10) -> str:
    """``data`` as CSV with ``digits`` significant figures. Its index is kept only if it is named."""
    frame = data.reset_index() if any(data.index.names) else data.copy()
    for column in frame.columns:
        if frame[column].dtype.kind == "O":
            frame[column] = frame[column].map(lambda cell: csv_cell(cell) if isinstance(cell, str) else cell)
    return str(frame.to_csv(index=False, float_format=f"%.{digits}g", lineterminator="\n"))


def latex_text(text: str) -> str:
    """``text`` as LaTeX that prints it. Greek letters and common signs go into math mode."""
    return "".join(map(_latex_character, re.sub(r"(?<![\w.])-(?=\.?\d)", "−", text)))


def markdown_text(text: str) -> str:
    """``text`` on one line, with Markdown's and HTML's special characters escaped."""
    return re.sub(r"([\\`*_\[\]|<>&$~])", r"\\\1", " ".join(text.split()))


def csv_cell(text: str) -> str:
    """``text``, with an apostrophe in front if a spreadsheet would run it as a formula."""
    return f"'{text}" if re.match(r"\s*(?:[=@]|[+-].*(?:\w\(|[|!]))", text) else text


def _latex_character(character: str) -> str:
    if greek := _GREEK.fullmatch(unicodedata.name(character, "")):
        name = greek[2].lower().replace("lamda", "lambda")
        if greek[1] == "SMALL":
            return "$o$" if name == "omicron" else f"$\\{name}$"
        return f"$\\{name.title()}$" if character in "ΓΔΘΛΞΠΣΥΦΨΩ" else name[0].upper()
    return _LATEX.get(character, character)


def _cell(value: Any, digits: int | None) -> str:
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return "" if math.isnan(value) else format(float(value), "z.6g" if digits is None else f"z.{digits}f")
    return "" if value is None or str(value) in ("<NA>", "NaT") else str(value)
