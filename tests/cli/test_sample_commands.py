"""smooth, history, counterfactual, forecast and run, and the options --posterior and --plot."""

import io
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import macrorisk as mr
from macrorisk.cli.main import main
from macrorisk.errors import InputError
from tests.analysis.test_history import SLUMP
from tests.filters.test_impossible_data import FLOOR

NASTY = r"<script>alert(1)</script> $\frac{ & ../x"
SOURCE = f"""
from dataclasses import replace
from tests.filters.test_impossible_data import FLOOR as _floor
shocks = {{"demand": "e", {NASTY!r}: "u"}}
model = replace(_floor, name={NASTY!r}, shocks=shocks, reported="gap rate", solver="occbin")
"""


@pytest.fixture
def call(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.py").write_text(SOURCE)
    SLUMP.to_csv("d.csv", index_label="date")
    mr.Posterior(("least",), np.linspace(-0.5, 0, 8).reshape(2, 4, 1)).save("p.nc")

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


def table(output):
    return pd.read_csv(io.StringIO(output.out))


@pytest.mark.parametrize(
    ("line", "columns"),
    [
        ("smooth m.py d.csv", "quarter,kind,name,mean,q05,q95"),
        ("history m.py d.csv", "quarter,variable,source,contribution"),
        (
            "history m.py d.csv --posterior p.nc --posterior-draws 4",
            "quarter,variable,source,contribution,q05,q95",
        ),
        (
            "counterfactual m.py d.csv --without-bound",
            "quarter,variable,actual,counterfactual,difference,q05,q95",
        ),
        ("forecast m.py d.csv --horizon 1 --paths 64", "quarter,variable,mean,q05,q50,q95"),
        (
            "irf m.py --shock demand --paths 64 --posterior p.nc --posterior-draws 4",
            "variable,horizon,response,se,baseline,q05,q95",
        ),
        (
            "fevd m.py --paths 64 --horizons 1,2 --posterior p.nc --posterior-draws 2",
            "variable,shock,horizon,share,se,q05,q95",
        ),
    ],
)
def test_columns_and_pictures(call, tmp_path, line, columns):
    assert call(f"{line} --format csv").out.partition("\n")[0] == columns
    assert "rate" in call(f"{line} --plot f.svg").out
    assert (tmp_path / "f.svg").read_text().count('id="axes_') >= 2


@pytest.mark.parametrize(
    "line",
    ["solve m.py", "simulate m.py --paths 2", "moments m.py --paths 16", "loglik m.py d.csv", "models m.py"],
)
def test_the_other_tables_have_pictures_too(call, tmp_path, line):
    call(f"{line} --plot out/f.png")
    assert (tmp_path / "out/f.png").read_bytes().startswith(b"\x89PNG")


def test_a_file_of_another_kind_is_refused_before_any_work(call):
    with pytest.raises(SystemExit, match="2"):
        call("solve absent.py --plot f.docx")


def test_set_holds_against_the_posterior(call):
    line = (
        "forecast m.py d.csv --horizon 1 --variables rate --format csv --posterior p.nc --posterior-draws 4"
    )
    assert table(call(line))["q05"][0] < -0.3
    assert table(call(f"{line} --set least=0"))["q05"][0] == pytest.approx(0)


def test_the_inversion_smoother_says_when_it_misses_the_data():
    with pytest.warns(UserWarning, match="in 2008Q4 it gives 1.5 for 0"):
        mr.smooth(FLOOR, SLUMP.assign(gap=[0.5, -0.8, -2.0, 0.5]), filter="inversion")


def test_a_figure_draws_the_table_that_it_is_given(call):
    history = table(call("history m.py d.csv --format csv --variables rate"))
    figure = mr.plot(history)
    np.testing.assert_allclose(
        figure.axes[0].lines[-1].get_xydata(), np.c_[2008 + np.arange(4) / 4, SLUMP["rate"] - 1], atol=1e-9
    )
    assert NASTY.replace("$", r"\$") in [text.get_text() for text in figure.findobj(Text)]
    assert figure._repr_png_().startswith(b"\x89PNG")
    ahead = mr.forecast(FLOOR, SLUMP, filter="inversion", variables=["gap"], horizon=3, paths=256)
    ahead[["mean", "q05", "q50", "q95"]] *= 400  # The stored past and inner bands no longer fit.
    (median,) = [line for line in mr.plot(ahead).axes[0].lines if line.get_label() == "Median"]
    np.testing.assert_allclose(median.get_ydata(), ahead.query("variable == 'gap'")["q50"])
    with pytest.raises(InputError, match="cannot draw this DataFrame"):
        mr.plot(SLUMP)


class Parsed(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_run_writes_one_page_whose_labels_stay_text(call, tmp_path):
    assert call("run m.py d.csv --output page --horizon 6").out.strip() == "page/report.html"
    page = Parsed((tmp_path / "page/report.html").read_text())
    assert "script" not in page.tags and NASTY in page.text and " failed" not in page.text
    for heading in (
        "Steady state",
        "Stability",
        "Moments",
        "At the bound",
        "Variance shares",
        "History",
        "Forecast",
    ):
        assert heading in page.text
    for address in page.addresses:
        assert address.startswith(("#", "data:image/png")) or (tmp_path / "page" / address).is_file()
    assert {path.name for path in tmp_path.iterdir()} - {"__pycache__"} == {"m.py", "d.csv", "p.nc", "page"}
    means = pd.read_csv(tmp_path / "page/moments.csv").query("variable == 'rate'").set_index("solver")["mean"]
    assert list(means.index) == ["linear", "occbin", "global"]
    np.testing.assert_allclose(means, [1, 1.285, 1.285], atol=0.02)  # E max(0, N(1, 1.679^2))
    assert NASTY not in mr.solve(mr.load_model("m.py"))._repr_html_()


def test_run_on_a_model_without_a_solution_says_why_and_fails(call, tmp_path):
    (tmp_path / "m.py").write_text(
        SOURCE + 'model = replace(model, equations={**model.equations, "gap": "gap = 2*gap(-1) + e"})'
    )
    assert "The rest is in m-report/report.html" in call("run m.py", status=1).err
    text = Parsed((tmp_path / "m-report/report.html").read_text()).text
    assert "no stable solution" in text and "gap = 2*gap(-1) + e" in text and "Moments" not in text


def test_run_follows_a_dynare_files_commands_and_lists_the_others(call, tmp_path):
    (tmp_path / "m.mod").write_text(r"""
        var a $\alpha$ (long_name='<b>bold</b> & \emph{x}') b;  varexo e;  parameters rho;  rho = 0.5;
        model; [name='<i>law</i>'] a = rho*a(-1) + e;  b = exp(a); end;
        initval; b = 1; end;  shocks; var e; stderr 0.1; end;
        stoch_simul(order=2, irf=7, hp_filter=1600, conditional_variance_decomposition=[1 3]) b;
        identification;
    """)
    call("run m.mod --output page")
    page = Parsed((tmp_path / "page/report.html").read_text())
    assert not {"b", "i"} & page.tags and r"<b>bold</b> & \emph{x}" in page.text and "<i>law</i>" in page.text
    assert "identification" in page.text and "the option hp_filter of stoch_simul" in page.text
    responses = pd.read_csv(tmp_path / "page/responses-e.csv")
    assert responses[["solver", "variable"]].drop_duplicates().to_numpy().tolist() == [["second-order", "b"]]
    assert len(responses) == 7
    assert list(pd.read_csv(tmp_path / "page/variance-shares-second-order.csv")["horizon"]) == [1, 3]
