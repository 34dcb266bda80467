import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.io import savemat

from macrorisk import Model, likelihood, solve
from macrorisk.cli.main import main
from macrorisk.errors import DataError, InputError, ModelError
from macrorisk.filters.file_data import file_data
from macrorisk.filters.kalman import reference

X = np.round(np.random.default_rng(0).normal(0.3, 0.2, 12), 4)


def loglik(capsys, *words):
    assert main(["loglik", "--format", "csv", *map(str, words)]) == 0
    return float(capsys.readouterr().out.splitlines()[1].split(",")[0])


def closed_form(x, rho=0.5, sd=0.1, first_sd=None, skip=0):
    first = stats.norm.logpdf(x[0], 0, first_sd or sd / math.sqrt(1 - rho**2))
    return np.append(first, stats.norm.logpdf(x[1:], rho * x[:-1], sd))[skip:].sum()


@pytest.mark.parametrize("kind", ["mat", "m", "matrix.m", "csv", "xlsx"])
def test_each_kind_of_data_file_with_its_sample(files, capsys, kind):
    options = "datafile=series, first_obs=3, nobs=8"
    if kind == "mat":
        savemat(files.folder / "series.mat", {"x": X, "note": "text"})
    elif kind == "m":
        files.write(
            "%{\nThe data\n%}\nx = [ ...\n" + "\n".join(map(str, X)) + "\n];\nother = [1, 2]';", "series.m"
        )
    elif kind == "matrix.m":
        files.write("all = [" + ";".join(f"NaN {x}" for x in X) + "]; x = all(:, 2);", "series.m")
    elif kind == "csv":
        pd.DataFrame({"x": X}, pd.period_range("1990Q1", periods=12, freq="Q")).to_csv(
            files.folder / "series.csv"
        )
        options = "datafile='series.csv', first_obs=1990Q3, nobs=8"
    else:
        with pd.ExcelWriter(files.folder / "series.xlsx") as book:
            for sheet, values in (("old", -X), ("new", X)):
                pd.DataFrame({"x": values}).to_excel(book, sheet_name=sheet, startrow=1, startcol=1)
        options += ", xls_sheet=new, xls_range=C2:C14"
    path = files.write(f"{files.ar}varobs x; estimation({options});")
    assert loglik(capsys, path) == pytest.approx(closed_form(X[2:10]))


@pytest.mark.parametrize(
    ("options", "flags", "expected"),
    [
        ("presample=3", [], closed_form(X, skip=3)),
        ("prefilter=1", [], closed_form(X - X.mean())),
        ("lik_init=2", [], closed_form(X, first_sd=math.sqrt(10))),
        ("lik_init=2, presample=2", ["--lik-init", 1, "--presample", 0, "--nobs", 5], closed_form(X[:5])),
        ("mode_file=mode", [], closed_form(X, 0.7, 0.3)),
        ("mode_file=named", ["--set", "rho=0.2"], closed_form(X, 0.2, 0.4)),
        ("mode_file=mode", ["--calibration"], closed_form(X)),
        ("mode_compute=0", [], closed_form(X, 0.6, 0.2)),
    ],
)
def test_the_likelihood_is_the_one_that_the_file_asks_for(files, capsys, options, flags, expected):
    savemat(files.folder / "d.mat", {"x": X})
    savemat(files.folder / "mode.mat", {"xparam1": [0.3, 0.7]})
    savemat(
        files.folder / "named.mat",
        {"xparam1": [0.7, 0.4], "parameter_names": np.array(["rho", "SE_e"], object)},
    )
    priors = "estimated_params; rho, 0.6, beta_pdf, 0.5, 0.2; stderr e, inv_gamma_pdf, 0.2, inf; end;"
    path = files.write(f"{files.ar}varobs x; {priors} estimation({options});")
    assert loglik(capsys, path, *flags, "--filter", "kalman", files.folder / "d.mat") == pytest.approx(
        expected
    )


def test_loglinear_observes_logs(files, capsys):
    savemat(files.folder / "d.mat", {"y": 3 * np.exp(X)})
    text = (
        files.ar.replace("2*x", "3*exp(x)")
        + "initval; y = 1; end; varobs y; estimation(datafile=d, loglinear);"
    )
    assert loglik(capsys, files.write(text)) == pytest.approx(closed_form(X))


def test_no_other_filter_ignores_the_settings_in_silence(files):
    model, data = files.load(files.ar + "varobs x; estimation(presample=2);"), pd.DataFrame({"x": X})
    with pytest.warns(UserWarning, match="only the Kalman filter takes the presample"):
        likelihood(model, data, "inversion")
    with pytest.raises(InputError, match="prefilter"):
        likelihood(replace(model, prefilter=True), data, "particle")


def test_what_spoils_only_the_likelihood_leaves_the_model(files):
    model = files.load(files.ar + "varobs x;\nobservation_trends; x (rho); end;")
    assert "line 9: observation_trends is not supported" in files.said and solve(model)
    with pytest.raises(ModelError, match="line 9: observation_trends"):
        likelihood(model, pd.DataFrame({"x": X}))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = [1; 2];\nx = log(x);", r"line 2 has `x = log\(x\)`"),
        ("x = [1 - 2];", "'-', which is not a plain number"),
        ("y = [1; 2];", "unknown series 'x'"),
        ("x = [1 2; 3 4];", "no vector"),
        ("x = [1; 2];", "rows 1 to 3"),
    ],
)
def test_data_that_cannot_be_read_are_refused(files, text, message):
    files.write(text, "d.m")
    with pytest.raises(DataError, match=message):
        file_data(files.load(files.ar + "varobs x; estimation(datafile=d, nobs=3);"))


@pytest.mark.parametrize(
    ("fields", "law"),
    [
        ("normal_pdf, 0.5, 1/4", stats.norm(0.5, 0.25)),
        ("0.5, 0, 1, NORMAL_PDF, 0.5, 0.25", stats.truncnorm(-2, 2, 0.5, 0.25)),
        ("0.5, , , beta_pdf, 0, sqrt(0.2), -1, 1", stats.beta(2, 2, -1, 2)),
        ("gamma_pdf, 0.7, 0.25, 0.2, , 0.3", stats.gamma(4, 0.2, 0.125)),
        ("inv_gamma2_pdf, 1, 1", stats.invgamma(3, 0, 2)),
        ("weibull_pdf, 0.6, 0.5, 0.1", stats.expon(0.1, 0.5)),
        ("uniform_pdf, , , 0, 2", stats.uniform(0, 2)),
        ("uniform_pdf, 0.5, sqrt(1/12)", stats.uniform(0, 1)),
        ("0.5, 0, 4", stats.uniform(0, 4)),
    ],
)
def test_priors_in_all_their_forms(files, fields, law):
    prior = files.load(f"{files.ar}estimated_params; rho, {fields}; end;").priors["rho"]
    points = [-1.5, 0.15, 0.3, 0.9, 1.5]
    np.testing.assert_allclose(prior.log_density(points), law.logpdf(points), atol=1e-9)
    assert stats.kstest(prior.draw(np.random.default_rng(0), 2000), law.cdf).pvalue > 0.01


def test_estimated_params_give_values_and_later_blocks_amend_them(files):
    text = (
        files.ar.replace("rho = 0.5;", "").replace("varexo e", "varexo e u")
        + """varobs y;
        estimated_params; rho, beta_pdf, 0.5, 0.2; stderr y, gamma_pdf, 2, 1; stderr u, gamma_pdf, 3, 1;
        corr u, e, normal_pdf, 0.1, 0.1; stderr e, gamma_pdf, 1, 1; end;
        estimated_params_init; rho, 0.8; end; estimated_params_bounds; rho, 0.1, 0.9; end;
        estimated_params_remove; stderr e; end;"""
    )
    model = files.load(text)
    assert model.parameters == {"rho": 0.8, "stderr_e": 0.1, "stderr_u": 3, "stderr_y": 2, "corr_e_u": 0.1}
    assert list(model.priors) == ["stderr_u", "stderr_y", "corr_e_u", "rho"]
    assert model.measurement_error == {"y": "stderr_y"} and model.priors["rho"].support == (0.1, 0.9)


@pytest.mark.parametrize(("moving_average", "wide"), [(0.5, None), (1.0, 10.0), (-1.01, None), (3.0, 10.0)])
def test_the_fast_likelihood_of_revealed_shocks_is_the_plain_one(moving_average, wide):
    equations = {
        "a": "a = 0.4*a(-1) + 0.2*b(-4) + u - m*u(-1)",
        "b": "b = 0.3*b(-2) + 0.1*a(-1) + u + 0.01*v",
    }
    shocks = {"u": "u", "idle": "w", "v": "v"}
    model = Model(
        "lags", "a b", shocks, {"m": moving_average}, equations, {"a": 0, "b": 0}, observables="a b"
    )
    model = replace(model, presample=2, initial_variance=wide)
    data = pd.DataFrame(np.random.default_rng(1).normal(size=(77, 2)), columns=["a", "b"])
    data.iloc[9, 0] = np.nan
    space = solve(model).state_space
    plain = reference.kalman_filter(
        space.loading, space.impact, space.states, np.arange(2), data.to_numpy(), np.zeros(2), 2, wide
    )
    assert likelihood(model, data)(model.parameter_vector(), 0) == pytest.approx(plain[0], rel=1e-9)
