"""A loopback server that imitates every publisher of the catalogue.

Tests give it a folder of invented files. With a mirror folder it serves real data in each publisher's layout:

    python tests/data/publishers.py MIRROR --port 8000 &      # --fault yahoo=429 makes one host fail
    env -u MACRORISK_MIRROR -u MACRORISK_OFFLINE MACRORISK_DATA_SERVER=http://127.0.0.1:8000 make

As after some years of neglect, every file that a publisher renames has a newer name than the catalogue knows,
and must be found on its page. FRED never answers an agent other than the HTTP library's own. A series that
the folder lacks is taken from the bundled snapshot, or else from its FRED-MD or FRED-QD. The addresses are
written out here, and not read from the catalogue, so that a slip in one of the two shows.
"""

import argparse
import io
import json
import threading
import zipfile
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

import pandas as pd

from macrorisk.data import snapshot

KEY = "0123456789abcdef0123456789abcdef"

PANELS = "www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md"
ATLANTA = "www.atlantafed.org/-/media/Project/Atlanta/FRBA/Documents/datafiles/cqer/research"
SURVEY = "www.philadelphiafed.org/-/media/FRBP/Assets/Surveys-And-Data/survey-of-professional-forecasters"
FRENCH = "mba.tuck.dartmouth.edu/pages/faculty/ken.french"
EPU = "www.policyuncertainty.com"
MD_ARCHIVE = f"{PANELS}/historical-vintages-of-fred-md-2015-01-to-2026-12.zip"
QD_ARCHIVE = f"{PANELS}/historical-vintages-of-fred-qd-2018-05-to-2026-12.zip"
UNCERTAINTY = "www.sydneyludvigson.com/s/MacroFinanceUncertainty_202702Update-x7k2.zip"
SHEET = "docs.google.com/spreadsheets/d/1Moved_Once-More"
PINK_SHEET = "thedocs.worldbank.org/en/doc/5d903e84-0050012027/related/CMO-Historical-Data-Monthly.xlsx"
SHADOW_RATE = f"{ATLANTA}/2027/WuXiaShadowRate.xlsx"

# Address: its file in the folder.
FILES = {
    f"{PANELS}/monthly/current.csv": "fred-md/2026-02.csv",
    f"{PANELS}/quarterly/current.csv": "fred-qd/2026-02.csv",
    "www.frbsf.org/wp-content/uploads/quarterly_tfp.xlsx": "frbsf/quarterly_tfp.xlsx",
    SHADOW_RATE: "atlanta-fed/WuXiaShadowRate.xlsx",
    f"{SHEET}/export": "liu-wu/LW_monthly.xlsx",
    PINK_SHEET: "world-bank/CMO-Historical-Data-Monthly.xlsx",
    f"{FRENCH}/ftp/F-F_Research_Data_Factors_CSV.zip": "ken-french/F-F_Research_Data_Factors_CSV.zip",
    f"{EPU}/media/US_Policy_Uncertainty_Data.xlsx": "policyuncertainty/US_Policy_Uncertainty_Data.xlsx",
    f"{EPU}/media/Categorical_EPU_Data.xlsx": "policyuncertainty/Categorical_EPU_Data.xlsx",
    f"{SURVEY}/data-files/files/Individual_RGDP.xlsx": "philadelphia-fed/Individual_RGDP.xlsx",
}

# Page: the text and the target of each link.
PAGES = {
    "www.stlouisfed.org/research/economists/mccracken/fred-databases": {
        "Vintages 1999-08 to 2014-12": f"https://{PANELS}/historical_fred-md.zip",
        "Monthly vintages": f"{MD_ARCHIVE.removeprefix('www.stlouisfed.org')}?sc_lang=en&amp;hash=831F",
        "Quarterly vintages": f"https://{QD_ARCHIVE}?sc_lang=en&amp;hash=4088",
    },
    "www.sydneyludvigson.com/macro-and-financial-uncertainty-indexes": {
        "Paper": "/s/jln.pdf",
        "Updated data": UNCERTAINTY.removeprefix("www.sydneyludvigson.com"),
    },
    "sites.google.com/view/jingcynthiawu/yield-data": {
        "Daily data": "https://docs.google.com/spreadsheets/d/1Daily/edit",
        "<span>Monthly</span> data": f"https://www.google.com/url?q=https%3A%2F%2F{SHEET}/edit&amp;sa=D",
    },
    "www.worldbank.org/en/research/commodity-markets": {"Monthly prices": f"https://{PINK_SHEET}"},
    "www.atlantafed.org/research-and-data/data/wu-xia-shadow-federal-funds-rate": {
        "Download": f"//{SHADOW_RATE}"
    },
}

# FRED's name: the column of BEA's tables of October 2016.
BEA_2016 = {
    "GDPC1": "A191RX1",
    "GDPDEF": "A191RD3",
    "DNDGRA3M086SBEA": "DNDGRA3",
    "DSERRA3M086SBEA": "DSERRA3",
    "A007RA3Q086SBEA": "A007RA3",
    "PCND": "DNDGRC1",
    "PCESV": "DSERRC1",
    "FPI": "A007RC1",
}


class Publishers(ThreadingHTTPServer):
    """Serves ``folder`` at ``address``/HOST/PATH for as long as its ``with`` block lasts.

    Attributes:
        faults: Part of an address: what to answer there instead, as a status, a body, or ``"silent"``.
        requests: Every address asked for, without its scheme.
        agents: Host: the agent that last asked it.
    """

    request_queue_size = 64

    def __init__(self, folder, port=0):
        super().__init__(("127.0.0.1", port), _Handler)
        self.folder, self.address = Path(folder), f"http://127.0.0.1:{self.server_port}"
        self.faults, self.requests, self.agents = {}, [], {}

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, request, client_address):
        """A client may hang up before the body is sent."""

    def asked(self, part):
        return [request for request in self.requests if part in request]

    def answer(self, address, agent):
        """The status and the body; the status ``None`` stands for silence."""
        parts = urlsplit(f"//{address}")
        place, query = parts.netloc + unquote(parts.path), dict(parse_qsl(parts.query))
        self.requests.append(address)
        self.agents[parts.netloc] = agent
        fault = next((fault for part, fault in self.faults.items() if part in address), None)
        if fault == "silent" or ("stlouisfed" in parts.netloc and not agent.startswith("python-requests")):
            return None, b""
        if fault is not None:
            return (fault, b"") if isinstance(fault, int) else (200, fault)
        try:
            if place == "api.stlouisfed.org/fred/series/observations":
                return _api(self.folder, query)
            if place == "fred.stlouisfed.org/graph/fredgraph.csv":
                return 200, _chart(_series(self.folder, query["id"]), query["id"])
            if place == "alfred.stlouisfed.org/graph/alfredgraph.csv":
                name, day = query["id"], query["vintage_date"]
                return 200, _chart(_series(self.folder, name, day), f"{name}_{day.replace('-', '')}")
            return 200, _file(self.folder, place)
        except (KeyError, FileNotFoundError):
            return 404, b"<!DOCTYPE html><html><body>Page not found</body></html>"


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        status, body = self.server.answer(self.path[1:], self.headers.get("User-Agent", ""))
        if status is None:
            self.rfile.read()  # Until the client hangs up.
            return
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@cache
def _file(folder, place):
    if place in PAGES:
        links = "".join(f'<li><a href="{target}">{text}</a>' for text, target in PAGES[place].items())
        return f"<!DOCTYPE html><html><body><ul>{links}</ul></body></html>".encode()
    if place == MD_ARCHIVE:
        return _zip({f"vintages/{path.name}": path for path in folder.glob("fred-md/2*.csv")})
    if place == QD_ARCHIVE:
        return _zip(
            {f"FRED-QD_{path.name.replace('-', 'm')}": path for path in folder.glob("fred-qd/2*.csv")}
        )
    if place == UNCERTAINTY:
        return _zip({path.name: path for path in folder.glob("ludvigson/2024-02/*.xlsx")})
    if place == "www.federalreserve.gov/data/yield-curve-tables/feds200628.csv":
        yields = pd.read_csv(folder / "quandl/FED-SVENY.csv", index_col=0).sort_index()
        notes = '"Note: this is a staff research product."\n\nSeries,Compounding Convention,Mnemonic(s)\n\n'
        return (notes + yields.to_csv(index_label="Date", na_rep="NA")).encode()
    if place == "query1.finance.yahoo.com/v8/finance/chart/^GSPC":
        close = pd.read_csv(folder / "yahoo/GSPC.csv", index_col="date", parse_dates=True)["close"]
        seconds = (close.index + pd.Timedelta("14.5h")).as_unit("s").asi8.tolist()
        chart = {"timestamp": seconds, "indicators": {"quote": [{"close": close.tolist()}]}}
        return json.dumps({"chart": {"result": [chart], "error": None}}).encode()
    if place == "raw.githubusercontent.com/datasets/gold-prices/main/data/monthly.csv":
        prices = _workbook(folder / FILES[PINK_SHEET], "Monthly Prices", header=4)["Gold"]
        gold = prices.iloc[1:].rename("Price").rename(lambda month: month.replace("M", "-"))
        return gold.to_csv(index_label="Date").encode()
    return (folder / FILES[place]).read_bytes()


def _zip(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, path in members.items():
            archive.write(path, name)
    return content.getvalue()


def _series(folder, name, as_of=None):
    """Values as text, by ISO date. The only true vintage is that of October 2016; others are cut short."""
    if as_of == "2016-10-31":
        return _table(folder / "bea/nipa_quarterly_2016-10.csv")[BEA_2016[name]].dropna()
    if as_of:
        return _series(folder, name).loc[:as_of]
    if (folder / f"fred/{name}.csv").exists():
        return _table(folder / f"fred/{name}.csv").iloc[:, 0].replace(".", None)
    if name.startswith(("JLNUM", "LMNUF")):
        kind = "Macro" if name.startswith("JLN") else "Financial"
        table = _workbook(folder / f"ludvigson/2024-02/{kind}UncertaintyToCirculate.xlsx")
        return table[f"h={name[5:-1]}"].astype(str).rename(lambda day: f"{day:%Y-%m}-01")
    if name in snapshot.files():
        return _table(snapshot.FOLDER / snapshot.files()[name])[name].dropna()
    for panel, period in (("md", "M"), ("qd", "Q")):
        table = _table(folder / f"fred-{panel}/2026-02.csv").filter(like="/", axis=0)
        if (column := "FPIx" if name == "A007RA3Q086SBEA" else name) in table:
            days = pd.to_datetime(table.index).to_period(period).start_time.strftime("%Y-%m-%d")
            return table[column].set_axis(days).dropna()
    raise KeyError(name)


@cache
def _table(path):
    return pd.read_csv(path, index_col=0, dtype=str)


def _workbook(path, sheet=0, header=0):
    return pd.read_excel(path, sheet, header=header, index_col=0, engine="calamine")


def _chart(series, column):
    return series.rename(column).to_csv(index_label="observation_date").encode()


def _api(folder, query):
    def error(message):
        return 400, f'<?xml version="1.0"?><error code="400" message="Bad Request.  {message}"/>'.encode()

    if query.get("api_key") != KEY:
        return error("The value for variable api_key is not registered.")
    try:
        series = _series(folder, query["series_id"], query.get("realtime_end")).fillna(".")
    except (KeyError, FileNotFoundError):
        return error("The series does not exist.")
    rows = "".join(f'<observation date="{day}" value="{value}"/>' for day, value in series.items())
    return 200, f'<?xml version="1.0"?><observations>{rows}</observations>'.encode()


def main():
    parser = argparse.ArgumentParser(description="Serve a mirror folder as its publishers would.")
    parser.add_argument("mirror", type=Path)
    parser.add_argument("--port", type=int, default=0)
    parser.add_argument(
        "--fault",
        action="append",
        default=[],
        metavar="PART=STATUS",
        help="answer addresses that contain PART with this status, or not at all if it is 'silent'",
    )
    arguments = parser.parse_args()
    server = Publishers(arguments.mirror, arguments.port)
    for part, _, status in (fault.rpartition("=") for fault in arguments.fault):
        server.faults[part] = int(status) if status.isdecimal() else status
    print(f"MACRORISK_DATA_SERVER={server.address} (the API accepts FRED_API_KEY={KEY})", flush=True)
    server.serve_forever()


if __name__ == "__main__":
    main()
