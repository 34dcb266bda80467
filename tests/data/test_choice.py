"""What serves a sample without any download, and what the index remembers."""

import json
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from macrorisk.data import snapshot, survey
from macrorisk.data.catalogue import load_catalogue
from macrorisk.data.quarterly import to_quarterly
from macrorisk.data.spans import quarter_number, uncovered
from macrorisk.data.store import DataStore
from macrorisk.errors import InputError

ROOT = Path(__file__).parents[2]
SAMPLE = ("1986Q1", "2016Q2")


@pytest.fixture(autouse=True)
def offline(tmp_path, monkeypatch):
    monkeypatch.setenv("MACRORISK_OFFLINE", "1")
    monkeypatch.delenv("MACRORISK_MIRROR", raising=False)
    monkeypatch.chdir(tmp_path)


def write(path, column, first, last, without=()):
    days = pd.period_range(first, last, freq="Q").drop(list(without)).to_timestamp()
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    pd.Series(1.5, days, name=column).to_csv(path, index_label="date")
    return Path(path)


def test_every_bundled_series_is_the_last_resort_of_its_source():
    store = DataStore(sample=("1947Q1", "2022Q2"), download=False)
    for name in snapshot.files().keys() - {"FPI_DEFLATED"}:
        assert store.files(name)[0].parent == snapshot.FOLDER
    pd.testing.assert_series_equal(
        store.quarterly("GDPDEF-2016"), snapshot.us_data()["deflator"], check_names=False
    )
    assert store.used() == {"GDPDEF-2016": snapshot.VINTAGE} and store.stand_ins() == {}
    assert store.table("A007RA3Q086SBEA-2016").shape == (303, 1) and list(store.stand_ins()) == [
        "A007RA3Q086SBEA-2016"
    ]
    assert not DataStore(fred_vintage="2016-01-01").available("GDPC1")


@pytest.mark.parametrize(
    ("span", "place"),
    [
        (SAMPLE, "mirror"),
        (("1986Q2", "2016Q2"), "snapshot"),
        (("1986Q1", "2016Q1"), "snapshot"),
        ((*SAMPLE, ["2001Q3"]), "snapshot"),
    ],
)
def test_a_mirror_beats_the_snapshot_if_it_covers_the_sample(span, place):
    write("mirror/fred/GS10.csv", "GS10", *span)
    assert DataStore(mirror="mirror", sample=SAMPLE).status("GS10").place == place
    assert DataStore(mirror="mirror").status("GS10").place == "mirror"


def test_the_sample_is_clipped_to_the_natural_span():
    write("data/raw/fred/VXOCLS.csv", "VXOCLS", "1986Q1", "2021Q2")
    assert DataStore(sample=("1962Q3", "2025Q4")).available("VXOCLS")


def test_a_replacement_that_is_too_short_or_lacks_a_column_is_missing_and_nothing_takes_its_place():
    replace = {
        "GS10": write("short.csv", "mine", "1990Q1", "2020Q4"),
        "market-return": write("part.csv", "RF", *SAMPLE),
    }
    store = DataStore(replace=replace, sample=SAMPLE)
    assert "lacking 1986Q1 to 1989Q4" in store.shortfall("GS10") and "no column Mkt-RF" in store.shortfall(
        "market-return"
    )
    assert store.files("GS10") == [] and not store.available("GS10")
    assert len(store.remedies(replace)) == 1
    assert DataStore(replace=replace).series("market-return", "RF").iloc[0] == 1.5


def test_each_file_is_read_once_and_a_change_is_noticed(invented, monkeypatch):
    shutil.copytree(invented / "bea", "mirror/bea")
    names, read, reader = ["GDPC1-2016", "PCND-2016", "BAA"], [], survey.read_and_survey
    monkeypatch.setattr(
        survey, "read_and_survey", lambda path, edition: read.append(path.name) or reader(path, edition)
    )

    def store():
        return DataStore(mirror="mirror", sample=SAMPLE)

    assert not store().settled("GDPC1-2016")
    store().settle(names)
    store().settle(names)
    assert all(map(store().settled, names)) and sorted(read) == [
        "nipa_quarterly_2016-10.csv",
        "us_quarterly.csv",
    ]
    for last, serves in (("2016Q2", True), ("2016Q1", False)):
        write("mirror/fred/BAA.csv", "BAA", "1986Q1", last)
        assert not store().settled("BAA")
        store().settle(names)
        assert store().settled("BAA") and store().available("BAA") == serves


@pytest.mark.parametrize("content", ["", "[1]", '{"version": 1, "surveys": {"x": 3}}', '{"version": 99}'])
def test_a_damaged_or_later_index_counts_as_empty(content):
    DataStore().settle(["GS10"])
    Path("data/raw/index.json").write_text(content)
    assert not DataStore().settled("GS10") and DataStore().available("GS10")
    DataStore().settle(["GS10"])
    assert DataStore().settled("GS10")


def test_the_graphs_questions_import_nothing_heavy_and_write_nothing():
    names = ["GDPC1", "GDPPOT", "tfp"]
    DataStore().settle(names)
    before = {path: path.stat().st_mtime_ns for path in Path().rglob("*")}
    program = f"""
import json, sys
from macrorisk.data.store import DataStore
store = DataStore.from_config({{}}, {SAMPLE})
names = {names}
answers = [[store.settled(n), store.available(n), len(store.files(n)), bool(store.shortfall(n))]
           for n in names]
paragraphs = len(store.remedies(names))
print(json.dumps([answers, paragraphs, sorted({{"pandas", "numpy", "requests"}} & set(sys.modules))]))
"""
    answers, paragraphs, heavy = json.loads(subprocess.check_output([sys.executable, "-c", program]))
    assert (
        answers == [[True, True, 1, False]] * 2 + [[True, False, 0, True]] and paragraphs == 2 and heavy == []
    )
    assert before == {path: path.stat().st_mtime_ns for path in Path().rglob("*")}


def test_a_users_own_entry_may_have_the_name_of_a_bundled_series():
    shutil.copytree(ROOT / "data/sources", "data/sources")
    Path("data/sources/mine.yaml").write_text(
        "UNRATE: {title: Mine, publisher: BLS via FRED, rights: free}\n"
    )
    assert load_catalogue()["UNRATE"].title == "Mine" and DataStore(sample=SAMPLE).available("UNRATE")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("begins: 1986", "source X: 1986 is not a quarter"),
        ("papers: [2000Q1, 1990Q1]", "before it begins"),
        ("editions: [{via: Y}]", "unknown source 'Y'"),
        ("editions: [{file: x.csv, link: '*.csv'}]", "needs the page"),
        ("colour: red", "colour"),
        ("editions: [", "not valid YAML"),
    ],
)
def test_a_wrong_entry_is_named(entry, message):
    Path("mine.yaml").write_text(f"X: {{title: T, publisher: P, rights: R, {entry}}}")
    with pytest.raises(InputError, match=f"mine.yaml.*{message}"):
        load_catalogue(".")


@settings(max_examples=40)
@given(
    seed=st.integers(0, 10_000), frequency=st.sampled_from("DMQ"), share=st.sampled_from([0.05, 0.6, 0.95])
)
def test_the_survey_finds_the_quarters_that_have_a_mean(seed, frequency, share):
    rng = np.random.default_rng(seed)
    dates = pd.period_range(
        pd.Period("1990-01-01", frequency) + int(rng.integers(90)), periods=600 if frequency == "D" else 30
    )
    table = pd.DataFrame(np.where(rng.random((len(dates), 3)) < share, 1.5, np.nan), dates, list("abc"))
    for name, column in survey.describe(table).items():
        with warnings.catch_warnings(action="ignore"):
            expected = set(map(quarter_number, to_quarterly(table[name]).dropna().index))
        assert {quarter for first, last in column.covered for quarter in range(first, last + 1)} == expected
        wanted = (7962, 7970)
        holes = {
            quarter for first, last in uncovered(wanted, column.covered) for quarter in range(first, last + 1)
        }
        assert holes == set(range(wanted[0], wanted[1] + 1)) - expected
