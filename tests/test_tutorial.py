"""Runs every block of docs/tutorial.md, in order, in an empty folder."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import macrorisk

ROOT = Path(__file__).parents[1]


def test_the_tutorial_runs_and_shows_what_it_says(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    namespace = {}
    for language, code in re.findall(
        r"```(python|sh)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.S
    ):
        if language == "python":
            exec(code, namespace)
        else:
            subprocess.run(["sh", "-ec", code], check=True)
    assert "no equilibrium was found" in capsys.readouterr().out
    mean_inflation = {
        solver: table.loc["inflation", "mean"] for solver, table in namespace["moments"].items()
    }
    assert mean_inflation["global"] < mean_inflation["occbin"] < mean_inflation["linear"]
    assert namespace["posterior"].converged
    in_2009 = namespace["cost"].set_index("quarter")["2009Q1":"2009Q4"]
    assert (in_2009["q05"] > 0).all() and namespace["notional"].query("name == 'notional'")[
        "q95"
    ].min() < 0.25
    at_bound = namespace["data"]["rate"] == 0.25
    assert at_bound["2009Q1":"2015Q4"].all() and at_bound["2020Q2":"2022Q1"].all()
    response = namespace["output_response"]
    assert (response.iloc[0] == 0).all() and (response.iloc[4:] < 0).all().all()
    assert {path.name for path in (ROOT / "docs/images").glob("tutorial-*")} == {
        p.name for p in tmp_path.glob("*.png")
    }


def test_the_example_is_short():
    assert len((ROOT / "examples/three_equations.py").read_text().splitlines()) < 60


def test_every_public_name_exists_and_is_documented():
    page = (ROOT / "docs/api.md").read_text()
    for name in macrorisk.__all__:
        assert getattr(macrorisk, name).__doc__
        assert re.search(rf"`{name}[`(]", page), name
