"""A folder of invented files in every publisher's layout, and a loopback server that publishes it."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from macrorisk.data import download
from macrorisk.data.catalogue import load_catalogue
from macrorisk.data.snapshot import us_data
from tests.data.publishers import BEA_2016, Publishers

MONTHS = pd.date_range("1947-01-01", "2024-12-01", freq="MS")
QUARTERS = MONTHS[::3]
WEEKS = pd.date_range("1949-01-03", "2024-12-31", freq="7D")


def invent(dates, names, level=100.0):
    """Rising series, each with its own level."""
    trend = np.arange(len(dates))[:, None] / 8
    return pd.DataFrame(level + trend + np.arange(len(names)), pd.Index(dates, name="date"), names)


def write(path, table, sheet="Sheet", above=()):
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".csv":
        table.to_csv(path)
        return
    book = openpyxl.Workbook(write_only=True)
    sheets = table if isinstance(table, dict) else {sheet: table}
    for name, content in sheets.items():
        page, flat = book.create_sheet(name), content.reset_index()
        for row in (*above, list(flat.columns), *flat.itertuples(index=False)):
            page.append(row)
    book.save(path)


def panel(dates, vintage, names):
    dates = dates[(dates >= "1959") & (dates < vintage)]
    return invent([f"{day.month}/1/{day.year}" for day in dates], names).rename_axis("sasdate")


@pytest.fixture(scope="session")
def invented(tmp_path_factory):
    folder, catalogue = tmp_path_factory.mktemp("invented"), load_catalogue()
    for series in {source.editions[-1].fred for source in catalogue.values()} - {None}:
        write(folder / f"fred/{series}.csv", invent(QUARTERS, [series]))
    for series, column in (("GDPC1", "gdp"), ("GDPPOT", "potential_gdp")):  # In a later year's dollars.
        write(
            folder / f"fred/{series}.csv",
            1.1 * us_data()[column].rename(series).to_timestamp().rename_axis("date"),
        )
    write(
        folder / "bea/nipa_quarterly_2016-10.csv",
        invent(QUARTERS[QUARTERS < "2016-10"], list(BEA_2016.values()), 50),
    )
    quarterly = list({*catalogue["fred-qd-2018"].needs, *catalogue["fred-qd-2020"].needs, "BAA10YM"})
    for vintage in ("2016-05", "2016-10", "2018-05", "2020-03", "2026-02"):
        index = "VIXCLSx" if vintage > "2021" else "VXOCLSx"
        monthly = ["DPCERA3M086SBEA", index, "S&P 500", "AAA", "BAA", "NAPM"]
        write(folder / f"fred-md/{vintage}.csv", panel(MONTHS, vintage, monthly))
        write(folder / f"fred-qd/{vintage}.csv", panel(MONTHS[2::3], vintage, quarterly))

    months = MONTHS[(MONTHS >= "1960") & (MONTHS < "2021")]
    for kind, level in (("Macro", 1), ("Financial", 2)):
        indexes = invent(months, ["h=1", "h=3", "h=12"], level)
        write(folder / f"ludvigson/2024-02/{kind}UncertaintyToCirculate.xlsx", indexes)
    tfp = invent(QUARTERS.to_period("Q").strftime("%Y:Q%q"), ["dtfp_util"])
    write(folder / "frbsf/quarterly_tfp.xlsx", tfp, "quarterly", [["A note"]])
    write(folder / "atlanta-fed/WuXiaShadowRate.xlsx", invent(months[-150:], ["Wu-Xia shadow rate"]), "Data")
    maturities = [f"{length} m" for length in (3, 12, 24, 36, 48, 60, 120)]
    write(folder / "liu-wu/LW_monthly.xlsx", invent(months.strftime("%Y%m"), maturities))
    write(
        folder / "quandl/FED-SVENY.csv", invent(WEEKS, [f"SVENY{years:02}" for years in (1, 2, 3, 4, 5, 10)])
    )
    write(folder / "yahoo/GSPC.csv", invent(WEEKS, ["close"]))
    gold = invent(months.strftime("%YM%m"), ["Gold"])
    write(folder / "world-bank/CMO-Historical-Data-Monthly.xlsx", gold, "Monthly Prices", [["A note"]] * 4)
    (folder / "ken-french").mkdir()
    with zipfile.ZipFile(folder / "ken-french/F-F_Research_Data_Factors_CSV.zip", "w") as archive:
        archive.writestr("factors.csv", invent(months.strftime("%Y%m"), ["Mkt-RF", "RF"]).to_csv())

    def by_year(names, dates, part, within):
        return invent(dates, names).set_axis(
            pd.MultiIndex.from_arrays([dates.year, within], names=["Year", part])
        )

    policy = {
        sheet: by_year([name], months, "Month", months.month)
        for sheet, name in (
            ("Main", "News_Based_Index"),
            ("Legacy Three Component EPU", "Three_Component_Index"),
        )
    }
    write(folder / "policyuncertainty/US_Policy_Uncertainty_Data.xlsx", policy)
    write(
        folder / "policyuncertainty/Categorical_EPU_Data.xlsx",
        by_year(["9. Trade policy"], months, "Month", months.month),
    )
    write(
        folder / "philadelphia-fed/Individual_RGDP.xlsx",
        by_year(["RGDP5", "RGDP6"], QUARTERS, "Quarter", QUARTERS.quarter),
    )
    return folder


@pytest.fixture
def publishers(invented, tmp_path, monkeypatch):
    """Sends every address to the server, with no pause between requests, from an empty working folder."""
    for name in ("MACRORISK_OFFLINE", "MACRORISK_MIRROR", "FRED_API_KEY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.chdir(tmp_path)
    real = download.Downloader
    monkeypatch.setattr(download, "Downloader", lambda **options: real(**{"pause": 0.0, **options}))
    with Publishers(invented) as server:
        monkeypatch.setenv("MACRORISK_DATA_SERVER", server.address)
        yield server
