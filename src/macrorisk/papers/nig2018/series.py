"""The US series of the paper's appendix, in percent."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from macrorisk.data.quarterly import Aggregation
from macrorisk.data.store import DataStore

REAL_RATE_BOUND = -1.0  # Percent a year: the ZLB under a 2% target, section 5.1.


@dataclass(frozen=True)
class Series:
    """Quarterly series from ``start``, or as soon after as their source allows, to ``end``.

    ``how`` turns a price index's months into quarters. The paper does not say; the exhibits use means.
    """

    store: DataStore
    start: str
    end: str
    how: Aggregation = "mean"

    def level(self, name: str, column: str | None = None) -> pd.Series:
        return self.store.quarterly(name, column, end=self.end, how=self.how)

    def growth(self, name: str, column: str | None = None) -> pd.Series:
        """100 times the change in the log."""
        return self._sample(100 * np.log(self.level(name, column)).diff())

    def inflation(self, prices: str) -> pd.Series:
        """The change over the quarter, times four."""
        return self._sample(400 * self.level(prices).pct_change())

    def funds_rate(self) -> pd.Series:
        return self._sample(self.store.quarterly("FEDFUNDS", end=self.end))

    def real_rate(self, prices: str, lag: int = 0) -> pd.Series:
        """The funds rate less the change in ``prices`` over the year that ended ``lag`` quarters before."""
        rate = self.funds_rate() - 100 * self.level(prices).pct_change(4).shift(lag)
        # The paper's sample opens with the last quarter of its first year.
        return rate.dropna().loc[pd.Period(self.start, "Q") + 3 :]

    def output_gap(self) -> pd.Series:
        return self._sample(100 * (self.level("GDPC1") / self.level("GDPPOT") - 1))

    def _sample(self, series: pd.Series) -> pd.Series:
        return series.dropna().loc[self.start :].rename_axis("quarter")
