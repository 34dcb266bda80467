"""Can the article's unprinted posterior mode explain the gaps in Tables 2 to 5?

The article computes them at a mode of which it prints only gamma and kappa_R. This experiment holds those,
and searches inside Table 1's 90% intervals for a point that fits Tables 2 and 5 and Table 3's variance
shares. That is 36 parameters for 63 numbers, so a good fit would prove little. Each number is therefore
scored at a point that was fitted without its block: Table 2, one curve of Table 5, or one series of Table 3.
No point is fitted to the business-cycle ratios. No other exhibit uses these points.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from macrorisk.papers.bkt2023 import statistics, tables
from macrorisk.papers.bkt2023.model import MODEL, POSTERIOR_MEANS
from macrorisk.papers.bkt2023.statistics import Changes
from macrorisk.reporting.exhibits import Score, Table
from macrorisk.reporting.published import Published

_UNPRINTED = {"rho_g": (0.9, 0.995), "Upsilon": (1.0, 1.01)}
_FLOOR = 0.01  # The last printed digit. A gap counts relative to this plus a hundredth of the number.
_TOLERANCE = 1e-3  # The share of the squared gaps that a step must gain.


def table(
    published: Sequence[Published],
    settings: Mapping[str, int],
    cycle: Mapping[str, Any],
    seed: int,
    *,
    estimated: bool = False,
) -> Table:
    """``cycle`` holds Table 3's settings. This explains no exhibit that uses ``estimated`` parameters."""
    search = _Search({row.address: row for row in published}, settings["iterations"])
    cells, everything = search.cells, search.fitted(without=None)
    cells["means"], cells["fitted"] = (_numbers(point)["value"] for point in ({}, everything))
    points = {block: search.fitted(without=block) for block in cells["block"].unique()}
    for block, point in points.items():
        cells.loc[cells["block"] == block, "left_out"] = _numbers(point)["value"]
    scores = [Score(address, value) for address, value in cells["left_out"].items()]

    longer = {**cycle, "band": cycle["wider_band"], "quarters": settings["quarters"]}
    others = {
        "table3": tables.table3(everything, longer, seed).scores,
        "table4": tables.table4(everything, longer, seed).scores,
        "table5": tables.table5(points["Table 5, nominal"]).scores,
    }
    for exhibit, found in others.items():
        named = (replace(score, item=f"{exhibit}: {score.item}") for score in found)
        scores += [score for score in named if score.item not in cells.index]
    headings = {"means": "Posterior means", "fitted": "Fitted to all", "left_out": "Block left out"}
    gaps = 100 * cells[list(headings)].div(cells["published"], axis=0).sub(1).abs()
    most = gaps.median()
    claim = "most numbers are over 10% off at the means, and within 10% when left out"
    scores.append(Score(claim, bool(most["left_out"] < 10 < most["means"])))
    if estimated:
        scores = [
            replace(score, uninformative="the exhibits are not at the published means.") for score in scores
        ]

    display = gaps.groupby(cells["block"], sort=False).median()
    display.loc["All"] = most
    notes = (
        "Not in the article, whose numbers are inputs here. Median gaps from them, in percent: at Table 1's "
        "means, at the point inside its intervals that fits all these numbers best, and at the point that "
        "fits all but that block."
    )
    display = display.rename(columns=headings).rename_axis(None)
    return Table(cells.rename_axis("number").reset_index(), display, 1, notes, scores)


class _Search:
    """Least squares over the unit cube that Table 1's intervals span, from the published means."""

    def __init__(self, published: Mapping[str, Published], iterations: int) -> None:
        blocks = _numbers({})[["block"]]
        self.cells = blocks[blocks.index.isin(published)].copy()
        self.cells["published"] = [float(published[address].published) for address in self.cells.index]
        free = [
            name for name in POSTERIOR_MEANS if name not in tables.PUBLISHED_MODE and "error_" not in name
        ]
        bounds = {name: _interval(published, name) for name in free} | _UNPRINTED
        self._names, self._iterations = list(bounds), iterations
        self._low, self._high = np.transpose(list(bounds.values()))
        self._gaps = cache(self._gaps_at)  # All searches take their first derivatives at the same points.

    def fitted(self, without: str | None) -> dict[str, float]:
        """The parameters that best fit every block but one."""
        kept = (self.cells["block"] != without).to_numpy()
        start = (np.array([MODEL.parameters[name] for name in self._names]) - self._low) / (
            self._high - self._low
        )
        found = least_squares(
            lambda position: self._gaps(tuple(position))[kept],
            start,
            bounds=(0, 1),
            diff_step=1e-4,
            ftol=_TOLERANCE,
            max_nfev=self._iterations,
        )
        return self._point(found.x)

    def _point(self, position: Sequence[float]) -> dict[str, float]:
        values = self._low + np.asarray(position) * (self._high - self._low)
        return dict(zip(self._names, values, strict=True)) | tables.PUBLISHED_MODE

    def _gaps_at(self, position: tuple[float, ...]) -> np.ndarray:
        targets = self.cells["published"]
        ours = _numbers(self._point(position))["value"][targets.index]
        return np.asarray((ours - targets) / (_FLOOR + targets.abs() / 100))


def _interval(published: Mapping[str, Published], name: str) -> tuple[float, float]:
    scale = 1 if f"table1: {name} mean" in published else 100
    row = published[f"table1: {name} mean" if scale == 1 else f"table1: 100 {name} mean"]
    return float(row.low) / scale, float(row.high) / scale


def _numbers(changes: Changes) -> pd.DataFrame:
    """The block and value of each cell of the three tables, by its address in the scorecard."""
    frames = {
        2: statistics.term_premia(changes),
        3: statistics.variance_shares(changes),
        5: statistics.yield_curves(changes),
    }
    cells = {
        f"table{number}: {row} {column}": ("Table 2" if number == 2 else f"Table {number}, {row}", value)
        for number, frame in frames.items()
        for row, values in zip(frame.index, frame.to_numpy(), strict=True)
        for column, value in zip(frame.columns, values, strict=True)
    }
    return pd.DataFrame.from_dict(cells, orient="index", columns=["block", "value"])
