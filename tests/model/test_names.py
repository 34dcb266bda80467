"""Awkward names give the results of plain ones."""

import re
from dataclasses import replace

import numpy as np
import pytest

from macrorisk import Grid, Model, Uniform, solve
from macrorisk.errors import ModelError
from macrorisk.model import syntax
from macrorisk.model.dynare import dynare_names, export

VARIABLES = {"z": "lambda", "q": "E", "r": "exp", "s": "π̄"}
CONSTANTS = {"rho": "ρₐ", "a": "φ", "b": "ϕ", "c": "I", "d": "np", "f": "max", "g": "σ₁", "h": "None"}
SHOCKS = {"e": "yield"}


def asset_model(names):
    """q = a z / (1 - b rho), r = exp(z) + r(-1)/2 and s = c + d + f + h + q."""

    def text(template):
        return re.sub(r"\b[a-z]+\b", lambda word: names.get(word[0], word[0]), template)

    values = {"rho": 0.5, "a": 5.0, "b": 0.8, "c": 1.0, "d": 2.0, "f": 4.0, "g": 0.01, "h": 8.0}
    equations = {
        "law": "z = rho*z(-1) + g*e",
        "price": "q = a*z + b*E[q(+1)]",
        "sum": "r = exp(z) + 5e-1*r(-1)",
        "level": "s = c + d + f + h + q",
    }
    return Model(
        name="names",
        variables=text("z q r s"),
        shocks={"news": text("e")},
        parameters={text(name): value for name, value in values.items()},
        equations={label: text(equation) for label, equation in equations.items()},
        steady_state={text("z"): 0, text("s"): text("c + d + f + h")},
        grid=Grid({text("z"): Uniform(9, text("5*g"))}, unknowns=text("q")),
    )


AWKWARD = asset_model(VARIABLES | CONSTANTS | SHOCKS)


@pytest.mark.parametrize("solver", ["linear", "occbin", "global", "second-order", "risky", "risk-adjusted"])
def test_keywords_function_names_and_greek_letters_work_under_every_solver(solver):
    solution = solve(AWKWARD, solver)
    shocks = np.zeros((2, len(solution.shock_names), 1))
    shocks[0, 0] = 1
    z, q, r, s = solution.paths(solution.steady_state, shocks, list(VARIABLES.values()))[0][..., 0].T
    np.testing.assert_allclose(z, [0.01, 0.005], rtol=1e-8)
    np.testing.assert_allclose(q, 5 * z / (1 - 0.8 * 0.5), rtol=1e-4)
    np.testing.assert_allclose(r, [2.01, 2.01], atol=1e-4)
    np.testing.assert_allclose(s, 15 + q, rtol=1e-8)


def test_they_are_exported_like_plain_names():
    plain, renamed = asset_model({}), dynare_names(AWKWARD)
    assert len(set(renamed.values())) == len(renamed) and export(AWKWARD).isascii()
    for name, awkward in CONSTANTS.items():
        assert f"\n{renamed[awkward]} = {plain.parameters[name]};" in export(AWKWARD)
    assert "exp_(-1)" in export(AWKWARD) and "exp(lambda)" in export(AWKWARD)


def test_a_function_of_a_number_is_not_taken_for_a_lead():
    with pytest.raises(ModelError, match="both a variable and a function"):
        replace(AWKWARD, equations={**AWKWARD.equations, "sum": "exp = exp(1)"})
    assert syntax.evaluate("exp*exp(-1)", "a width", {"exp": 2.0}) == 2 * np.exp(-1)


def law(parameters, equation):
    return Model("law", "x", {"shock": "e"}, parameters, {"law": equation})


@pytest.mark.parametrize(("one", "other"), ["φϕ", "εϵ", "θϑ", "μµ", ("ρa", "ρₐ"), "hℎ"])
def test_two_letters_never_become_one_symbol(one, other):
    both = law({one: 1.0, other: 2.0}, f"x = {one} - {other} + e")
    assert len(both.symbolic.residuals["law"].free_symbols) == 4
    for declared in (one, other):
        with pytest.raises(ModelError, match=r"different letters|undeclared"):
            law({declared: 1.0}, f"x = {one} - {other} + e")


@pytest.mark.parametrize(("declared", "written"), [("φ", "ϕ"), ("\u00e9", "e\u0301"), ("e\u0301", "\u00e9")])
def test_one_letter_may_be_encoded_otherwise_than_it_was_declared(declared, written):
    residual = law({declared: 1.0}, f"x = {written} + e").symbolic.residuals["law"]
    assert set(map(str, residual.free_symbols)) == {"x", "e", declared}
