"""A panel of impulse responses, which also keeps the plotted numbers."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score

STATE_LABELS = ("Recessions", "Expansions")
#: The numbers of the lines that draw the two states.
STATE_LINES = (1, 0)
REAL_ACTIVITY = ("output", "consumption", "investment", "hours")


def title_of(variable: str) -> str:
    return variable.replace("_", " ").capitalize().replace("Vxo", "VXO").replace("euler", "Euler")


def unit_of(variable: str) -> str:
    return "Points" if variable in ("policy_rate", "inflation") else "Percent"


class ResponsePlot:
    """A grid of panels. Quarter 1 is the quarter of the shock."""

    def __init__(self, rows: int, columns: int, **options: Any) -> None:
        self._figure, self.axes = style.panels(rows, columns, squeeze=False, **options)
        self._records: list[pd.DataFrame] = []

    def panel(self, position: int, title: str, unit: str = "") -> Axes:
        """Label the panel at ``position``, counted along the rows."""
        axes: Axes = self.axes.flat[position]
        axes.set(title=title, ylabel=unit)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 4, 5, 10]))
        style.zero_line(axes)
        return axes

    def line(self, axes: Axes, values: np.ndarray, label: str, number: int) -> None:
        axes.plot(self._record(axes, label, values), values, label=label, **style.line(number))

    def states(self, axes: Axes, responses: np.ndarray) -> None:
        """Draw the responses, (2, horizon), in recessions and in expansions."""
        for values, label, number in zip(responses, STATE_LABELS, STATE_LINES, strict=True):
            self.line(axes, values, label, number)

    def band(self, axes: Axes, draws: np.ndarray, coverage: int, label: str, shade: str = "0.88") -> None:
        """Shade the central ``coverage`` percent of ``draws``, (draws, horizon)."""
        low, high = interval(draws, coverage)
        self._record(axes, f"{label}, low", low)
        quarters = self._record(axes, f"{label}, high", high)
        axes.fill_between(quarters, low, high, color=shade, linewidth=0, label=label, zorder=0)

    def gap(self, axes: Axes, responses: np.ndarray, draws: np.ndarray) -> None:
        """Draw the response in recessions less that in expansions, with bands from bootstrap ``draws``."""
        self.line(axes, responses[0] - responses[1], "Difference", 3)
        self.band(axes, draws[:, 0] - draws[:, 1], 90, "90% band")
        self.band(axes, draws[:, 0] - draws[:, 1], 68, "68% band", "0.74")

    def finish(self, notes: str, scores: Iterable[Score], legend_columns: int | None = None) -> Figure:
        for column in self.axes.T:
            for unused in (axes for axes in column if not axes.lines):
                unused.set_axis_off()
            [axes for axes in column if axes.lines][-1].set_xlabel("Quarter")
        style.legend(self._figure, legend_columns)
        return Figure(self._figure, pd.concat(self._records, ignore_index=True), notes, scores)

    def _record(self, axes: Axes, series: str, values: np.ndarray) -> np.ndarray:
        quarters = np.arange(1, len(values) + 1)
        panel = " ".join(axes.get_title().split())
        self._records.append(
            pd.DataFrame({"panel": panel, "series": series, "quarter": quarters, "value": values})
        )
        return quarters


def interval(draws: np.ndarray, coverage: int) -> np.ndarray:
    """The bounds of the central ``coverage`` percent of ``draws``, along the first axis."""
    return np.asarray(np.percentile(draws, [50 - coverage / 2, 50 + coverage / 2], axis=0))


def gap_is_significant(draws: np.ndarray, coverage: int) -> bool:
    """Whether the band of the gap between the two states, (draws, 2, horizon), ever excludes zero."""
    low, high = interval(draws[:, 0] - draws[:, 1], coverage)
    return bool(((low > 1e-9) | (high < -1e-9)).any())
