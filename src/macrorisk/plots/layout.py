"""What the pictures share: a panel for each name, an axis of quarters, and labels that stay text."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from macrorisk.errors import InputError
from macrorisk.reporting import style

_MOST_PANELS = 48  # Sixteen rows. A longer figure is of no use, and slow to lay out.
_LEGEND_WIDTH = 110  # In characters, of which a key takes eight.


def text(label: object) -> str:
    """A label that Matplotlib prints as it is: dollars open no formula, and a legend hides no underscore."""
    escaped = str(label).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def panels(names: Sequence[Any], columns: int = 3, row_height: float = 1.8) -> tuple[Figure, dict[Any, Axes]]:
    """A figure with a titled panel for each distinct name."""
    names = list(dict.fromkeys(names))
    if len(names) > _MOST_PANELS:
        warnings.warn(
            f"the figure shows the first {_MOST_PANELS} of {len(names)} panels. Choose with variables.",
            stacklevel=2,
        )
        names = names[:_MOST_PANELS]
    columns = {(4, 3): 2, (3, 2): 1}.get((len(names), columns), min(columns, len(names)))  # Leave no gap.
    rows = math.ceil(len(names) / columns)
    figure, grid = style.panels(rows, columns, height=0.7 + rows * row_height, squeeze=False)
    for spare in grid.flat[len(names) :]:
        spare.remove()
    for axes, name in zip(grid.flat, names, strict=False):
        axes.set_title(text(name))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    return figure, dict(zip(names, grid.flat, strict=False))


def times(quarters: pd.Series) -> tuple[np.ndarray, float]:
    """Dates as decimal years, or numbers as they are; and the length of a quarter on that axis."""
    if pd.api.types.is_numeric_dtype(quarters):
        return quarters.to_numpy(dtype=float), 1.0
    try:
        return style.years(quarters), 0.25
    except ValueError as error:
        raise InputError(f"the column quarter holds neither quarters nor numbers: {error}") from error


def finish(figure: Figure, x_label: str = "") -> Figure:
    """Label the lowest panel of each column, and add a legend if any line has a label."""
    lowest = {axes.get_subplotspec().colspan.start: axes for axes in figure.axes}  # type: ignore[union-attr]
    for axes in lowest.values():
        axes.set_xlabel(x_label)
    if any(axes.get_legend_handles_labels()[0] for axes in figure.axes):
        labels = {label for axes in figure.axes for label in axes.get_legend_handles_labels()[1]}
        style.legend(figure, max(1, min(len(labels), _LEGEND_WIDTH // (8 + max(map(len, labels))))))
    return figure
