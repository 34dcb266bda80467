"""The eleven observables, in percent a year. The article names no series, so these are this project's."""

from collections.abc import Callable, Mapping
from functools import partial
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
    """The observables by quarter, with stand-ins for what is not at hand, and NaN where there is none.

    Consumption is nondurables and services, and investment is durables and private fixed investment.
    Quantities are per head. Yields are quarterly means.
    """
    before = pd.Period(start, freq="Q") - 1

    def level(name: str, column: str | None = None) -> pd.Series:
        return store.quarterly(name, column, start=before, end=end)

    if store.can_supply(PANEL):
        series = _from_panel(partial(level, PANEL), PRICE_INDEXES[price_index])
    else:
        series = _from_government_series(level, PRICE_INDEXES[price_index].replace("GDPCTPI", "GDPDEF"))
    for name in ("gdp_growth", "consumption_growth", "investment_growth"):
        series[name] = series[name] - _growth(level("CNP16OV"))
    for years in range(1, 6):
        if store.can_supply(yields):
            values = store.quarterly(yields, _YIELD_COLUMNS[yields](years), start=start, end=end)
        else:
            values = np.nan if years == 4 else store.quarterly(f"GS{years}", start=start, end=end)
        series[f"yield_{years}y"] = values
    return pd.DataFrame(series).iloc[1:].rename_axis("quarter")


def _from_panel(level: Callable[[str], pd.Series], prices: str) -> dict[str, Any]:
    """From FRED-QD's columns. Consumption and investment are Tornqvist aggregates."""

    def aggregate(components: Mapping[str, str]) -> tuple[pd.Series, pd.Series]:
        quantities = pd.DataFrame({name: level(name) for name in components})
        prices = pd.DataFrame({name: level(price) for name, price in components.items()})
        shares = (quantities * prices).div((quantities * prices).sum(axis=1), axis=0).rolling(2).mean()
        return (shares * _growth(quantities)).sum(axis=1), (shares * _growth(prices)).sum(axis=1)

    consumption, consumption_price = aggregate(_CONSUMPTION)
    investment, investment_price = aggregate(_INVESTMENT)
    return {
        "gdp_growth": _growth(level("GDPC1")),
        "inflation": _growth(level(prices)),
        "funds_rate": level("FEDFUNDS"),
        "consumption_growth": consumption,
        "investment_growth": investment,
        "investment_price_growth": investment_price - consumption_price,
    }


def _from_government_series(level: Callable[[str], pd.Series], prices: str) -> dict[str, Any]:
    """From bundled series. Spending is deflated by the prices of all consumption or gross investment."""
    investment_prices = level("GPDI") / level("GPDIC1")
    return {
        "gdp_growth": _growth(level("GDPC1")),
        "inflation": _growth(level(prices)),
        "funds_rate": level("FEDFUNDS"),
        "consumption_growth": _growth((level("PCND") + level("PCESV")) / level("PCECTPI")),
        "investment_growth": _growth((level("PCDG") + level("FPI")) / investment_prices),
        "investment_price_growth": np.nan,
    }


def by_quarter(stored: pd.DataFrame) -> pd.DataFrame:
    """The observables from their stored table."""
    return stored.drop(columns="quarter").set_index(pd.PeriodIndex(stored["quarter"], freq="Q"))


def _growth(levels: Any) -> Any:
    return 400 * np.log(levels).diff()
