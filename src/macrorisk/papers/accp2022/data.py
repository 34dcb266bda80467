"""The quarterly US series of the VAR, defined as in Basu and Bundick (2017). Logs are multiplied by 100."""

import numpy as np
import pandas as pd

from macrorisk.data.store import DataStore

VARIABLES = ["vxo", "output", "consumption", "investment", "hours", "prices", "policy_rate"]
#: The sources behind each series that may be missing.
OPTIONAL_SOURCES = {
    "market_return": ["market-return"],
    "gold_return": ["gold"],
    "one_year_yield": ["gsw-yields"],
    "skewness": ["sp500"],
    "pmi": ["pmi"],
    "credit_spread": ["BAA", "AAA"],
}
_OFFICIAL_VXO = "1986Q1"
_ZERO_BOUND = ("2008Q4", "2015Q4")


def baseline_series(store: DataStore, start: str, end: str) -> pd.DataFrame:
    """The VAR's variables, the two external series of the identification, the funds rate and the markup.

    An external series that is not at hand is left out.
    """
    before = pd.Period(start, "Q") - 1

    def series(name: str, column: str | None = None) -> pd.Series:
        return store.quarterly(name, column, start=before, end=end)

    def panel(*columns: str) -> pd.Series:
        return sum(series("fred-qd-2018", column) for column in columns)

    population, funds_rate = series("CNP16OV"), series("FEDFUNDS")
    if store.can_supply("VXOCLS"):
        vxo = store.quarterly("VXOCLS", start=_OFFICIAL_VXO, end=end).combine_first(
            store.quarterly("fred-md-2018", "VXOCLSx", start=start, end="1985Q4")
        )
    else:
        vxo = store.quarterly("fred-md-2018", "VXOCLSx", start=start, end=end)
    levels = {
        "vxo": vxo,
        "output": panel("GDPC1") / population,
        "consumption": panel("PCNDx", "PCESVx") / population,
        "investment": panel("PCDGx", "FPIx") / population,
        "hours": _payroll_hours(store) / population,
        "prices": panel("GDPCTPI"),
        "markup": panel("IPDBS") / panel("ULCBS"),
    }
    frame = 100 * np.log(pd.DataFrame(levels))
    frame["policy_rate"] = frame["funds_rate"] = funds_rate
    if store.can_supply("shadow-rate"):
        shadow_rate = store.quarterly("shadow-rate").loc[_ZERO_BOUND[0] : _ZERO_BOUND[1]]
        frame["policy_rate"] = shadow_rate.combine_first(funds_rate)
    if store.can_supply("market-return"):
        factors = store.table("market-return")
        monthly_return = np.log1p((factors["Mkt-RF"] + factors["RF"]) / 100)
        frame["market_return"] = 100 * monthly_return.groupby(monthly_return.index.asfreq("Q")).sum()
    if store.can_supply("gold"):
        frame["gold_return"] = 100 * np.log(series("gold") / series("CPIAUCSL")).diff()
    return frame.loc[start:end].rename_axis("quarter")


def robustness_series(store: DataStore, start: str, end: str) -> pd.DataFrame:
    """Those of the further series for section 2.4 that are at hand. The PMI may end early."""

    def series(name: str, column: str | None = None) -> pd.Series:
        return store.quarterly(name, column, start=start, end=end)

    columns = {
        "ten_year_yield": series("GS10"),
        "one_year_yield": series("gsw-yields", "SVENY01")
        if store.can_supply("gsw-yields")
        else series("GS1"),
    }
    if store.can_supply("sp500") and (prices := store.series("sp500", "close").dropna()).index.freqstr == "D":
        returns = np.log(prices).diff().dropna()
        columns["skewness"] = returns.groupby(returns.index.asfreq("Q")).agg(
            lambda days: len(days) ** 0.5 * (days**3).sum() / (days**2).sum() ** 1.5
        )
    if store.can_supply("pmi"):
        columns["pmi"] = store.quarterly("pmi")
    if store.can_supply("BAA") and store.can_supply("AAA"):
        columns["credit_spread"] = series("BAA") - series("AAA")
    return pd.DataFrame(columns).loc[start:end].rename_axis("quarter")


def sources_apart_from(*used: str) -> list[str]:
    """The sources of the optional series other than those ``used``."""
    return [source for name, own in OPTIONAL_SOURCES.items() if name not in used for source in own]


def by_quarter(*tables: pd.DataFrame) -> pd.DataFrame:
    """Stored tables of series, side by side and indexed by quarter."""
    frame = pd.concat([table.set_index("quarter") for table in tables], axis=1)
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="Q", name="quarter"))


def _payroll_hours(store: DataStore) -> pd.Series:
    """Payroll employment times weekly hours, which start in 1964.

    Earlier quarters follow Basu and Bundick's series if it is at hand, and else hours in nonfarm business.
    """
    hours = (store.quarterly("fred-qd-2018", "PAYEMS") * store.quarterly("fred-qd-2018", "AWHNONAG")).dropna()
    source = ("basu-bundick", "hours") if store.available("basu-bundick") else ("fred-qd-2018", "HOANBS")
    earlier = store.quarterly(*source)
    return hours.combine_first(earlier * hours.iloc[0] / earlier[hours.index[0]])
