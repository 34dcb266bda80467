"""The US series that come with the package: FRED as of October 2022. See docs/snapshot.md."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

FOLDER = Path(__file__).parent / "bundled"
SOURCES = FOLDER / "sources.yaml"
VINTAGE = "bundled snapshot, October 2022"
_FILES = ("us_quarterly.csv", "us_monthly.csv")

# Column of `us_data`: FRED's name of the series.
COLUMNS = {
    "gdp": "GDPC1",
    "potential_gdp": "GDPPOT",
    "consumption": "PCECC96",
    "investment": "GPDIC1",
    "government": "GCEC1",
    "nominal_gdp": "GDP",
    "nominal_consumption": "PCEC",
    "nominal_nondurables": "PCND",
    "nominal_services": "PCESV",
    "nominal_durables": "PCDG",
    "nominal_investment": "GPDI",
    "nominal_fixed_investment": "FPI",
    "deflator": "GDPDEF",
    "pce_prices": "PCECTPI",
    "cpi": "CPIAUCSL",
    "core_cpi": "CPILFESL",
    "business_prices": "IPDBS",
    "population": "CNP16OV",
    "unemployment": "UNRATE",
    "payrolls": "PAYEMS",
    "weekly_hours": "AWHNONAG",
    "hours": "HOANBS",
    "hourly_earnings": "AHETPI",
    "hourly_compensation": "COMPNFB",
    "unit_labor_cost": "ULCBS",
    "funds_rate": "FEDFUNDS",
    "bill_rate": "TB3MS",
    **{f"yield_{years}y": f"GS{years}" for years in (1, 2, 3, 5, 7, 10)},
}


@cache
def files() -> dict[str, str]:
    """For each series, by FRED's name, the file in ``FOLDER`` that holds it."""
    found: dict[str, str] = {}
    for name in _FILES:
        with (FOLDER / name).open(encoding="utf-8") as file:
            found |= dict.fromkeys(file.readline().strip().split(",")[1:], name)
    return found


def us_data() -> pd.DataFrame:
    """US series by quarter, 1947Q1 to 2022Q3, as they stood in October 2022. Needs no network.

    Spending is in billions of dollars a year: chained 2012 dollars, unless the name starts with ``nominal``.
    Interest rates are in percent a year, and ``population`` and ``payrolls`` in thousands. Monthly series
    are averaged over the quarter. A series is NaN before it begins and after it ends.

        data = us_data().loc["1984Q1":"2019Q4"]
        growth = 100 * np.log(data["gdp"] / data["population"]).diff()
    """
    import pandas as pd

    quarterly, monthly = (
        pd.read_csv(FOLDER / name, index_col="date", parse_dates=True).to_period("Q") for name in _FILES
    )
    months = monthly.groupby(level=0)
    table = quarterly.join(months.mean().where(months.count() == 3))
    return table[list(COLUMNS.values())].set_axis(list(COLUMNS), axis=1).rename_axis("quarter")
