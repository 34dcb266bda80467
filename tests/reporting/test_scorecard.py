import csv
import math
from dataclasses import asdict
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from macrorisk.errors import InputError
from macrorisk.reporting.exhibits import Score
from macrorisk.reporting.published import Published, read_published
from macrorisk.reporting.scorecard import counts, read_scorecard, scorecard_row, write_scorecard
from macrorisk.reporting.verdicts import read_opening


def row(value, se=None, /, uninformative="", trial=None, **published):
    score = asdict(Score("x", value, se, uninformative=uninformative))
    return scorecard_row("paper", Published("table1", "x", **published), score, trial=trial)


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


@pytest.mark.parametrize(
    ("published", "exact", "close", "differs"),
    [
        ({"published": "2.00"}, 2.004, 2.19, 2.21),
        ({"published": "1.0050", "scale": "gross"}, 1.00504, 1.0054, 1.0056),
        ({"published": "0.98", "scale": "share"}, 0.984, None, 0.97),
        ({"published": "0.900", "scale": "share"}, 0.9004, 0.909, 0.911),
        ({"published": "90.0", "scale": "percent-share"}, 90.04, 90.9, 91.1),
        ({"published": "-4.00", "scale": "log10"}, -4.004, -4.04, -4.05),
        ({"published": "-4.00", "scale": "log"}, -4.004, -4.09, -4.11),
        ({"published": "0.900", "scale": "correlation"}, 0.9004, 0.909, 0.91),
        ({"published": "0.01", "scale": "correlation"}, 0.014, -0.03, -0.05),
        ({"published": "1530.0", "scale": "2"}, 1530.04, 1531.9, 1532.1),
        ({"published": "2009", "scale": "digits"}, 2009, None, 2010),
        ({"published": "1.00", "se": "0.1"}, 1.3, None, 1.31),
        ({"published": "1.00", "low": "0.5", "high": "2.0"}, 1.004, 1.9, 2.1),
    ],
)
def test_each_scale_tells_exact_from_close_and_can_fail(published, exact, close, differs):
    assert row(exact, **published).tags == ["match", "exact"]
    assert close is None or row(close, **published).tags == ["match", "close"]
    assert row(differs, **published).tags == ["differs", "unexplained"]


def test_a_match_that_rests_on_much_noise_is_not_exact():
    assert row(1.5, 0.25, published="1.00").agreement == "close"


def test_fitted_and_repeated_rows_are_no_further_matches(tmp_path):
    rows = [
        row(1.0, published="1.0"),
        row(1.0, published="1.0", repeats="table1: y"),
        row(1.0, published="1.0", fitted="the horizon of the filter"),
        row(2.0, published="1.0", fitted="the horizon of the filter"),
    ]
    assert counts(rows) == {"match": 1, "exact": 1, "repeats": 1, "fitted": 1, "differs": 1, "unexplained": 1}
    assert rows[2].note == "Fitted: the horizon of the filter"
    write_scorecard(rows, tmp_path / "scorecard.csv")
    assert read_scorecard(tmp_path / "scorecard.csv") == rows


@pytest.mark.parametrize(
    ("trial", "note"),
    [
        (Score("t", 1.02), "Revised (tested in vintage, which gives 1.02)"),
        (Score("t", True), "Revised (tested in vintage)"),
        (Score("t", 1.5), "unexplained. The experiment in vintage does not support its cause in this run."),
        (Score("t", False), "unexplained. The experiment in vintage does not support its cause in this run."),
        (
            Score("t", True, uninformative="no data"),
            "unexplained. This run lacks vintage, which tests a cause.",
        ),
        (None, "unexplained. This run lacks vintage, which tests a cause."),
    ],
)
def test_a_cause_lapses_without_its_experiment(trial, note):
    claimed = {
        "published": "1.0",
        "cause": "Revised",
        "experiment": "vintage",
        "trial": trial and asdict(trial),
    }
    assert row(2.0, **claimed).note == note
    assert row(1.0, **claimed).note == ""


def test_a_cause_that_nothing_tests_is_only_a_suggestion():
    assert row(2.0, published="1.0").note == "unexplained"
    suggested = row(2.0, published="1.0", cause="Revised", note="Section 3.")
    assert suggested.note == "unexplained. Suggested, and not tested: Revised. Section 3."


def test_a_verdict_stands_or_falls_with_its_rows(tmp_path):
    path = tmp_path / "paper.yaml"
    path.write_text("""
        question: Why?
        key_figure: figure1
        verdict:
          - {says: It holds., rests_on: {"table1: x": match}}
          - {says: But not always., rests_on: {"table1: x": match, "trial: holds": false}}
    """)

    def standing(scored, truths):
        return [claim.standing for claim in read_opening(path, [scored], truths).claims]

    assert standing(row(True, kind="finding"), {"trial: holds": False}) == ["supports", "supports"]
    assert standing(row(True, kind="finding"), {}) == ["supports", "untested"]
    assert standing(row(True, kind="finding"), {"trial: holds": True}) == ["supports", "contradicts"]
    assert standing(row(False, kind="finding"), {}) == ["contradicts", "contradicts"]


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
        ("exhibit,item,published,scale\nt,a,1,gros", "Did you mean 'gross'"),
        ("exhibit,item,published,repeats\nt,a,1,t: b", "must be a row"),
        ("exhibit,item,published,experiment\nt,a,1,trial", "needs the cause"),
        ("exhibit,item,kind\nt,a,findng", "Did you mean 'finding'"),
    ],
)
def test_a_faulty_file_of_published_numbers_is_refused(tmp_path, text, complaint):
    (tmp_path / "paper.csv").write_text(text)
    with pytest.raises(InputError, match=complaint):
        read_published([tmp_path / "paper.csv"])


@pytest.mark.parametrize("paper", ["accp2022", "art2019", "bkt2023", "nig2018", "rt2017"])
def test_the_bundled_published_numbers_are_well_formed(paper):
    assert read_published((Path(__file__).parents[2] / "data/published").glob(f"{paper}*.csv"))


def test_the_scorecard_keeps_numbers_and_disarms_formulas(tmp_path):
    write_scorecard([row(-1.5, published="-1.50", note="=SUM(A1:A9)")], tmp_path / "scorecard.csv")
    with (tmp_path / "scorecard.csv").open() as file:
        (written,) = csv.DictReader(file)
    assert (written["published"], written["replicated"], written["note"]) == ("-1.50", "-1.5", "'=SUM(A1:A9)")
