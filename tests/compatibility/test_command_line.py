"""Every command and flag of release 7c2818f, and the CSV columns that its manual promises."""

import io
import json
import shlex
from pathlib import Path

import pandas as pd
import pytest

from macrorisk.cli.main import main

RELEASED = json.loads(Path(__file__).with_name("stored").joinpath("signatures_7c2818f.json").read_text())
EXAMPLE = str(Path(__file__).parents[2] / "examples/three_equations.py")
COARSE = "--solver global --points demand=15 --points cost=5 --points e_i=3 --points notional=11"
FIXED = "kappa=0.1 pi_star=2 phi_pi=1.8 phi_y=0.5 rho_i=0.7 rho_u=0.3 rho_d=0.85 sigma_d=1.2"
FEW = " ".join(f"--set {change}" for change in FIXED.split())


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_every_released_flag_is_offered(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(RELEASED["flags"][command]) <= set(capsys.readouterr().out.replace(",", " ").split())


@pytest.mark.parametrize(
    ("words", "columns"),
    [
        ("models", "model,solver,variables,shocks,description"),
        ("models MODEL", "kind,name,value"),
        (f"solve MODEL {COARSE} --accuracy --variables gap", "kind,name,value"),
        ("simulate MODEL --quarters 3 --paths 2 --burn-in 1 --state slump --seed 1", "path,quarter,gap"),
        ("moments MODEL --quarters 50 --paths 64 --burn-in 5 --set phi_y=1", "variable,mean,sd,autocorr"),
        (
            "irf MODEL --solver occbin --shock demand --state slump --size -1 --horizon 2 --paths 64",
            "variable,horizon,response,se,baseline",
        ),
        (
            "fevd MODEL --method delta --horizons 1,2 --state steady-state --paths 64",
            "variable,shock,horizon,share,se",
        ),
        (
            "loglik MODEL DATA --filter particle --measurement-error 0.2 --particles 64 --runs 2",
            "loglik,sd,filter,quarters,runs",
        ),
        (
            f"estimate MODEL DATA {FEW} --filter kalman --effective-draws 50 --max-evaluations 2000 --runs 1 "
            "--moves auto --chains 2 --cores 1 --filters 1 --quiet --checkpoint HERE/c.npz "
            "--output HERE/d.nc",
            "parameter,mean,sd,q05,q95,ess,rhat",
        ),
        (
            f"estimate MODEL DATA {FEW} --filter kalman --sampler random-walk --prior-draws 200 --quiet "
            "--preliminary-draws 200 --burn-in 50 --draws 200 --thin 2",
            "parameter,mean,sd,q05,q95,ess,rhat",
        ),
    ],
)
def test_a_command_gives_its_columns(words, columns, tmp_path, capsys):
    assert main(["simulate", EXAMPLE, "--solver", "occbin", "--quarters", "30", "--format", "csv"]) == 0
    (tmp_path / "data.csv").write_text(capsys.readouterr().out)
    names = {"MODEL": EXAMPLE, "DATA": str(tmp_path / "data.csv")}
    arguments = [names.get(word, word.replace("HERE", str(tmp_path))) for word in shlex.split(words)]
    assert main([*arguments, "--format", "csv"]) == 0
    assert set(columns.split(",")) <= set(pd.read_csv(io.StringIO(capsys.readouterr().out)))


def test_export_init_and_the_exit_statuses(tmp_path, capsys):
    assert main(["export", EXAMPLE, "--no-bound"]) == 0
    assert "varexo" in capsys.readouterr().out
    assert main(["init", str(tmp_path / "new")]) == 0 and (tmp_path / "new/Snakefile").exists()
    assert main(["init", str(tmp_path / "new")]) == 1
    assert main(["solve", "no-such-model"]) == 1
    with pytest.raises(SystemExit, match="2"):
        main(["solve", EXAMPLE, "--set", "kappa"])
