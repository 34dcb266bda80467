"""Paths over time: responses, simulations, smoothed values, counterfactuals and fan charts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from macrorisk.model.names import AT_BOUND
from macrorisk.plots.layout import finish, panels, text, times
from macrorisk.reporting import style

_MOST_PATHS = 20


def responses(tables: Mapping[str, pd.DataFrame], zero: bool = True) -> Figure:
    """A line for each labelled table of `girf`, with its posterior band if it has one."""
    figure, by_name = panels([name for table in tables.values() for name in table["variable"]])
    for name, axes in by_name.items():
        if zero:
            style.zero_line(axes)
        for number, (label, table) in enumerate(tables.items()):
            rows = table[table["variable"] == name]
            marker, label = "o" if len(rows) == 1 else "", label if len(tables) > 1 else ""
            axes.plot(
                rows["horizon"], rows["response"], marker=marker, label=text(label), **style.line(number)
            )
            if "q05" in rows:
                style.band(axes, rows["horizon"], rows["q05"], rows["q95"], number, _band_label(number))
    return finish(figure, "Quarter, from impact")


def simulated(table: pd.DataFrame) -> Figure:
    """The first paths of `simulate`."""
    figure, by_name = panels(
        [name for name in table.select_dtypes("number") if name not in ("path", "quarter")], 2
    )
    paths = [rows for _, rows in table.groupby("path")][:_MOST_PATHS] if "path" in table else [table]
    for name, axes in by_name.items():
        for rows in paths:
            axes.plot(
                times(rows["quarter"])[0],
                rows[name],
                linewidth=0.9,
                alpha=len(paths) ** -0.4,
                **style.line(0),
            )
    return finish(figure, _time_label(table))


def smoothed(table: pd.DataFrame) -> Figure:
    titles = table["name"].astype(str) + np.where(table["kind"] == "shock", " (shock)", "")
    figure, by_title = panels(titles, 2)
    for title, axes in by_title.items():
        rows = table[titles == title]
        x, number = times(rows["quarter"])[0], int(rows["kind"].iloc[0] == "shock")
        if title == AT_BOUND:
            _probability(axes, x, rows["mean"])
            continue
        if number:
            style.zero_line(axes)
        axes.plot(x, rows["mean"], color=style.COLORS[number], linestyle="-", linewidth=1.0)
        if (rows["q95"] > rows["q05"]).any():
            style.band(axes, x, rows["q05"], rows["q95"], number, "90% band")
    return finish(figure, _time_label(table))


def counterfactual(table: pd.DataFrame) -> Figure:
    figure, by_name = panels(table["variable"], 2, 2.1)
    for name, axes in by_name.items():
        rows = table[table["variable"] == name]
        x = times(rows["quarter"])[0]
        axes.plot(x, rows["actual"], label="Smoothed", **style.line(0))
        axes.plot(x, rows["counterfactual"], label="Counterfactual", **style.line(1))
        if (rows["q95"] > rows["q05"]).any():
            low, high = rows["actual"] + rows["q05"], rows["actual"] + rows["q95"]
            style.band(axes, x, low, high, 1, "90% band of the difference")
    return finish(figure, _time_label(table))


def forecast(table: pd.DataFrame) -> Figure:
    """Fan charts. A table straight from `forecast` also brings the recent past and the inner bands."""
    figure, by_name = panels(table["variable"], 2, 2.1)
    for name, axes in by_name.items():
        rows = table[table["variable"] == name]
        x, quarter = times(rows["quarter"])
        past, fan = _fan(table.attrs.get("fan", {}).get(name), rows[["q05", "q50", "q95"]].to_numpy().T)
        before = x[0] - quarter * np.arange(len(past), 0, -1)
        if name == AT_BOUND:
            _probability(axes, np.r_[before, x], np.r_[past, rows["mean"]])
        else:
            axes.plot(before, past, color="black", linestyle="-", label="Smoothed" if past else None)
            x, fan = np.r_[before[-1:], x], np.column_stack([np.tile(past[-1:], (len(fan), 1)), fan])
            for level in range(len(fan) // 2):
                label = "30, 50, 70 and 90% bands" if past else "90% band"
                style.band(axes, x, fan[level], fan[-1 - level], 0, label)
            axes.plot(x, fan[len(fan) // 2], label="Median", **style.line(0))
        if past:
            axes.axvline(before[-1], color="0.55", linewidth=0.6, linestyle="-")
    return finish(figure, _time_label(table))


def _fan(stored: Any, columns: np.ndarray) -> tuple[list[float], np.ndarray]:
    """The past and the quantiles (levels, quarters) that were stored, unless the table has changed since."""
    fan = np.array(stored["quantiles"]) if stored else columns
    if stored and np.array_equal(fan[[0, len(fan) // 2, -1]], columns):
        return stored["past"], fan
    return [], columns


def _probability(axes: Axes, x: np.ndarray, values: Any) -> None:
    axes.plot(x, values, **style.line(0))
    axes.set(title="Probability of being at the bound", ylim=(-0.02, 1.02))


def _band_label(number: int) -> str | None:
    return None if number else "90% posterior band"


def _time_label(table: pd.DataFrame) -> str:
    return "Quarter" if pd.api.types.is_numeric_dtype(table["quarter"]) else ""
