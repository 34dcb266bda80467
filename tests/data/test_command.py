"""`macrorisk data`."""

import csv
import io
import json
import re
from pathlib import Path

import pytest

from macrorisk.cli.main import main


@pytest.fixture
def command(publishers, capsys):
    def run(*words, status=0):
        assert main(["data", *words]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


def rows(text):
    return {row["source"]: row for row in csv.DictReader(io.StringIO(text))}


def test_it_lists_what_is_missing_and_what_that_holds_back_until_it_is_fetched(command, publishers):
    assert rows(command("tfp", "--format", "csv"))["tfp"]["skips"] == ""
    assert main(["init", "."]) == 0
    listing = command()
    assert "degrades rt2017/figure1, rt2017/figure6" in listing and "degrades 3 of rt2017" in listing
    assert re.search(r"Not downloaded yet:.* tfp,", listing, re.DOTALL)
    assert publishers.requests == [] and not Path("data/raw").exists()

    publishers.faults["yahoo"] = 429
    found = rows(command("tfp", "sp500", "--fetch", "--format", "csv"))
    assert [found["tfp"][key] for key in ("from", "span", "skips")] == ["cache", "1947Q1 to 2024Q4", ""]
    assert found["tfp"]["origin"] == "https://www.frbsf.org/wp-content/uploads/quarterly_tfp.xlsx"
    assert "rt2017/figure1" in found["sp500"]["degrades"].split() and "429" in found["sp500"]["note"]
    found = rows(command("--format", "csv"))
    assert found["GDPC1"]["from"] == "snapshot" and found["fred-qd-2018"]["from"] == "missing"
    assert {"accp2022/figure2", "accp2022/table3"} <= set(found["fred-qd-2018"]["skips"].split())


def test_it_follows_the_settings_and_the_sample(command, invented):
    Path("config").mkdir()
    Path("config/data.yaml").write_text(json.dumps({"data": {"mirror": str(invented), "replace": {}}}))
    Path("mine.yaml").write_text("data: {replace: {gold: absent.csv}}")
    assert "from: mirror" in command("gold")
    assert "too short" in command("gold", "--sample", "1990Q1,2030Q1")
    assert "absent.csv" in command("gold", "--configfile", "mine.yaml")


@pytest.mark.parametrize(
    ("file", "content", "words", "message"),
    [
        ("unused", "", ["tpf"], "unknown source 'tpf'"),
        ("unused", "", ["--sample", "1990"], "a first and a last quarter"),
        ("config/data.yaml", "data: {mirrror: x}", [], "Did you mean 'mirror'"),
        ("config/data.yaml", "data: [", [], "must be YAML"),
        ("config/data.yaml", "data: {cache: null}", [], "cache must be"),
    ],
)
def test_a_mistake_gets_one_line(command, file, content, words, message):
    Path(file).parent.mkdir(exist_ok=True)
    Path(file).write_text(content)
    assert message in command(*words, status=1)
