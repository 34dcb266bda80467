"""Rebuild the bundled US series from the FRED database that Debian ships with gretl.

    apt-get install gretl-data
    python scripts/make_snapshot.py

`fedstl.idx` has two lines for each series: its name and title, then its frequency, span and length.
`fedstl.bin` has the values, as little-endian 32-bit floats, one series after another.
"""

import argparse
import re
from pathlib import Path

import numpy as np
import pandas as pd

from macrorisk.data.snapshot import FOLDER
from macrorisk.storage import atomic_write

# Works of the US government only: BEA, BLS, CBO and the Federal Reserve Board.
MONTHLY = "CNP16OV UNRATE PAYEMS AWHNONAG AHETPI CPIAUCSL CPILFESL PCE PCEPI FEDFUNDS TB3MS"
YIELDS = "GS1 GS2 GS3 GS5 GS7 GS10"
ACCOUNTS = "GDP GDPC1 GDPPOT PCEC PCECC96 PCECTPI PCND PCESV PCDG GPDI GPDIC1 FPI GCEC1"
PRODUCTIVITY = "HOANBS COMPNFB ULCBS IPDBS"
GRETL_MISSING = -999.0


def read_database(folder: Path) -> tuple[dict[str, pd.Series], dict[str, str]]:
    """The monthly and quarterly series, and their titles, by FRED's names."""
    lines = (folder / "fedstl.idx").read_text(encoding="latin-1").splitlines()[1:]
    values = np.fromfile(folder / "fedstl.bin", dtype="<f4")
    series, titles, offset = {}, {}, 0
    for heading, calendar in zip(lines[::2], lines[1::2], strict=True):
        name, title = heading.split(maxsplit=1)
        frequency, first, *_, length = calendar.split()
        own = values[offset : offset + int(length)]
        offset += int(length)
        if frequency in "MQ":
            start = first.replace(".", "-" if frequency == "M" else "Q")
            dates = pd.period_range(start, periods=len(own), freq=frequency).to_timestamp()
            # The shortest decimal that gives the same 32-bit float, so that 0.09 does not become 0.090000004.
            decimals = pd.Series([float(str(value)) for value in own], dates)
            series[name.upper()], titles[name.upper()] = decimals.mask(decimals == GRETL_MISSING), title
    if offset != len(values):
        raise SystemExit(f"The index describes {offset} values, and the database holds {len(values)}.")
    return series, titles


def check_base_year(titles: dict[str, str]) -> None:
    """The output gap is a ratio of levels, so all real series must be in the same year's dollars."""
    real = ("GDPC1", "GDPPOT", "PCECC96", "GPDIC1", "GCEC1")
    years = {name: re.findall(r"Chn\. (\d{4})", titles[name])[0] for name in real}
    if set(years.values()) != {"2012"}:
        raise SystemExit(f"The real series are not all in 2012 dollars: {years}.")


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild the bundled US series.")
    parser.add_argument("database", nargs="?", type=Path, default=Path("/usr/share/gretl/db"))
    series, titles = read_database(parser.parse_args().database)
    check_base_year(titles)

    monthly = pd.DataFrame({name: series[name] for name in f"{MONTHLY} {YIELDS}".split()})
    quarterly = pd.DataFrame({name: series[name] for name in f"{ACCOUNTS} {PRODUCTIVITY}".split()})
    quarterly = quarterly[quarterly["GDP"].notna()]  # Leaves out the projections of potential GDP.
    quarterly["GDPDEF"] = (100 * quarterly["GDP"] / quarterly["GDPC1"]).round(4)
    quarterly["FPI_DEFLATED"] = (quarterly["FPI"] * quarterly["GPDIC1"] / quarterly["GPDI"]).round(3)
    for name, table in (("monthly", monthly.loc["1947":]), ("quarterly", quarterly)):
        with atomic_write(FOLDER / f"us_{name}.csv") as temporary:
            table.to_csv(temporary, index_label="date", float_format="%.10g", lineterminator="\n")


if __name__ == "__main__":
    main()
