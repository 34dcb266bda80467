"""The steady state's search and check, in any units, and expressions that are undefined there."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from macrorisk import Model, solve
from macrorisk.errors import ModelError, NoEquilibriumError

EQUATIONS = {
    "euler": "c^(-gamma) = beta*E[c(+1)^(-gamma)*(0.33*A*exp(z(+1))*k^(0.33 - 1) + 0.975)]",
    "resources": "c + k = A*exp(z)*k(-1)^0.33 + 0.975*k(-1)",
    "technology": "z = 0.9*z(-1) + 0.01*e",
    "return": "r = 0.33*A*exp(z)*k(-1)^(0.33 - 1) - 0.025",
    "trend": "d = 0.5*d(-1) + log(c/c(-1))",
}
NAMES = ["c", "k", "z", "r", "d"]
CAPITAL = (0.33 * 10 / (1 / 0.99 - 0.975)) ** (1 / 0.67)
TRUTH = np.array([10 * CAPITAL**0.33 - 0.025 * CAPITAL, CAPITAL, 0, 1 / 0.99 - 1, 0])
factors = st.lists(st.integers(-12, 12).map(lambda power: 10.0**power), min_size=5, max_size=5).map(np.array)


def rescaled(weights, units, **fields):
    """The model with each equation times its weight, and each variable measured in its unit.

    The factors are parameters, so that all examples share one compiled kernel.
    """
    equations = {}
    for label, equation in EQUATIONS.items():
        equation = re.sub(r"\b([ckzrd])\b(\([+-]1\))?", r"(unit_\1*\g<0>)", equation)
        equations[label] = " = ".join(f"weight_{label}*({side})" for side in equation.split("="))
    parameters = {"gamma": 5.0, "beta": 0.99, "A": 10.0}
    parameters |= {f"weight_{label}": weight for label, weight in zip(EQUATIONS, weights, strict=True)}
    parameters |= {f"unit_{name}": unit for name, unit in zip(NAMES, units, strict=True)}
    parameters |= {f"given_{name}": 0.0 for name in NAMES}
    return Model("growth", NAMES, {"technology": "e"}, parameters, equations, **fields)


def steady_state(model, changes=None):
    return model.local.steady_point(model.parameter_vector(changes))[-len(model.variables) :]


@settings(max_examples=40)
@given(
    factors, factors, st.sampled_from([(57, 617, 0, 0, 0), (30, 2000, 0.1, 0.05, 0.1), (1, 10, 0, 0.01, 0)])
)
def test_the_search_finds_the_closed_form_in_any_units(weights, units, guess):
    model = rescaled(weights, units, guess=dict(zip(NAMES, guess / units, strict=True)))
    np.testing.assert_allclose(steady_state(model) * units, TRUTH, rtol=1e-9, atol=1e-12)


@settings(max_examples=40)
@given(factors, factors)
def test_the_check_gives_the_same_verdict_in_any_units(weights, units):
    model = rescaled(weights, units, steady_state={name: f"given_{name}/unit_{name}" for name in NAMES})

    def typed(capital):
        values = [10 * capital**0.33 - 0.025 * capital, capital, 0, 3.3 * capital**-0.67 - 0.025, 0]
        return {f"given_{name}": value for name, value in zip(NAMES, values, strict=True)}

    np.testing.assert_allclose(steady_state(model, typed(CAPITAL * (1 + 1e-10))) * units, TRUTH, rtol=1e-8)
    with pytest.raises(NoEquilibriumError, match=r"satisfy equation 'euler' \(residual \S+\)\.$"):
        steady_state(model, typed(CAPITAL * 1.001))


def test_a_search_without_a_solution_is_not_fooled_by_a_vanishing_equation():
    model = rescaled(np.ones(5), np.ones(5), guess=dict(zip(NAMES, (57, 617, 0, 0, 0), strict=True)))
    with pytest.raises(NoEquilibriumError, match="search from `guess`"):
        steady_state(model, {"beta": 1.1})


@pytest.mark.parametrize("drift", [1.0, 1e-5])
def test_a_variable_that_drifts_has_no_steady_state_however_large_it_is(drift):
    model = Model("drift", "x", {"shock": "e"}, {"g": drift}, {"law": "x = x(-1) + g + e"}, guess={"x": 1})
    with pytest.raises(NoEquilibriumError, match="'law'"):
        steady_state(model)


def test_rounding_error_around_a_zero_is_no_miss():
    equations = {"law": "x = 0.5*x(-1) + (a + b - c)", "copy": "y = w", "other": "w = 0.5*w(-1) + 0*e"}
    zeros = {"x": 0, "y": 0, "w": "tiny"}
    model = Model(
        "zeros", "x y w", {"shock": "e"}, {"a": 0.1, "b": 0.2, "c": 0.3, "tiny": 2e-16}, equations, zeros
    )
    assert not steady_state(model).any()
    assert not steady_state(model, {"a": 0.1e9, "b": 0.2e9 + 1e-7, "c": 0.3e9}).any()
    with pytest.raises(NoEquilibriumError, match="'law'"):
        steady_state(model, {"a": 1e-21, "b": 2e-21, "c": 4e-21})


UNDEFINED = (
    "log(e); x/e; e*log(e); exp(1/e); 1/log(e); 1/(x - x(-1)); log(e - 1); (e - 2)^(1/3); max(-1, log(e)); "
    "exp(2/max(-1, e)); sqrt(e); (x(+1) - x)^0.5; sqrt(e^2); e^x; "
    "x/0; log(0); log(E[0]); exp(log(0)); x*sqrt(-1); x*exp(1000); x*10.5^400"
)


def with_term(term, **fields):
    equations = {"plain": "x = 0.5*x(-1) + e", "odd": f"y = 0.5*E[y(+1)] + {term}"}
    return Model("odd", "x y", {"shock": "e"}, {"n": 2.0, "s": 3.0}, equations, {"x": 0, "y": 0}, **fields)


@pytest.mark.parametrize("solver", ["linear", "second-order", "risk-adjusted"])
@pytest.mark.parametrize("term", UNDEFINED.split("; "))
def test_a_term_that_is_undefined_at_rest_or_has_no_derivative_is_named(term, solver):
    with pytest.raises(ModelError, match="equation 'odd'"):
        solve(with_term(term), solver)


def test_a_term_that_is_undefined_at_these_values_is_named():
    with pytest.raises(NoEquilibriumError, match="equation 'odd' or its derivative is not finite"):
        solve(with_term("x^n"), parameters={"n": 0.5})
    with pytest.raises(ModelError, match="steady state of 'y'"):
        solve(replace(with_term("x"), steady_state={"x": 0, "y": "log(0)"}))


@pytest.mark.parametrize(("exponent", "slope"), [(1.0, 1 + 1 / 3 + 3), (2.0, 0.0)])
def test_a_zero_may_have_a_parameter_for_its_exponent(exponent, slope):
    model = with_term("x^n + (x/s)^n + (s*(exp(x) - 1))^n")
    point = model.local.steady_point(model.parameter_vector({"n": exponent}))
    assert -model.local.jacobian(point)[1, 2] == pytest.approx(slope)


@pytest.mark.parametrize(
    ("equation", "start"),
    [
        ("x = x(-1) + 0.02*x(-1)^-0.5*exp(0.01*e)", {"guess": {"x": 1}}),
        ("1/x = 0.5*E[1/x(+1)] + e", {"guess": {"x": 1}}),
        ("exp(x) = 0.5*exp(x(-1)) + e", {"guess": {"x": 1}}),
        ("x = x(-1) + 0.005 + e", {"guess": {"x": 1e6}}),
        ("x = x(-1) + 0.005 + e", {"steady_state": {"x": 1e6}}),
    ],
)
def test_a_variable_that_never_rests_has_no_steady_state(equation, start):
    model = Model("restless", "x", {"shock": "e"}, {}, {"law": equation}, **start)
    with pytest.raises(NoEquilibriumError, match=r"runs away|does not satisfy"):
        model.local.steady_point(model.parameter_vector())


def test_a_tiny_multiplier_beside_a_large_limit_is_no_tie():
    equations = {"limit": "min(mu, 100 - debt) = 0", "multiplier": "mu = 9e-9*(1 + e)"}
    model = Model("dollars", "mu debt", {"shock": "e"}, {}, equations, {"mu": 9e-9, "debt": 100})
    assert model.local.steady_point(model.parameter_vector())[-1] == 100
