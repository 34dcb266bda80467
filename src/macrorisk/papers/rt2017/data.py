"""The series of Richter and Throckmorton's Appendix A. Monthly and daily ones are averaged by quarter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from macrorisk.data.quarterly import Quarter
from macrorisk.data.store import DataStore

SAMPLE = ("1986Q1", "2016Q2")
UNCERTAINTY = ("financial_uncertainty", "macro_uncertainty")
_BASE_YEAR = ("2009Q1", "2009Q4")


@dataclass(frozen=True)
class _Series:
    """Reads sources over one span. ``accounts`` is the suffix of the national accounts' vintage."""

    store: DataStore
    start: Quarter
    end: Quarter
    accounts: str = "-2016"

    def get(self, name: str, column: str | None = None) -> pd.Series:
        return self.store.quarterly(name, column, start=self.start, end=self.end)

    def if_at_hand(self, name: str, column: str | None = None) -> pd.Series:
        """The series, or else NaN in every quarter."""
        if self.store.can_supply(name):
            return self.get(name, column)
        return pd.Series(np.nan, pd.period_range(self.start, self.end, freq="Q", name="quarter"))

    def account(self, name: str) -> pd.Series:
        return self.get(name + self.accounts)

    def per_capita(self, series: pd.Series) -> pd.Series:
        return 1e6 * series / self.get("CNP16OV")

    def real(self, quantity_index: str, nominal: str) -> pd.Series:
        """A quantity index in 2009 dollars, whatever the base year of its vintage."""
        base = _Series(self.store, *_BASE_YEAR, self.accounts)
        return (
            self.account(quantity_index) * base.account(nominal).mean() / base.account(quantity_index).mean()
        )

    def uncertainty(self, kind: str) -> pd.Series:
        return self.if_at_hand(f"{kind}-uncertainty-2018", "h=3")

    def with_previous_quarter(self) -> "_Series":
        return _Series(self.store, pd.Period(self.start, "Q") - 1, self.end, self.accounts)


def var_data(store: DataStore, sample: Sequence[str] = SAMPLE, accounts: str = "-2016") -> pd.DataFrame:
    """The ten VAR variables, uncertainty first: 100 times their logs, and productivity growth as it is.

    One that is not at hand is left out.
    """
    series = _Series(store, sample[0], sample[1], accounts)
    nondurables, services = series.real("DNDGRA3M086SBEA", "PCND"), series.real("DSERRA3M086SBEA", "PCESV")
    levels = pd.DataFrame(
        {
            "financial_uncertainty": series.uncertainty("financial"),
            "macro_uncertainty": series.uncertainty("macro"),
            "gdp": series.per_capita(series.account("GDPC1")),
            "consumption": series.per_capita(nondurables + services),
            "prices": series.account("GDPDEF"),
            "real_wage": 100 * series.get("AHETPI") / series.account("GDPDEF"),
            "risk_premium": series.if_at_hand("BAA10YM"),
            "funds_rate": series.get("FEDFUNDS"),
            "stock_prices": series.if_at_hand("sp500"),
        }
    )
    data = 100 * np.log(levels)
    data.insert(data.columns.get_loc("funds_rate"), "productivity", series.if_at_hand("tfp"))
    return data.dropna(axis=1, how="all")


def macro_observables(
    store: DataStore, sample: Sequence[str] = SAMPLE, accounts: str = "-2016"
) -> pd.DataFrame:
    """The quarterly log changes of GDP per head and of prices, and the log of the gross quarterly rate."""
    series = _Series(store, sample[0], sample[1], accounts)
    longer = series.with_previous_quarter()
    return pd.DataFrame(
        {
            "dlog_gdp": _log_change(longer.per_capita(longer.account("GDPC1"))),
            "log_inflation": _log_change(longer.account("GDPDEF")),
            "log_rate": np.log1p(series.get("FEDFUNDS") / 100) / 4,
        }
    )


def observables(store: DataStore, sample: Sequence[str] = SAMPLE, investment: bool = False) -> pd.DataFrame:
    """Section 4.2's observables. An uncertainty index is standardized, or NaN if it is not at hand."""
    series = _Series(store, sample[0], sample[1])
    data = macro_observables(store, sample).assign(
        macro_uncertainty=_standardized(series.uncertainty("macro")),
        financial_uncertainty=_standardized(series.uncertainty("financial")),
    )
    if investment:
        longer = series.with_previous_quarter()
        data["dlog_investment"] = _log_change(longer.per_capita(longer.real("A007RA3Q086SBEA", "FPI")))
    return data


def latest_observables(store: DataStore) -> pd.DataFrame:
    """The five observables in today's vintages, for as long as GDP, prices and the funds rate all run.

    The model was estimated on indexes standardized over the paper's sample, so they keep that yardstick.
    An index is NaN where it is not at hand.
    """
    end = min(store.quarterly(name).last_valid_index() for name in ("GDPC1", "GDPDEF", "CNP16OV", "FEDFUNDS"))
    data = macro_observables(store, (SAMPLE[0], str(end)), accounts="")
    for kind in ("macro", "financial"):
        source, index = f"{kind}-uncertainty-2018", pd.Series(np.nan, data.index)
        if store.can_supply(source):  # The store takes a later edition, since the rule's sample needs one.
            index = store.quarterly(source, "h=3", start=SAMPLE[0])
        in_paper = index[: SAMPLE[1]]
        data[f"{kind}_uncertainty"] = (index - in_paper.mean()) / in_paper.std()
    return data


def measurement_errors(data: pd.DataFrame) -> dict[str, float]:
    """Standard deviations that give each error 20% of its series' variance, and 2% for the funds rate."""
    return {name: float(np.sqrt((0.02 if name == "log_rate" else 0.2) * data[name].var())) for name in data}


def implied_discount_factor(store: DataStore, sample: Sequence[str] = SAMPLE) -> float:
    """The sample mean of (1 + G/400)(1 + Π)/(1 + FFR/100)^(1/4), with G the growth of productivity."""
    series = _Series(store, sample[0], sample[1])
    inflation = _log_change(series.with_previous_quarter().account("GDPDEF"))
    gross_rate = (1 + series.get("FEDFUNDS") / 100) ** 0.25
    return float(((1 + series.if_at_hand("tfp") / 400) * (1 + inflation) / gross_rate).mean())


def _log_change(level: pd.Series) -> pd.Series:
    return np.log(level).diff().iloc[1:]


def _standardized(series: pd.Series) -> pd.Series:
    return (series - series.mean()) / series.std()
