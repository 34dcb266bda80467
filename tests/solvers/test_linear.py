from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from macrorisk import NoEquilibriumError, load_model, solve
from macrorisk.errors import InputError
from tests.toy_models import GROWTH, LINEAR


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.floats(1.1, 3), st.floats(0, 1), st.floats(0, 0.95), st.floats(0.5, 4))
def test_the_new_keynesian_model_has_its_textbook_solution(phi_pi, phi_y, rho, gamma):
    model = load_model("nig2018")
    solution = solve(model, "linear", {"phi_pi": phi_pi, "phi_y": phi_y, "rho_beta": rho, "gamma": gamma})
    slope = 6.66 * (1 + gamma) / 495.8 / (1 - 0.995 * rho)  # Inflation for each unit of output.
    output = -0.0013 / (gamma * (1 - rho) + phi_y + (phi_pi - rho) * slope)
    impact = dict(zip(model.variables, solution.impact[:, 1], strict=True))
    assert [impact["gdp"] / 100, impact["pi"]] == pytest.approx([output, slope * output], rel=1e-8)


def test_in_logs_the_growth_model_is_solved_exactly():
    solution = solve(replace(GROWTH, logs="c k y"), "linear")
    shocks = np.random.default_rng(0).standard_normal((30, 2, 70))
    c, k, y, z = solution.paths(solution.steady_state, shocks, ["c", "k", "y", "z"])[0].transpose(1, 0, 2)
    np.testing.assert_allclose(y[1:], np.exp(z[1:]) * k[:-1] ** 0.36)
    np.testing.assert_allclose(c, (1 - 0.36 * 0.95) * y)


def test_the_blanchard_kahn_diagnosis():
    with pytest.raises(NoEquilibriumError, match=r"indeterminate.*needs 3 stable roots.*there are 4"):
        solve(LINEAR, parameters={"beta": 1.2})
    with pytest.raises(NoEquilibriumError, match="no stable solution"):
        solve(LINEAR, parameters={"rho_k": 1.05})


def test_states_and_shapes_are_checked():
    solution = solve(LINEAR)
    assert solution.state({"a": 2}).tolist() == [0, 2, 0]
    with pytest.raises(InputError, match="unknown state 'boom'"):
        solution.state("boom")
    with pytest.raises(InputError, match="shocks of shape"):
        solution.paths(solution.steady_state, np.zeros((5, 2, 1)))
    with pytest.raises(NoEquilibriumError, match="k in quarter 1 is not a finite number"):
        solution.step(solution.steady_state, np.full((3, 1), np.nan))
