"""The chain of cache, mirror and publisher. Every address here is a server of the test's own on loopback."""

import io
import json
import logging
import threading
import time
import traceback
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from macrorisk.data.catalogue import load_catalogue
from macrorisk.data.download import Downloader
from macrorisk.data.formats import FORMATS
from macrorisk.data.store import DataStore
from macrorisk.errors import DataError, InputError, StorageError

KEY = "0123456789abcdef0123456789abcdef"
CSV = b"observation_date,GNP\n2000-01-01,1.5\n2000-04-01,2.5\n2000-07-01,3.5\n"
XML = (
    b'<observations><observation date="2000-01-01" value="7.5"/><observation date="2000-04-01" value="."/>'
    b'<observation date="2000-07-01" value="9.5"/></observations>'
)
PAGE = b"<!DOCTYPE html><html><body>Service unavailable</body></html>"
pytestmark = pytest.mark.filterwarnings("ignore::macrorisk.data.quarterly.DataWarning")

CATALOGUE = """
GNP: {title: Output, publisher: P, rights: free}
GNP-old:
  title: Early output
  publisher: P
  rights: free
  editions:
    - {file: old.csv, vintage: First release, columns: {GNP: A191}}
    - {fred: GNP, as_of: "2001-01-01"}
    - {fred: GNP}
packed:
  title: Archive
  publisher: P
  rights: free
  editions: [{file: packed.csv, url: "ADDRESS/a.zip", member: "*2018m05.csv"}]
extra: {title: Refinement, publisher: P, rights: free, editions: [{file: extra.csv}]}
"""


class Publisher(BaseHTTPRequestHandler):
    """Gives the server's replies in turn and repeats the last. A reply is (status, body[, stated length])."""

    def do_GET(self):
        self.server.requests.append(self.path)
        replies = self.server.replies
        status, body, *length = replies.pop(0) if len(replies) > 1 else replies[0]
        if status is None:
            self.rfile.read()  # Says nothing until the client hangs up.
            return
        self.send_response(status)
        self.send_header("Content-Length", str(length[0] if length else len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server():
    with HTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.requests, server.replies = [], [(200, CSV)]
        server.address = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def store(server, tmp_path, monkeypatch):
    for name in ("MACRORISK_OFFLINE", "MACRORISK_MIRROR", "FRED_API_KEY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("MACRORISK_DATA_SERVER", server.address)
    (tmp_path / "sources.yaml").write_text(CATALOGUE.replace("ADDRESS", server.address))
    (tmp_path / "mirror/fred").mkdir(parents=True)

    def make(timeout=20.0, **options):
        downloader = Downloader(timeout, 3, 0.0, f"{server.address}/csv", f"{server.address}/api")
        return DataStore(
            tmp_path / "raw", tmp_path / "mirror", catalogue=tmp_path, downloader=downloader, **options
        )

    return make


def complaint(store, name):
    with pytest.raises(DataError) as caught:
        store.table(name)
    return str(caught.value)


def test_a_download_is_cached_and_the_cache_comes_before_the_mirror(store, server, tmp_path):
    assert store().quarterly("GNP").tolist() == [1.5, 2.5, 3.5]
    (tmp_path / "mirror/fred/GNP.csv").write_bytes(CSV.replace(b"1.5", b"0.5"))
    assert store().quarterly("GNP").iloc[0] == 1.5
    assert server.requests == ["/csv?id=GNP"]
    assert store().files("GNP") == [tmp_path / "raw/fred/GNP.csv"]


def test_a_mirror_only_edition_refines_a_source_and_is_named(store, server, tmp_path):
    (tmp_path / "mirror/old.csv").write_text("date,A191\n2000-01-01,4\n2000-04-01,5\n")
    assert store().quarterly("GNP-old").tolist() == [4, 5]
    assert store().vintage("GNP-old").startswith("First release")
    assert server.requests == []
    assert store(latest=True).vintage("GNP-old").startswith("P, data to 2000Q3")


def test_a_key_gets_the_vintage_through_the_api(store, server, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    server.replies = [(200, XML)]
    assert store().series("GNP-old").tolist() == [7.5, 9.5]
    assert "realtime_start=2001-01-01&realtime_end=2001-01-01" in server.requests[0]
    assert store().vintage("GNP-old").startswith("FRED as of 2001-01-01")


def test_a_pinned_vintage_is_never_served_by_another(store, server, tmp_path):
    (tmp_path / "mirror/fred/GNP.csv").write_bytes(CSV)
    server.replies = [(200, CSV.replace(b"GNP", b"GNP_20260101"))]
    assert "not the vintage of 2005-01-01" in complaint(store(fred_vintage="2005-01-01"), "GNP")
    server.replies = [(200, CSV.replace(b"GNP", b"GNP_20050101").replace(b"1.5", b"0.5"))]
    assert store(fred_vintage="2005-01-01").series("GNP").iloc[0] == 0.5
    assert server.requests[-1].endswith("alfredgraph.csv?id=GNP&vintage_date=2005-01-01")


@pytest.mark.parametrize(
    "reply",
    [(200, XML), (200, PAGE), (200, XML, 999), (400, f'<error code="400" message="{KEY}?"/>'.encode())],
)
def test_the_key_is_in_no_message_log_or_file(store, server, monkeypatch, caplog, capsys, tmp_path, reply):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    server.replies = [reply] * (3 if len(reply) == 3 else 1) + [(404, b"")]
    with caplog.at_level(logging.DEBUG):
        keyed = store()
        keyed.settle(["GNP"])
        try:
            said = keyed.vintage("GNP")
        except DataError:
            said = traceback.format_exc()
    written = "".join(path.read_text() for path in tmp_path.rglob("*") if path.is_file())
    assert KEY in server.requests[0] and "api_key=***" in caplog.text
    assert KEY not in said + caplog.text + written + capsys.readouterr().err


@pytest.mark.parametrize("failure", [(429, b""), (503, PAGE), (200, CSV[:30], len(CSV))])
def test_passing_failures_are_retried_a_bounded_number_of_times(store, server, tmp_path, failure):
    server.replies = [failure]
    assert "GNP" in complaint(store(), "GNP")
    assert len(server.requests) == 3 and not (tmp_path / "raw").exists()
    server.replies = [failure, failure, (200, CSV)]
    assert store().quarterly("GNP").iloc[-1] == 3.5


def test_a_silent_host_times_out_and_is_then_left_alone(store, server):
    server.replies = [(None, b"")]
    impatient = store(timeout=0.05)
    assert "was silent" in complaint(impatient, "GNP")
    assert "was silent" in complaint(impatient, "packed")
    assert "/a.zip" not in server.requests


def test_requests_are_paced(server, monkeypatch):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    downloader = Downloader(pause=1000.0)
    downloader.get(f"{server.address}/a")
    downloader.get(f"{server.address}/b")
    assert waits[0] == 0 and waits[1] > 900


@pytest.mark.parametrize(
    ("reply", "cause"),
    [((200, PAGE), "web page"), ((404, PAGE), "withdrawn"), ((200, b"observation_date,GNP\n"), "no observ")],
)
def test_a_bad_answer_names_the_series_and_stays_out_of_the_cache(store, server, tmp_path, reply, cause):
    server.replies = [reply]
    with pytest.raises(DataError, match=f"GNP .Output. is not available.*{cause}.*data.replace.GNP"):
        store().table("GNP")
    assert len(server.requests) == 1 and not (tmp_path / "raw").exists()


def test_offline_asks_nobody_and_says_how_to_get_the_source(store, server, monkeypatch):
    assert "macrorisk data --fetch" in store().shortfall("GNP")
    monkeypatch.setenv("MACRORISK_OFFLINE", "1")
    assert "unset MACRORISK_OFFLINE" in store().shortfall("GNP")
    assert server.requests == []


def test_a_mirror_only_source_holds_nothing_up(store):
    assert store().shortfall("extra") is None
    assert store().files("extra") == [] and not store().available("extra")


def test_a_corrupt_cache_file_is_fetched_again(store, tmp_path):
    store().table("GNP")
    (tmp_path / "raw/fred/GNP.csv").write_bytes(CSV[:-10])
    assert "checksum" in store(offline=True).shortfall("GNP")
    assert len(store().table("GNP")) == 3


def test_a_record_from_a_later_release_is_refused(store, tmp_path):
    store().table("GNP")
    (tmp_path / "raw/fred/GNP.csv.record.json").write_text(json.dumps({"version": 99}))
    with pytest.raises(StorageError, match="later release"):
        store().table("GNP")


def test_one_member_is_taken_from_an_archive_at_a_configured_address(store, server):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("vintages/QD_2018m05.csv", CSV)
        archive.writestr("vintages/QD_2018m06.csv", CSV.replace(b"1.5", b"0.5"))
    server.replies = [(200, content.getvalue())]
    assert store(urls={"packed": f"{server.address}/b.zip"}).quarterly("packed").iloc[0] == 1.5
    assert server.requests == ["/b.zip"]


def test_a_short_span_names_the_series_and_the_quarters(store):
    with pytest.raises(DataError, match=r"GNP does not cover .* lacks 1999Q4, 2000Q4\. .*Shorten"):
        store().quarterly("GNP", start="1999Q4", end="2000Q4")


def test_a_replacement_is_read_like_any_users_file(store, server, tmp_path):
    path = tmp_path / "mine.csv"
    path.write_text("Mes données\nPériode;PIB\n2000 Q2;2,25\n2000 Q1;1,25\n", encoding="cp1252")
    assert store(replace={"GNP": path}).quarterly("GNP", "GNP").tolist() == [1.25, 2.25]
    assert "cannot be opened" in store(replace={"GNP": tmp_path / "absent.csv"}).shortfall("GNP")
    assert server.requests == []
    with pytest.raises(InputError, match="Did you mean 'GNP'"):
        store(replace={"GNPP": path})


def test_every_source_of_the_catalogue_but_one_refinement_ends_in_an_open_download():
    catalogue = load_catalogue(Path(__file__).parents[2] / "data/sources")
    closed = [
        name
        for name, source in catalogue.items()
        if not source.editions[-1].downloadable or source.editions[-1].as_of
    ]
    assert closed == ["basu-bundick"]
    editions = [edition for source in catalogue.values() for edition in (*source.editions, *source.fallbacks)]
    assert {edition.format for edition in editions} == set(FORMATS)
