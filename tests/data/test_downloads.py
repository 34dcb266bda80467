"""The real catalogue against a loopback server that imitates its publishers."""

import re
import shutil
from pathlib import Path

import pytest
import requests

from macrorisk.data.download import Downloader
from macrorisk.data.links import find_links
from macrorisk.data.quarterly import DataWarning
from macrorisk.data.spans import quarter_name
from macrorisk.data.store import DataStore
from tests.data.publishers import KEY, MD_ARCHIVE, PINK_SHEET, QD_ARCHIVE, UNCERTAINTY

SAMPLE = ("1986Q1", "2016Q2")
CACHE = Path("data/raw")


def settled(*names, sample=SAMPLE, **settings):
    """What a job on another machine sees after ``names`` were settled."""
    DataStore(sample=sample, **settings).settle(names)
    return DataStore(sample=sample, download=False, **settings)


def read(store, *names):
    for name in names:
        store.table(name)
    return store


def test_every_source_arrives_in_its_best_open_edition_and_nothing_is_asked_twice(publishers):
    catalogue = DataStore().catalogue
    DataStore().settle(catalogue)
    assert len(publishers.requests) == len(set(publishers.requests))
    assert len(publishers.asked(MD_ARCHIVE)) == len(publishers.asked(UNCERTAINTY)) == 1
    for name, source in catalogue.items():
        store = DataStore(sample=source.papers and list(map(quarter_name, source.papers)))
        best = [CACHE / edition.file for edition in source.editions if edition.downloadable][:1]
        assert store.settled(name) and store.files(name) == best and not store.status(name).stand_in
    assert {agent.split("/")[0] for agent in publishers.agents.values()} == {"python-requests", "macrorisk"}
    publishers.requests.clear()
    DataStore().settle(catalogue)
    assert publishers.requests == []


def test_a_renamed_archive_is_found_on_its_page_and_serves_later_runs(publishers):
    assert QD_ARCHIVE in settled("fred-qd-2018").status("fred-qd-2018").origin
    assert settled("fred-qd-2020").vintage("fred-qd-2020").startswith("FRED-QD 2020-03")
    assert len(publishers.asked(QD_ARCHIVE)) == 1


def test_only_web_links_that_match_are_followed():
    page = b"""<A HREF='../files/My%20Data_2.zip#top'>x</A> <a href="file:///data_3.zip">x</a> <a>data.zip</a>
        <a href="http://[bad/data.zip">x</a> <!-- <a href="data_old.zip">x</a> --> <a href="data.pdf">x</a>
        <a href="https://drive.google.com/file/d/1a-B/view"><b>The data</b>\n.zip</a>"""
    assert find_links(page, "https://host/a/b/", "*data*.zip") == [
        "https://host/a/files/My%20Data_2.zip",
        "https://drive.google.com/uc?export=download&id=1a-B",
    ]


def test_a_fallback_gives_way_once_a_404_recovers(publishers):
    publishers.faults[".zip"] = 404
    store = settled("fred-md-2018")
    assert store.files("fred-md-2018") == [CACHE / "fred-md/current.csv"]
    assert "404" in store.status("fred-md-2018").note
    store.series("fred-md-2018", "DPCERA3M086SBEA")
    assert store.stand_ins() == {}
    assert store.series("fred-md-2018", "VXOCLSx").equals(store.series("fred-md-2018", "VIXCLSx"))
    assert "VIX" in store.stand_ins()["fred-md-2018"]
    assert store.settled("fred-md-2018") and not DataStore().settled("fred-md-2018")

    publishers.faults.clear()
    assert settled("fred-md-2018").files("fred-md-2018") == [CACHE / "fred-md/2018-05.csv"]
    assert DataStore().settled("fred-md-2018")


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"sasdate,INDPRO\n1959-01-01,1\n1959-02-01,2\n", "no column VXOCLSx"),
        (b"sasdate,VXOCLSx\n1959-01-01,1\n1959-02-01,2\n", "too short"),
    ],
)
def test_a_fallback_without_the_columns_or_the_span_stays_out_of_the_cache(publishers, body, cause):
    publishers.faults |= {".zip": 404, "current.csv": body}
    assert cause in settled("fred-md-2020").shortfall("fred-md-2020")
    assert [path.name for path in CACHE.rglob("*")] == ["index.json"]


@pytest.mark.parametrize(
    ("fault", "name", "file", "stand_in"),
    [
        ("ludvigson", "financial-uncertainty-2018", "fred/LMNUF1M_LMNUF3M_LMNUF12M.csv", ""),
        ("worldbank", "gold", "datahub/gold-monthly.csv", ""),
        ("yahoo", "sp500", "fred-md/2020-03.csv", "monthly"),
        ("google", "liu-wu-yields", "federal-reserve/feds200628.csv", "Federal Reserve"),
        ("federalreserve", "gsw-yields", "liu-wu/LW_monthly.xlsx", "Liu and Wu"),
        ("fredgraph", "BAA", "fred-md/2020-03.csv", ""),
        ("fredgraph", "BAA10YM", "fred-qd/2020-03.csv", "quarterly"),
        ("fredgraph", "VXOCLS", "fred-md/2020-03.csv", "monthly"),
        ("fredgraph", "DSERRA3M086SBEA-2016", "fred-qd/2020-03.csv", "chained"),
    ],
)
def test_a_second_route_serves_and_says_how_it_differs(publishers, fault, name, file, stand_in):
    publishers.faults[fault] = 429
    store = read(settled(name), name)
    assert store.files(name) == [CACHE / file] and set(store.catalogue[name].needs) <= set(store.table(name))
    assert stand_in in store.stand_ins()[name] if stand_in else store.stand_ins() == {}


def test_rounded_gold_is_a_stand_in(publishers):
    rows = "".join(f"{year}-{month:02},{year}\n" for year in range(1960, 2021) for month in range(1, 13))
    publishers.faults |= {"worldbank": 404, "gold-prices": f"Date,Price\n{rows}".encode()}
    assert read(settled("gold"), "gold").stand_ins() == {"gold": "gold rounded to whole dollars"}


def test_silent_hosts_are_waited_for_side_by_side_and_asked_once(publishers, monkeypatch):
    publishers.faults[""] = "silent"
    downloader, asked_when_giving_up = Downloader(timeout=1.0, pause=0.0), []
    silence = downloader._silence
    monkeypatch.setattr(
        downloader,
        "_silence",
        lambda host: asked_when_giving_up.append(len(publishers.requests)) or silence(host),
    )
    DataStore(downloader=downloader).settle(["sp500", "tfp", "GDPC1-2016", "macro-uncertainty-2018"])
    assert len(publishers.requests) == len(publishers.agents) == asked_when_giving_up[0] == 6

    later = DataStore()
    assert later.status("GDPC1-2016").place == "snapshot"
    assert "www.frbsf.org was silent" in later.shortfall("tfp")
    first, key, _ = later.remedies(["sp500", "tfp", "GDPC1-2016", "macro-uncertainty-2018"])
    assert "sp500, tfp, macro-uncertainty-2018" in first and "GDPC1" not in first
    assert "FRED_API_KEY" in key and "tfp" not in key


def test_a_rejected_key_is_sent_once_and_the_keyless_services_take_over(publishers, monkeypatch, capsys):
    monkeypatch.setenv("FRED_API_KEY", "f" * 32)
    store = read(settled("BAA", "GDPC1-2016", "GS10"), "GDPC1-2016")
    assert store.used() == {"GDPC1-2016": "FRED as of 2016-10-31"}
    assert store.status("BAA").origin.endswith("fredgraph.csv?id=BAA")
    assert len(publishers.asked("api_key")) == 1 and "rejected FRED_API_KEY" in capsys.readouterr().err
    publishers.faults["fredgraph"] = 403
    assert "correct FRED_API_KEY" in settled("USREC").shortfall("USREC")


def test_a_key_brings_what_the_keyless_service_refuses(publishers, monkeypatch):
    publishers.faults["fredgraph"] = 403
    assert "set FRED_API_KEY" in "".join(settled("USREC").remedies(["USREC"]))
    monkeypatch.setenv("FRED_API_KEY", KEY)
    assert settled("USREC").series("USREC").iloc[0] == 100
    assert not any(KEY in path.read_text() for path in CACHE.rglob("*.*"))


def test_todays_series_in_the_cache_does_not_serve_an_old_vintage_that_can_be_had(publishers):
    settled("GDPC1")
    store = read(settled("GDPC1-2016", "GDPDEF-2016"), "GDPC1-2016", "GDPDEF-2016")
    assert set(store.used().values()) == {"FRED as of 2016-10-31"} and store.mixed_vintages() == ""
    sentence = read(store, "GDPC1", "FEDFUNDS").mixed_vintages()
    assert "GDPC1-2016, GDPDEF-2016 (FRED as of 2016-10-31); GDPC1 (BEA via FRED, retrieved" in sentence
    assert "FEDFUNDS" not in sentence


def test_a_family_moves_together_to_a_vintage_that_all_can_have_and_back(publishers):
    names = ("GDPC1-2016", "GDPDEF-2016")
    publishers.faults["id=GDPDEF&vintage_date"] = 404
    store = read(settled(*names), *names)
    assert store.files("GDPC1-2016") == [CACHE / "fred/GDPC1.csv"] and store.mixed_vintages() == ""
    assert not DataStore().settled("GDPC1-2016")
    publishers.faults.clear()
    assert set(read(settled("GDPC1-2016"), *names).used().values()) == {"FRED as of 2016-10-31"}


def test_the_output_gap_never_spans_two_base_years(publishers, invented):
    publishers.faults["GDPPOT"] = 404
    store = settled("GDPC1", "GDPPOT")
    assert store.status("GDPC1").place == store.status("GDPPOT").place == "snapshot"

    Path("mirror/fred").mkdir(parents=True)
    shutil.copy(invented / "fred/GDPC1.csv", "mirror/fred")
    store = settled("GDPC1", "GDPPOT", cache="other", mirror="mirror")
    assert store.status("GDPC1").place == "mirror"
    assert "different years' dollars" in store.shortfall("GDPPOT")


def test_a_source_that_is_too_short_for_another_sample_does_not_move_its_family(publishers):
    rows = "".join(f"{year}-{month:02}-01,1\n" for year in range(1959, 2021) for month in (1, 4, 7, 10))
    publishers.faults["GDPDEF"] = f"observation_date,GDPDEF\n{rows}".encode()
    early = ("1957Q1", "2017Q2")
    DataStore.settle_all({}, [(SAMPLE, ["GDPDEF"]), (early, ["GDPC1"])])
    assert (
        DataStore(sample=early).settled("GDPC1") and DataStore(sample=early).status("GDPC1").place == "cache"
    )


def test_a_longer_sample_takes_a_later_edition_and_leaves_the_first_for_others(publishers):
    longer = ("1986Q1", "2023Q4")
    DataStore.settle_all({}, [(SAMPLE, ["fred-qd-2018"]), (longer, ["fred-qd-2018"])])
    assert DataStore(sample=SAMPLE).files("fred-qd-2018") == [CACHE / "fred-qd/2018-05.csv"]
    assert DataStore(sample=longer).files("fred-qd-2018") == [CACHE / "fred-qd/current.csv"]
    assert DataStore(sample=longer).settled("fred-qd-2018") and len(publishers.asked(QD_ARCHIVE)) == 1
    beyond = settled("fred-qd-2018", sample=("1986Q1", "2040Q4"))
    assert beyond.remedies(["fred-qd-2018"])[0].startswith("No edition covers the sample")


def test_a_notebook_downloads_on_demand_and_is_told_of_a_fallback(publishers):
    assert DataStore().quarterly("GS10").iloc[0] == 100
    publishers.faults["fredgraph"] = 503
    with pytest.warns(DataWarning, match="GS5 is read from bundled snapshot.*503"):
        DataStore().table("GS5")


def test_a_download_keeps_the_file_that_a_user_put_in_its_place(publishers):
    (CACHE / "fred").mkdir(parents=True)
    (CACHE / "fred/BAA.csv").write_text("date,BAA\n2000-01-01,7\n")
    assert settled("BAA").available("BAA")
    assert (CACHE / "fred/BAA.csv.old").read_text() == "date,BAA\n2000-01-01,7\n"


ARCHIVES = [
    (("macro-uncertainty-2018", "financial-uncertainty-2024"), UNCERTAINTY),
    (("fred-md-2018", "fred-md-2020", "pmi"), MD_ARCHIVE),
    (("fred-qd-2018", "fred-qd-2020"), QD_ARCHIVE),
]
NO_OTHER_ROUTE = dict.fromkeys(
    ["-indexes", "fred-databases", "current.csv", "graph", "markets", "github"], 404
)


@pytest.mark.parametrize(("names", "address"), [*ARCHIVES, (("gold",), PINK_SHEET)])
def test_one_new_address_mends_every_source_of_a_moved_file(publishers, names, address):
    publishers.faults |= NO_OTHER_ROUTE
    assert "data.urls.NAME" in settled(*names).remedies(names)[0]
    store = read(settled(*names, urls={names[0]: f"https://{address}"}), *names)
    assert {store.status(name).origin for name in names} == {f"https://{address}"}


@pytest.mark.parametrize(("names", "address"), [*ARCHIVES, (("gold",), PINK_SHEET)])
def test_a_moved_file_can_be_saved_by_hand_where_the_remedy_says(publishers, names, address):
    publishers.faults |= NO_OTHER_ROUTE
    (path,) = map(Path, re.findall(r" as (\S+)", settled(*names).remedies(names)[0]))
    path.parent.mkdir(parents=True)
    path.write_bytes(requests.get(f"{publishers.address}/{address}").content)
    store = read(settled(*names), *names)
    assert all(store.files(name) == [path] for name in names) and all(map(DataStore().settled, names))


@pytest.mark.parametrize(
    "name", ["BAA", "GDPC1-2016", "DNDGRA3M086SBEA-2016", "tfp", "market-return", "sp500"]
)
def test_offline_the_printed_address_can_be_saved_as_the_printed_path(publishers, name):
    (CACHE / "fred").mkdir(parents=True)
    (CACHE / "fred/BAA.csv").write_text("date,BAA\n2000-01-01,7\n")
    (CACHE / "fred/BAA.csv.record.json").write_text('{"version": 1, "sha256": "of an older download"}')
    settings = {"offline": True, "fred_vintage": "2016-10-31" if name == "GDPC1-2016" else None}
    remedy = DataStore(sample=SAMPLE, **settings).shortfall(name)
    address, path, stale = re.search(
        r"save https://(\S+).* as (\S+?)(?: and delete (\S+))?, or", remedy
    ).groups()
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_bytes(requests.get(f"{publishers.address}/{address}").content)
    if stale:
        Path(stale).unlink()
    assert read(settled(name, **settings), name).files(name) == [Path(path)]


def test_a_renamed_file_that_is_too_short_is_called_short(publishers):
    later = settled("liu-wu-yields", sample=("1986Q1", "2029Q4"))
    remedies = " ".join(later.remedies(["liu-wu-yields"]))
    assert remedies.startswith("No edition covers the sample") and "None" not in remedies
