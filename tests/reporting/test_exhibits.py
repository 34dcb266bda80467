import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from macrorisk.errors import InputError, StorageError
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score, Table
from macrorisk.reporting.records import read_record
from macrorisk.reporting.report import Exhibit, PaperReport, write_report
from macrorisk.reporting.tables import Layout, latex_text, markdown_text

AWKWARD = st.text(alphabet="ab 1-&%$#_{}\\~^<>|[]*`!()", min_size=1, max_size=20)


def paths(folder, *suffixes):
    return {suffix: folder / f"exhibit.{suffix}" for suffix in suffixes}


def test_levels_become_spanning_headers_and_panels():
    frame = pd.DataFrame(
        [[0.126, -0.001, 3], [np.nan, -2.0, 4]],
        index=pd.MultiIndex.from_tuples([("GDP", 1), ("Inflation", 1)], names=["panel", "h"]),
        columns=pd.MultiIndex.from_tuples([("Delta", "a"), ("Delta", "b"), ("", "n")]),
    ).astype({("", "n"): int})
    layout = Layout.of(frame, digits=2)
    assert layout.header == [[("", 1), ("Delta", 2), ("", 1)], [("h", 1), ("a", 1), ("b", 1), ("n", 1)]]
    assert layout.body == [["GDP"], ["1", "0.13", "0.00", "3"], ["Inflation"], ["1", "", "-2.00", "4"]]
    latex = layout.latex("Shares")
    assert r"\begin{tabular}{lrrr}" in latex and r"\cmidrule(lr){2-3}" in latex and "$-$2.00" in latex
    assert "| h | Delta, a | Delta, b | n |" in layout.markdown("Shares")


def test_latex_prints_greek_and_special_characters():
    assert latex_text("λ_t & Σ 5%") == r"$\lambda$\_t \& $\Sigma$ 5\%"


@settings(derandomize=True, max_examples=60, deadline=None)
@given(AWKWARD)
def test_no_text_becomes_latex_markup(text):
    rest = re.sub(r"\\text[a-z]+\{\}|\\[&%$#_{}]|\$[-<>|]\$|\{[][*]\}", "", latex_text(text))
    assert not set(rest) & set("&%$#_{}\\~^")


@settings(derandomize=True, max_examples=60, deadline=None)
@given(AWKWARD)
def test_markdown_reads_back_as_the_same_text(text):
    (inline,) = MarkdownIt().parseInline(markdown_text(text))
    assert {token.type for token in inline.children} <= {"text"}
    assert "".join(token.content for token in inline.children) == " ".join(text.split())


def test_a_figure_is_saved_with_its_numbers_and_the_same_bytes_each_time(tmp_path):
    series = pd.DataFrame(
        {"gap": np.arange(20.0)}, pd.period_range("2006Q1", periods=20, freq="Q", name="quarter")
    )
    for folder in ("first", "second"):
        figure, axes = style.panels()
        axes.plot(style.years(series.index), series["gap"])
        style.shade_recessions(axes)
        Figure(figure, series).save(paths(tmp_path / folder, "csv", "pdf", "png"), "Gap")
    (shading,) = axes.patches
    assert (shading.get_x(), shading.get_width(), axes.get_xlim()) == (2007.75, 1.5, (2006, 2010.75))
    assert (tmp_path / "first/exhibit.csv").read_text().splitlines()[:2] == ["quarter,gap", "2006Q1,0"]
    assert (tmp_path / "first/exhibit.pdf").read_bytes() == (tmp_path / "second/exhibit.pdf").read_bytes()


def test_an_item_scored_twice_is_refused(tmp_path):
    table = Table(pd.DataFrame({"x": [1]}), scores=[Score("a", 1), Score("a", 2)])
    with pytest.raises(InputError, match="twice"):
        table.save(paths(tmp_path, "csv", "tex", "md"), "Title")


def test_the_report_escapes_text_and_loads_nothing(tmp_path):
    markup = "<script>x</script>"
    record = Table(pd.DataFrame({markup: [markup]}), notes=markup).save(
        paths(tmp_path, "csv", "tex", "md"), ""
    )
    record["provenance"] = dict.fromkeys(
        ("parameters", "scale", "seed", "version", "function", "code", "finished"), markup
    ) | {"settings": {}, "data": {markup: markup}}
    paper = PaperReport("toy", markup, markup, [Exhibit("table1", markup, None, record)])
    write_report(
        [paper],
        "laptop",
        {"skipped": [markup], "degraded": [markup], "failed": [markup], "remedies": [markup]},
        tmp_path / "report.html",
    )
    page = (tmp_path / "report.html").read_text()
    assert "&lt;script&gt;" in page
    assert not re.search(r"<script|<link|https?:", page)


@pytest.mark.parametrize(("text", "complaint"), [("{", "not a readable"), ('{"format_version": 99}', "99")])
def test_a_damaged_or_later_record_is_refused(tmp_path, text, complaint):
    (tmp_path / "record.json").write_text(text)
    with pytest.raises(StorageError, match=complaint):
        read_record(tmp_path / "record.json")


def test_a_figure_says_on_its_face_what_it_lacks(tmp_path):
    figure, axes = style.panels()
    axes.plot([0, 1])
    scores = [
        Score("with gold", 1.0),
        Score("without", 1.0, ignores=["gold"]),
        Score("model", 1.0, ignores=["*"]),
    ]
    used = {"data": {}, "lacks": {"gold": r"No $\gold$ at hand."}, "mixed": ["Vintages differ."]}
    paths = {suffix: tmp_path / f"figure.{suffix}" for suffix in ("csv", "pdf", "png")}
    shown = Figure(figure, pd.DataFrame({"x": [0, 1]}), scores=scores).save(paths, "Title", used)
    assert figure.get_suptitle() == r"No $\gold$ at hand. Vintages differ."
    assert [bool(score["uninformative"]) for score in shown["scores"]] == [True, False, False]
