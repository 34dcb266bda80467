"""The eleven observables, in percent a year. The article names no series, so these are this project's."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.data.store import DataStore

PANEL = "fred-qd-2020"
PRICE_INDEXES = {"cpi": "CPIAUCSL", "pce": "PCECTPI", "gdp": "GDPCTPI"}

# Real spending and price index of each component.
_CONSUMPTION = {"PCNDx": "DNDGRG3Q086SBEA", "PCESVx": "DSERRG3Q086SBEA"}
_INVESTMENT = {"PCDGx": "DDURRG3Q086SBEA", "FPIx": "GPDICTPI"}
_YIELD_COLUMNS = {
    "liu-wu-yields": lambda years: f"{12 * years} m",
    "gsw-yields": lambda years: f"SVENY0{years}",
}


def observables(
    store: DataStore, start: str, end: str, price_index: str = "cpi", yields: str = "liu-wu-yields"
) -> pd.DataFrame:
    """The observables by quarter.

    Consumption is nondurables and services, and investment is durables and private fixed investment, each a
    Tornqvist aggregate. Quantities are per head. Zero-coupon yields are quarterly means.
    """
    before = pd.Period(start, freq="Q") - 1

    def level(column: str) -> pd.Series:
        return store.quarterly(PANEL, column, start=before, end=end)

    def aggregate(components: Mapping[str, str]) -> tuple[pd.Series, pd.Series]:
        quantities = pd.DataFrame({name: level(name) for name in components})
        prices = pd.DataFrame({name: level(price) for name, price in components.items()})
        shares = (quantities * prices).div((quantities * prices).sum(axis=1), axis=0).rolling(2).mean()
        return (shares * _growth(quantities)).sum(axis=1), (shares * _growth(prices)).sum(axis=1)

    population = _growth(store.quarterly("CNP16OV", start=before, end=end))
    consumption, consumption_price = aggregate(_CONSUMPTION)
    investment, investment_price = aggregate(_INVESTMENT)
    series = {
        "gdp_growth": _growth(level("GDPC1")) - population,
        "inflation": _growth(level(PRICE_INDEXES[price_index])),
        "funds_rate": level("FEDFUNDS"),
        "consumption_growth": consumption - population,
        "investment_growth": investment - population,
        "investment_price_growth": investment_price - consumption_price,
    }
    for years in range(1, 6):
        series[f"yield_{years}y"] = store.quarterly(
            yields, _YIELD_COLUMNS[yields](years), start=start, end=end
        )
    return pd.DataFrame(series).iloc[1:].rename_axis("quarter")


def by_quarter(stored: pd.DataFrame) -> pd.DataFrame:
    """The observables from their stored table."""
    return stored.drop(columns="quarter").set_index(pd.PeriodIndex(stored["quarter"], freq="Q"))


def _growth(levels: Any) -> Any:
    return 400 * np.log(levels).diff()
