"""Invented numbers in each publisher's layout, and the mirror's real files where there is one."""

import io
import json
from datetime import datetime

import openpyxl
import pytest

from macrorisk.data.formats import FORMATS
from macrorisk.data.store import DataStore
from macrorisk.errors import DataError


def workbook(sheet, *rows):
    book = openpyxl.Workbook()
    book.active.title = sheet
    for row in rows:
        book.active.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


JANUARY, FEBRUARY = datetime(2001, 1, 1), datetime(2001, 2, 1)
MONTHS, QUARTERS, DAYS = ["2001-01", "2001-02"], ["2001Q1", "2001Q2"], ["2001-01-02", "2001-01-03"]
CHART = {"timestamp": [978445800, 978532200], "indicators": {"quote": [{"close": [1.5, 2.5]}]}}
CASES = [
    ("dated-csv", b"DATE,X\n2001-01-01,1.5\n2001-04-01,2.5\n2001-07-01,.\n", "X", QUARTERS),
    ("dated-csv", b"observation_date,X\r\n2001-01-01,1.5\r\n2001-02-01,2.5\r\n2001-03-01,\r\n", "X", MONTHS),
    (
        "dated-csv",
        b'"Note: a, b"\n\nSeries,Kind\nDate,B0,X\n2001-01-03,NA,2.5\n2001-01-02,1,1.5\n',
        "X",
        DAYS,
    ),
    ("dated-csv", b"symbol,date,close\n^A,2001-01-02,1.5\n^A,2001-01-03,2.5\n", "close", DAYS),
    ("fred-panel", b"sasdate,X\nfactors,1\ntransform,5\n3/1/2001,1.5\n6/1/2001,2.5\n,\n", "X", QUARTERS),
    (
        "fred-panel",
        b"sasdate,X\nTransform:,5\n1/1/2001,1.5\n2/1/2001,2.5\n1/1/2002,\n3/1/2001,\n",
        "X",
        MONTHS,
    ),
    ("ludvigson", b"\xef\xbb\xbfDate,h=1\n11/2001,1.5\n12/2001,2.5\n", "h=1", ["2001-11", "2001-12"]),
    ("ludvigson", workbook("Macro", ["Date", "h=1"], [JANUARY, 1.5], [FEBRUARY, 2.5]), "h=1", MONTHS),
    (
        "fernald",
        workbook(
            "quarterly", ["Note"], ["date", "dtfp_util"], ["2001:Q1", 1.5], ["2001:Q2", 2.5], ["Mean", 2]
        ),
        "dtfp_util",
        QUARTERS,
    ),
    (
        "atlanta-fed",
        workbook("Data", [None, "Wu-Xia shadow rate"], [JANUARY, 1.5], [FEBRUARY, 2.5]),
        "Wu-Xia shadow rate",
        MONTHS,
    ),
    ("wu-xia", workbook("Sheet1", [200101, 1.5], [200102, 2.5]), "shadow_rate", MONTHS),
    ("liu-wu", workbook("Sheet1", ["Source"], [None, " 12 m"], [200101, 1.5], [200102, 2.5]), "12 m", MONTHS),
    (
        "pink-sheet",
        workbook("Monthly Prices", [None, "Gold"], [None, "($)"], ["2001M01", 1.5], ["2001M02", 2.5]),
        "Gold",
        MONTHS,
    ),
    (
        "ken-french",
        b"Made in 2002\n\n,Mkt-RF\n200101, 1.5\n200102, 2.5\n\n,Mkt-RF\n  2001, 9\n",
        "Mkt-RF",
        MONTHS,
    ),
    (
        "policy-uncertainty",
        workbook("Main", ["Year", "Month", "X"], [2001, 2, 2.5], [2001, 1, 1.5], ["Source: a"]),
        "X",
        MONTHS,
    ),
    ("policy-uncertainty", workbook("Old", ["Date", "X"], [JANUARY, 1.5], [FEBRUARY, 2.5]), "X", MONTHS),
    (
        "forecaster-survey",
        workbook("RGDP", ["YEAR", "QUARTER", "X"], [2001, 1, 1.5], [2001, 1, 2.5], [2001, 2, "#N/A"]),
        "X",
        ["2001Q1", "2001Q1"],
    ),
    ("decimal-years", b'Date,"X "\r2001,1.5\r2001.25,2.5\r', "X", QUARTERS),
    ("yahoo-chart", json.dumps({"chart": {"result": [CHART]}}).encode(), "close", DAYS),
]


@pytest.mark.parametrize(("layout", "content", "column", "dates"), CASES, ids=[case[0] for case in CASES])
def test_a_publishers_layout_is_read(layout, content, column, dates):
    series = FORMATS[layout](content)[column].dropna()
    assert series.tolist() == [1.5, 2.5]
    assert list(map(str, series.index)) == dates


@pytest.mark.parametrize("layout", FORMATS)
@pytest.mark.parametrize("content", [b"", b"<html>Moved</html>", b"a,b,c\n1,2,3\n", b"PK\x03\x04cut short"])
def test_another_file_is_refused(layout, content):
    with pytest.raises(DataError):
        FORMATS[layout](content)


def test_independent_publishers_agree_in_the_mirror():
    store = DataStore(offline=True)
    if not all(map(store.available, ["FEDFUNDS", "fred-qd-2018", "GS1", "liu-wu-yields"])):
        pytest.skip("needs a data mirror")
    sample = {"start": "1990Q1", "end": "2017Q4"}
    funds_rate = store.quarterly("FEDFUNDS", **sample) - store.quarterly("fred-qd-2018", "FEDFUNDS", **sample)
    one_year = store.quarterly("GS1", **sample) - store.quarterly("liu-wu-yields", "12 m", **sample)
    assert funds_rate.abs().max() < 0.01
    assert one_year.abs().mean() < 0.1
