"""The commands on a user's model file whose answers are known: x is the sum of an AR(1) and white noise."""

import io
import os
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import toeplitz
from scipy.stats import multivariate_normal

from macrorisk.cli.main import main

MODEL = """
from macrorisk import Model

model = Model(
    name="sum",
    variables="z x",
    shocks={"slow": "e_z", "noise": "e_x"},
    parameters={"rho": 0.5, "sigma": 1.0},
    equations={"z": "z = rho*z(-1) + sigma*e_z", "x": "x = z + e_x"},
    steady_state={"z": 0, "x": 0},
    observables="x",
)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sum.py").write_text(MODEL)
    return tmp_path


@pytest.fixture
def table(capsys):
    def run(command):
        assert main([*command.split(), "--format", "csv"]) == 0, capsys.readouterr().err
        return pd.read_csv(io.StringIO(capsys.readouterr().out))

    return run


def test_models_lists_the_bundle_and_describes_one(table):
    assert {"nig2018", "rt2017"} <= set(table("models")["model"])
    described = table("models sum.py --set rho=0.9").set_index(["kind", "name"])["value"]
    assert described["parameter", "rho"] == 0.9
    assert list(described["shock"].index) == ["slow", "noise"]


def test_solve_shows_the_steady_state(table):
    shown = table("solve nig2018 --solver linear --set beta=0.99").set_index(["kind", "name"])["value"]
    assert shown["steady state", "interest_rate"] == pytest.approx(400 / 99)


def test_irf_follows_each_set(table):
    responses = table("irf sum.py --shock slow --set rho=0.8 --set sigma=2 --horizon 3 --variables x")
    np.testing.assert_allclose(responses["response"], [2, 1.6, 1.28])


def test_moments(table):
    x = table("moments sum.py --paths 256").set_index("variable").loc["x"]
    assert (x["sd"], x["autocorr"]) == pytest.approx((np.sqrt(7 / 3), 2 / 7), rel=0.03)


def test_fevd(table, capsys):
    shares = table("fevd sum.py --method delta --horizons 1,2 --variables x")
    np.testing.assert_allclose(shares["share"], [1 / 2, 5 / 9, 1 / 2, 4 / 9])
    main(["fevd", "sum.py", "--method", "delta", "--horizons", "2", "--variables", "x"])
    assert capsys.readouterr().out.split("\n")[1].split() == [
        "x",
        "2",
        "0.5556",
        "(0.0000)",
        "0.4444",
        "(0.0000)",
    ]


def test_simulate_depends_on_the_seed_alone(table):
    first, again, other = (table(f"simulate sum.py --quarters 5 --seed {seed}") for seed in (1, 1, 2))
    assert list(first.columns) == ["quarter", "z", "x"]
    assert first.equals(again) and not first.equals(other)


def test_loglik_is_the_joint_normal_density(table):
    x = np.array([0.3, -1.2, 0.8, 2.0, -0.5, 0.1])
    pd.DataFrame({"date": pd.period_range("1990Q1", periods=6, freq="Q"), "x": x}).to_csv(
        "x.csv", index=False
    )
    covariance = toeplitz(0.5 ** np.arange(6)) * 4 / 3 + (1 + 0.5 * x.var(ddof=1)) * np.eye(6)
    exact = multivariate_normal(cov=covariance).logpdf(x)
    kalman, particle = (
        table(f"loglik sum.py x.csv --measurement-error 0.5 --filter {name}").loc[0]
        for name in ("kalman", "particle")
    )
    assert (kalman["loglik"], kalman["sd"]) == (pytest.approx(exact), 0)
    assert 0 < particle["sd"] < 0.2
    assert particle["loglik"] == pytest.approx(exact, abs=0.1)


def test_export_carries_the_changed_parameter(capsys):
    assert main(["export", "sum.py", "--set", "rho=0.25"]) == 0
    assert "rho = 0.25;" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "complaint"),
    [
        ("moments nig2019", "Did you mean 'nig2018'"),
        ("moments sum.py --set rh=1", "Did you mean 'rho'"),
        ("moments sum.py --points z=9", "has no grid"),
        ("irf sum.py --shock slo", "Did you mean 'slow'"),
        ("fevd sum.py --method delt", "Did you mean 'delta'"),
        ("simulate sum.py --quarters 1000000000000", "the limit is"),
        ("loglik sum.py absent.csv", "absent.csv"),
        ("loglik nig2018 absent.csv", "no observables"),
        ("fevd nig2018 --set sigma_beta=0.0025 --set sigma_a=0.0057", "no equilibrium was found"),
    ],
)
def test_a_mistake_gets_one_line_and_no_output(command, complaint, capsys):
    assert main(command.split()) == 1
    out, error = capsys.readouterr()
    assert out == "" and error.count("\n") == 1 and complaint in error


@pytest.mark.parametrize(
    "option", ["--set rho", "--set rho=0,5", "--set rho=nan", "--seed -1", "--horizons 1,0"]
)
def test_a_malformed_option_is_named(option, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["fevd", "sum.py", *option.split()])
    assert f"argument {option.split()[0]}" in capsys.readouterr().err


def test_ctrl_c_ends_quietly(folder, capsys):
    (folder / "slow.py").write_text(
        "import signal\ntry:\n    signal.raise_signal(signal.SIGINT)\nfinally:\n    raise SystemError"
    )
    handler = signal.getsignal(signal.SIGINT)
    assert main(["solve", "slow.py"]) == 130
    assert capsys.readouterr().err == "interrupted\n"
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [sys.executable, "-m", "macrorisk", "init", "a"], stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "macrorisk", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "argparse" in imports and "numpy" not in imports


def test_init_writes_the_workflow_and_overwrites_nothing(folder, capsys):
    assert main(["init", "new/project"]) == 0
    assert (folder / "new/project/workflow/rules/nig2018.smk").is_file()
    (folder / "new/project/Snakefile").write_text("mine")
    assert main(["init", "new/project"]) == 1
    assert "already has Snakefile" in capsys.readouterr().err
    assert (folder / "new/project/Snakefile").read_text() == "mine"
