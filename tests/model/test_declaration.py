from dataclasses import replace

import pytest
import symengine as se
from hypothesis import given, settings
from hypothesis import strategies as st

from macrorisk import Chain, Grid, Model, Rouwenhorst, Switching, Uniform, load_model, solve
from macrorisk.errors import InputError, ModelError, NoEquilibriumError
from macrorisk.model.symbolic import isolate
from tests.toy_models import GROWTH, LINEAR


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        ("q = 1 + k + betta*E[q(+1)]", "equation 'price'.*'betta'.*Did you mean 'beta'"),
        ("q = 1 + k(-3000)", "equation 'price'.*limit of a lead or lag is 1,000"),
        ("q = 1 + k + beta(+1)*q", "equation 'price'.*'beta' a lead or lag"),
        ("q + 1", "equation 'price' needs exactly one '='"),
        ("q = (1 + k", "equation 'price' cannot be read"),
        ("q = sin(k)", "equation 'price' cannot use 'sin"),
        ("q = k.real", "equation 'price' cannot use"),
    ],
)
def test_a_wrong_equation_is_named(equation, message):
    with pytest.raises(ModelError, match=message):
        replace(LINEAR, equations={**LINEAR.equations, "price": equation})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"variables": "k q a b w"}, "4 equations for 5 variables; no equation has w"),
        ({"variables": "k q a beta"}, "declares 'beta' twice"),
        ({"variables": "k q a b at_bound"}, "'at_bound' is reserved"),
        ({"steady_state": {"q": "k", "k": 0}}, "steady state of 'q'.*earlier entries"),
        ({"observables": "k p"}, "observables 'p'"),
        ({"equations": ["k = 1"]}, "equations must be a dictionary"),
    ],
)
def test_a_wrong_declaration_is_named(change, message):
    with pytest.raises(ModelError, match=message):
        replace(LINEAR, **change)


def test_the_advice_on_a_longer_lead_keeps_the_risk():
    equations = {"law": "x = 0.1*e", "sooner": "later = E[exp(x(+1))]", "price": "y = E[later(+1)]"}
    solution = solve(Model("two-ahead", "x later y", {"shock": "e"}, {}, equations), "second-order")
    assert solution.means(["y"])[0] == pytest.approx(1 + 0.1**2 / 2, rel=1e-12)


def chains(stay="0.9", **volatilities):
    return {"uncertainty": Chain.two_state(stay, 0.5, **volatilities)}


@pytest.mark.parametrize(
    ("change", "suggestion"),
    [
        *(({field: "ouptut"}, "output") for field in ("logs", "reported", "observables", "standardized")),
        *(
            ({field: {"ouptut": 1}}, "output")
            for field in ("steady_state", "guess", "response_scale", "measurement_error")
        ),
        ({"measurement_error": {"output": "sigam"}}, "sigma"),
        ({"priors": {"sigam": None}}, "sigma"),
        ({"grid": Grid({"ouptut": Rouwenhorst(3)})}, "output"),
        ({"grid": Grid({"output": Uniform(3, "3*sigam")})}, "sigma"),
        ({"grid": Grid({"output": Uniform(3, 1, rule="hermit")})}, "hermite"),
        ({"grid": Grid({}, unknowns="output ouptut")}, "output"),
        ({"grid": Grid({}, conditional_sd={"spread": "ouptut(+1)"})}, "output"),
        ({"grid": Grid({}, overrides={"lwa": "output = e"})}, "law"),
        ({"switching": Switching(chains(sigam=(1, 2)))}, "sigma"),
        ({"switching": Switching(chains(sigma=(1, "2*sigam")))}, "sigma"),
        ({"switching": Switching(chains("sigam", sigma=(1, 2)))}, "sigma"),
        ({"switching": Switching(wedges={"risk": ["lwa"]})}, "law"),
        ({"switching": Switching(intercepts={"lwa": 1})}, "law"),
        ({"switching": Switching(intercepts={"law": "sigam"})}, "sigma"),
    ],
)
def test_a_misspelt_name_is_refused_in_every_field(change, suggestion):
    equations = {"law": "output = 0.9*output(-1) + sigma*e"}
    model = Model("ar", "output", {"shock": "e"}, {"sigma": 0.1}, equations, observables="output")
    with pytest.raises(ModelError, match=f"Did you mean '{suggestion}'"):
        replace(model, **change)
    replace(model, steady_state={"output0": 1, "output_ss": 1, "input": 1})


def test_an_unknown_or_undefined_parameter_is_refused():
    with pytest.raises(InputError, match="Did you mean 'rho_k'"):
        solve(LINEAR, parameters={"rho_kk": 0.5})
    with pytest.raises(InputError, match="'beta' must be a finite number"):
        solve(LINEAR, parameters={"beta": float("nan")})


def test_comments_and_expectations_inside_an_expected_equation():
    def variant(price):
        return replace(LINEAR, equations={**LINEAR.equations, "price": price})

    commented = variant("q = 1 + beta*E[q(+1)]  # q = the price\n + k")
    assert commented.symbolic.residuals == LINEAR.symbolic.residuals
    with pytest.raises(ModelError, match="inner expectation"):
        solve(variant("q = k(+1)^2 - E[k(+1)]^2"))


def test_a_wrong_steady_state_names_the_equation():
    with pytest.raises(NoEquilibriumError, match="does not satisfy equation 'price'"):
        solve(replace(LINEAR, steady_state={"q": 9}))


def test_a_steady_state_below_the_bound_is_refused():
    with pytest.raises(NoEquilibriumError, match="beyond the bound of equation 'policy'"):
        solve(load_model("nig2018"), "linear", {"beta": 1.001})


def test_a_numerical_steady_state_equals_the_closed_form():
    model = replace(GROWTH, steady_state={}, guess={"k": 0.3, "c": 0.3})
    point = dict(zip(model.point_names, model.local.steady_point(model.parameter_vector()), strict=True))
    assert point["k"] == pytest.approx((0.36 * 0.95) ** (1 / 0.64), rel=1e-10)


def test_a_missing_steady_state_is_named():
    with pytest.raises(ModelError, match="no steady state for c, k, y"):
        solve(replace(GROWTH, steady_state={}), "linear")


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.floats(0.5, 2), st.floats(0.5, 2), st.integers(0, 4))
def test_an_isolated_variable_solves_its_equation(a, b, form):
    x, p, q = se.symbols("x p q")
    left, right = [
        (p * x + 1, q - 3 * x),
        (se.log(x / p), q),
        (q, p / (1 + x) ** (p + 1)),
        (se.log(x), p + se.log(x) * q / 4),
        (p * se.exp(q * x), q),
    ][form]
    residual = (left - right).subs({x: isolate(left, right, x)}).subs({p: a, q: b})
    assert float(residual) == pytest.approx(0, abs=1e-10)


def test_a_model_file_is_loaded_and_its_errors_are_located(tmp_path):
    path = tmp_path / "mine.py"
    path.write_text("from tests.toy_models import LINEAR\n")
    assert load_model(path) is LINEAR
    path.write_text("x = 1\ny = z\n")
    with pytest.raises(ModelError, match="line 2: NameError"):
        load_model(path)
    with pytest.raises(InputError, match="Did you mean 'nig2018'"):
        load_model("nig2019")
