import csv
import math
from dataclasses import asdict
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from macrorisk.errors import InputError
from macrorisk.reporting.exhibits import Score
from macrorisk.reporting.scorecard import Published, read_published, scorecard_row, write_scorecard


def row(value, se=None, uninformative="", **published):
    score = asdict(Score("x", value, se, uninformative=uninformative))
    return scorecard_row("paper", Published("table1", "x", **published), score)


@pytest.mark.parametrize(
    ("value", "se", "published", "status"),
    [
        (1.099, None, {"published": "1.00"}, "match"),
        (1.101, None, {"published": "1.00"}, "differs"),
        (-0.901, None, {"published": "-1.00"}, "match"),
        (0.0149, None, {"published": "0.01"}, "match"),
        (0.0149, None, {"published": "0.010"}, "differs"),
        (1.3, 0.1, {"published": "1.00"}, "match"),
        (1.31, 0.1, {"published": "1.00"}, "differs"),
        (2.0, 0.5, {"published": "1.00"}, "not-run"),
        (1.9, None, {"published": "1.00", "low": "0.5", "high": "2.0"}, "match"),
        (1.05, 1.0, {"published": "1.00", "low": "0.99", "high": "1.01"}, "differs"),
        (-7.0, None, {"high": "0.01"}, "match"),
        (math.nan, None, {"published": "1.00"}, "differs"),
        (math.nan, None, {"high": "1.00"}, "differs"),
        (1.0, None, {"published": "1.00", "kind": "input"}, "input"),
        (True, None, {"kind": "finding"}, "match"),
        (False, None, {"kind": "finding"}, "differs"),
    ],
)
def test_the_status_rule(value, se, published, status):
    assert row(value, se, **published).status == status


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.floats(-1e4, 1e4), st.integers(0, 5))
def test_a_number_matches_itself_as_printed(value, digits):
    assert row(value, published=f"{value:.{digits}f}").status == "match"


def test_a_cause_is_shown_only_for_a_difference_and_is_never_blank():
    assert row(2.0, published="1.0").note == "unexplained"
    assert row(2.0, published="1.0", cause="Revised", note="Section 3.").note == "Revised. Section 3."
    assert row(1.0, published="1.0", cause="Revised").note == ""


def test_an_uninformative_run_is_no_match():
    scored = row(1.0, published="1.0", uninformative="R-hat is 1.3.")
    assert (scored.status, scored.replicated) == ("not-run", "1")
    assert "R-hat" in scored.note


def test_a_finding_scored_with_a_number_is_refused():
    with pytest.raises(InputError, match="True or False"):
        row(0.3, kind="finding")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("exhibit,item,published\nt,a,1\nt,a,2", "line 3.*twice"),
        ("exhibit,item,published\nt,a,17%", "'17%' is not a number"),
        ("exhibit,item,published\nt,a,nan", "'nan' is not a number"),
        ("exhibit,item,published\nt,a,", "not a number"),
        ("exhibit,item,published\nt,a,1,more", "more cells than columns"),
        ("exhibit,item,publshed\nt,a,1", "Did you mean 'published'"),
        ("exhibit,item,kind\nt,a,findng", "Did you mean 'finding'"),
    ],
)
def test_a_faulty_file_of_published_numbers_is_refused(tmp_path, text, complaint):
    (tmp_path / "paper.csv").write_text(text)
    with pytest.raises(InputError, match=complaint):
        read_published([tmp_path / "paper.csv"])


@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parents[2] / "data/published").glob("*.csv")), ids=lambda path: path.stem
)
def test_the_bundled_published_numbers_are_well_formed(path):
    assert read_published([path])


def test_the_scorecard_keeps_numbers_and_disarms_formulas(tmp_path):
    write_scorecard([row(-1.5, published="-1.50", note="=SUM(A1:A9)")], tmp_path / "scorecard.csv")
    with (tmp_path / "scorecard.csv").open() as file:
        (written,) = csv.DictReader(file)
    assert (written["published"], written["replicated"], written["note"]) == ("-1.50", "-1.5", "'=SUM(A1:A9)")
