import math
from pathlib import Path

import numpy as np
import pytest

from macrorisk import load_model, solve
from macrorisk.cli.main import main
from macrorisk.errors import InputError, ModelError

EXAMPLE = Path(__file__).parents[3] / "examples/habit_and_floor.mod"
HALVES = 0.5 ** np.arange(6)


def test_the_example_is_read_without_a_warning(files, capsys):
    model = files.load(EXAMPLE.read_text(), define={"notice": 2})
    assert not files.said
    np.testing.assert_allclose(files.response(model, "a"), [0, 0, *0.005 * 0.9 ** np.arange(4)], atol=1e-15)
    assert model.source.simulation[:3] == (1, 20, ("y", "inflation", "rate"))
    assert (model.source.long_names["lam"], model.source.tex_names["lam"]) == ("Marginal utility", r"\lambda")
    assert (
        main(["solve", str(EXAMPLE), "--format", "csv", "--set", "pibar=1.01", "--define", "notice=1"]) == 0
    )
    out, err = capsys.readouterr()
    assert f"steady state,inflation,{400 * math.log(1.01):.8f}" in out and "_shock" not in out and not err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_comments_and_letter_case(files, encoding, newline):
    text = """/* Galí; var z; */ VAR x ${x_{50\\%}}$ (long_name='déficit; 5% // net'), lambda; % it's
        Varexo e; // parameters q;
        MODEL(linear);
        [name='a; b'] x = .5D0*x(-1) /* - 1 */ + e;
        lambda - LN(EXP(x(2)));
        END;
        shocks; var e = 4; end;"""
    model = files.load(text.replace("\n", newline).encode(encoding))
    assert model.source.long_names == {"x": "déficit; 5% // net"}
    assert list(model.written_equations) == ["a; b", "2 (line 5)"]
    np.testing.assert_allclose(files.response(model, "lambda"), HALVES / 2)


@pytest.mark.parametrize(
    ("right", "expected"),
    [
        ("x - EXPECTATION(-1)(x)", [1, 0, 0, 0, 0, 0]),
        ("EXPECTATION(0)(x(+1))*(1 + x(+1))", HALVES / 2),
        ("diff(x) + rho(+1)*0", [1, *-HALVES[1:]]),
        ("-2^2*x + 2^-1*x", -3.5 * HALVES),
        ("(rho > 0.4)*x + (rho < 0.5)*x + (rho >= 0.5)*x + (rho == 1)*x", 2 * HALVES),
        ("tanh(x) + log10(1 + x) + cbrt(x - 8) + sin(0)", (1 + 1 / math.log(10) + 1 / 12) * HALVES),
    ],
)
def test_operators(files, right, expected):
    model = files.load(files.ar.replace("2*x", right))
    np.testing.assert_allclose(files.response(model, "y"), 0.1 * np.array(expected), atol=1e-14)


def test_a_predetermined_variable_is_dated_when_it_is_chosen(files):
    text = files.ar.replace("model;", "predetermined_variables x; model;").replace(
        "x = rho*x(-1)", "x(+1) = rho*x"
    )
    model = files.load(text)
    np.testing.assert_allclose(files.response(model, "x"), 0.1 * HALVES)
    np.testing.assert_allclose(files.response(model, "y"), [0, *0.2 * HALVES[:5]])


def test_trends_are_taken_out(files):
    model = files.load("""var g; trend_var(growth_factor=g) A; var(deflator=A) k; varexo e;
        model; g = 1.25*exp(e); k = 0.5*k(-1) + A; end;
        initval; g = 1; k = 1; end; shocks; var e = 1; end;""")
    assert solve(model).levels[1] == pytest.approx(1 / 0.6)
    assert files.response(model, "k")[0] == pytest.approx(-0.4 / 0.6)


def test_the_steady_state_block_sets_parameters_reuses_names_and_is_polished(files):
    model = files.load("""var x y z; varexo e; parameters target scale;
        target = 3;
        model; # t = x; x = scale*exp(e); y = sqrt(t); z = 0.5*z(-1); end;
        initval; e = 1; end;
        steady_state_model; t = target; t = t - 1; x = t; scale = x/exp(e); y = 1.41421; end;
        shocks; var e = 1; end;""")
    assert "scale" not in model.parameters
    np.testing.assert_allclose(solve(model).levels, [2, math.sqrt(2), 0], atol=1e-14)
    assert files.response(model, "x")[0] == pytest.approx(2)
    with pytest.raises(InputError, match=r"steady_state_model .* computes it"):
        load_model(files.folder / "m.mod", parameters={"scale": 1})


def test_a_static_equation_pins_down_a_unit_root(files):
    model = files.load("""var x; varexo e; model; [dynamic] x = x(-1) + e; [static] x = 3; end;
        shocks; var e = 1; end;""")
    assert solve(model).levels[0] == pytest.approx(3)


def test_shocks_blocks_add_up_and_keep_covariances(files):
    model = files.load("""var a b c; varexo u v w; model; a = u; b = v; c = w; end;
        shocks; corr v, u = 0.5; var u; stderr 2; var v = 9; corr u, w = 0.9; end;
        shocks; var u; stderr 4; end;
        stoch_simul(order=1);
        shocks; var w = 1; end;""")
    loadings = model.shock_loadings()
    np.testing.assert_allclose(loadings @ loadings.T, [[16, 3, 0], [3, 9, 0], [0, 0, 0]], atol=1e-12)
    assert "later changes of values (line 5)" in files.said


@pytest.mark.parametrize(
    ("code", "rho"),
    [
        ("half = 0.6; k = 2\nrho = half/k*cos(0);", 0.3),
        ("k = 1 + ...\n 2;\nset_param_value('rho', 1/k)", 1 / 3),
        ("k = 2;\nif k == 1\nrho = 0.1;\nelseif k > 1 && pi > 3\nrho = 0.2;\nelse\nrho = 0.3;\nend", 0.2),
        ("close all; copyfile a b; disp('rho = 3; %'); t = [1 2\n3 4]';\nfor k = 1:3, plot(k), end", 0.5),
        ("verbatim;\nk = 0.7;\nend;\nrho = k;", 0.7),
        ("k = fzero(@f, 1);\nrho = k;\nrho = 0.4;", 0.4),
        ("k = 1; rho = 0.9;", 0.5),
        pytest.param("plot(" + " " * 19000 + "k)", 0.5, id="spaces"),
        ("stoch_simul;\nrho = 0.9;\nload other", 0.5),
    ],
)
def test_scalar_matlab_is_evaluated_and_harmless_code_is_passed_over(files, code, rho):
    assert files.load(files.ar + code).parameters["rho"] == pytest.approx(rho)


def test_a_value_that_is_given_replaces_the_assignment(files):
    text = files.ar.replace("rho;", "rho half;").replace("rho = 0.5;", "half = fzero(@f, 1); rho = half/2;")
    model = files.load(text.replace("stderr 0.1", "stderr rho"), parameters={"half": 0.4})
    assert model.parameters == {"rho": 0.2, "half": 0.4, "stderr_e": 0.2}
    with pytest.warns(UserWarning, match="computes rho, stderr_e from"):
        solve(model, parameters={"half": 0.6})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rho = 0.5;", "k = fzero(@f, 1);\nrho = k;", "line 2: only MATLAB.*--set rho=VALUE"),
        ("rho = 0.5;", "k = 1;\nload values\nrho = k;", "line 3: MATLAB's `load values`"),
        ("rho = 0.5;", "rho = 0.5;\ncalibrate", "line 3: `calibrate` is no command"),
        ("rho = 0.5;", "rho = 0.5;\nM_.params(:) = v;", "line 3: MATLAB's `M_.params"),
        ("rho = 0.5;", "rho = 0.5;\nfor k = 1:3\nrho = rho/2;\nend", "line 3: this MATLAB `for`"),
        ("rho = 0.5;", "rho = 0.5;\npredetermined_variable x;", "line 3: .*'predetermined_variables'"),
        ("rho = 0.5;", "", "line 4: the parameter rho has no finite value"),
        ("rho = 0.5;", "rho = log(-1);", "line 2: an expression has no real value"),
        ("0.1; end;", "0.1; end;\nM_.Sigma_e(1, 1) = 4;", "line 8: .*stderr e is unknown"),
        ("2*x", "2*\nx)", "line 6: .* cannot be read"),
        ("2*x", "2*rh0", "line 5: unknown symbol 'rh0'. Did you mean 'rho'"),
        ("2*x", "myfunction(x)", "line 5: myfunction"),
        ("2*x", "rho(1 + x)", r"line 5: .*Is a \* missing"),
        ("y = 2*x;", "", "line 3: .*1 equations for 2 variables"),
        ("var x y;", "var x y", "line 1: .*Is a semicolon missing"),
        ("0.1; end;", "0.1;", "line 7: this shocks block has no `end;`"),
        ("stderr 0.1; end;", "periods 1; values 1; end;\nsimul(periods=9);", "line 8: .*perfect foresight"),
        ("0.1; end;", "0.1; end;\nplanner_objective x^2;\nramsey_model;", "line 9: .*optimal policy"),
        ("2*x", "(" * 300 + "x" + "+1)*2" * 300, "line 5: .*limit of 120 levels"),
    ],
    ids=lambda value: value[:25],
)
def test_what_cannot_be_done_is_refused_with_its_line(files, old, new, message):
    with pytest.raises(ModelError, match=f"m.mod, {message}"):
        files.load(files.ar.replace(old, new))


def test_perfect_foresight_is_passed_over_if_the_shocks_have_variances(files):
    files.load(files.ar + "perfect_foresight_setup(periods=9);")
    assert "perfect foresight (line 8)" in files.said


def test_a_steady_state_file_is_refused_if_it_sets_a_parameter(files):
    files.write("function ys = m_steadystate(ys)\nrho = M_.params(1);\nx = 0; % rho = 1\n", "m_steadystate.m")
    files.load(files.ar + "initval; x = 1; end;")
    assert "is not run" in files.said
    files.write("function ys = m_steadystate(ys)\nx = 0; rho = 0.9;\n", "m_steadystate.m")
    with pytest.raises(ModelError, match=r"m_steadystate.m, line 2: .*sets rho.*steady_state_model"):
        files.load(files.ar + "initval; x = 1; end;")


def test_a_higher_order_is_pointed_out(files, capsys):
    assert main(["solve", str(files.write(files.ar + "stoch_simul(order=3, hp_filter=1600);"))]) == 0
    said = capsys.readouterr().err
    assert "is of order 3, and the linear solver is used" in said and "the option hp_filter (line 8)" in said


FLOORED = """var x r mu; varexo e; parameters low; low = -1;
model; x = 0.5*x(-1) + e; {} end; {} shocks; var e = 1; end;
steady_state_model; x = 0; r = 0; mu = 0; end;"""
TWO_REGIMES = "mu = 0; [name='r', relax='c'] r = x; [name='r', bind='c'] r = low;"
MULTIPLIER = "r = x + mu; [name='r', relax='c'] mu = 0; [name='r', bind='c'] r = low;"
TWO_EQUATIONS = TWO_REGIMES.replace("mu = 0;", "[name='m', relax='c'] mu = 0; [name='m', bind='c'] mu = 1;")


@pytest.mark.parametrize(
    ("equations", "conditions"),
    [
        ("mu = 0; r = max(x, low);", ""),
        ("mu = 0; [mcp='r > -1'] r = x;", ""),
        ("mu = 0; r - x = 0 ⟂ low < r < 9;", ""),
        (TWO_REGIMES, "bind x <= low;"),
        (TWO_REGIMES, "bind r <= low - 1e-8; relax r > low + 1e-8;"),
        (TWO_REGIMES, "bind r < low; relax x > low;"),
        (MULTIPLIER, "bind r < low; relax mu <= 0;"),
        (MULTIPLIER.replace("r = low", "r = steady_state(x) - 1"), "bind r < low; relax mu <= 0;"),
        (TWO_EQUATIONS, "bind x < low; relax x > low;"),
    ],
)
def test_every_way_to_write_a_floor(files, equations, conditions):
    model = files.load(
        FLOORED.format(equations, conditions and f"occbin_constraints; name 'c'; {conditions} end;")
    )
    path = -5 * HALVES
    np.testing.assert_allclose(
        files.response(model, "r", size=-5, solver="occbin"), np.maximum(path, -1), atol=1e-12
    )
    np.testing.assert_allclose(files.response(model, "at_bound", size=-5, solver="occbin"), path < -1)
    np.testing.assert_allclose(files.response(model, "r", size=-5), path)


def test_conditions_with_a_memory_are_refused(files):
    with pytest.raises(ModelError, match=r"line 2: .*neither opposite nor complementary"):
        files.load(
            FLOORED.format(TWO_REGIMES, "occbin_constraints; name 'c'; bind x < low; relax x > 0; end;")
        )


def test_surprises_are_kept_in_the_shocks_own_units(files):
    text = files.ar.replace(
        "shocks; var e; stderr 0.1;", "shocks(surprise); var e; periods 1:2, 5; values -0.1 (rho + 1);"
    )
    model = files.load(text)
    assert model.source.surprises == ((1, "e", -0.1), (2, "e", -0.1), (5, "e", 1.5))
    assert model.parameters["stderr_e"] == 1 and "no shock has a variance" in files.said


def test_a_linear_model_rests_at_its_steady_state_whatever_rounding_does(files):
    solution = solve(files.load(files.ar.replace("rho*x(-1)", "1e3/3 - 0.99999*x(-1)")))
    np.testing.assert_array_equal(solution.state("stochastic-steady-state"), solution.steady_state)
