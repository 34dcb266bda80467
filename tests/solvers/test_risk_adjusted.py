from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from macrorisk import Model, solve
from macrorisk.errors import InputError, ModelError, NoEquilibriumError
from macrorisk.model.switching import Chain, Switching

FISHER = Model(
    name="fisher",
    variables="r i pi",
    shocks={"real-rate": "e"},
    parameters={"psi": 1.5, "sigma": 0.1, "low": 0.1, "high": 0.3, "stay": 0.9},
    equations={"fisher": "exp(r) = E[i/pi(+1)]", "rule": "i = pi**psi", "real": "r = sigma*e"},
    steady_state={"r": 0, "i": 1, "pi": 1},
    logs="i pi",
    solver="risk-adjusted",
)
TWO_STATES = Switching({"uncertainty": Chain.two_state("stay", "stay", sigma=("low", "high"))})
SWITCHING_FISHER = replace(FISHER, switching=TWO_STATES)

# Six regimes from two chains, an endogenous state, and two equations with risk terms.
ECONOMY = Model(
    name="economy",
    variables="a b price stock bond",
    shocks={"first": "e_a", "second": "e_b"},
    parameters={"sigma_a": 0.1, "sigma_b": 0.1, "gamma": 3.0},
    equations={
        "a": "a = 0.5*a(-1) + sigma_a*e_a",
        "b": "b = 0.3*b(-1) + sigma_b*e_b",
        "price": "price = E[exp(-gamma*a(+1) + b(+1))*price(+1)**0.5]*exp(-0.1*stock)",
        "stock": "stock = 0.6*stock(-1) + log(price) + b",
        "bond": "bond = E[exp(-gamma*a(+1))*price(+1)]",
    },
    steady_state={"a": 0, "b": 0, "price": 1, "stock": 0, "bond": 1},
    logs="price bond",
    solver="risk-adjusted",
    switching=Switching(
        {
            "three": Chain(
                ("calm", "middle", "wild"),
                ((0.8, 0.2, 0.0), (0.1, 0.7, 0.2), (0.25, 0.05, 0.7)),
                {"sigma_a": (0.05, 0.2, 0.4)},
            ),
            "two": Chain.two_state(0.9, 0.7, sigma_b=(0.1, 0.4)),
        }
    ),
)


@pytest.fixture(scope="module")
def economy():
    return solve(ECONOMY)


def simulated(solution, start, quarters, paths, seed=0):
    """Deviations from the steady state in the rule's units, (quarters, 5, paths), and the regimes."""
    shocks = np.random.default_rng(seed).normal(size=(quarters, len(solution.shock_names), paths))
    values = solution.paths(start, shocks)[0]
    values[:, [2, 4]] = np.log(values[:, [2, 4]])
    return values[:, :5], (2 * values[:, 5] + values[:, 6]).astype(int)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(1.05, 4), st.floats(0, 0.5))
def test_fisherian_example(psi, sigma):
    # r = psi pi - E[pi'] + Var[pi']/2 with i.i.d. r gives pi = r/psi - sigma^2 / (2 psi^2 (psi - 1)).
    rule = solve(FISHER, parameters={"psi": psi, "sigma": sigma}).equilibrium.rule
    assert rule.impacts[0, 2, 0] == pytest.approx(sigma / psi)
    assert rule.constants[0, 2] == pytest.approx(-(sigma**2) / (2 * psi**2 * (psi - 1)))


def test_fisherian_solution_satisfies_the_nonlinear_equation():
    solution = solve(FISHER)
    nodes, weights = np.polynomial.hermite_e.hermegauss(20)
    _, (r, i, pi) = solution.step(solution.steady_state, nodes[None])
    np.testing.assert_allclose(np.exp(r), i * np.average(1 / pi, weights=weights), rtol=1e-12)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(1.2, 4), st.floats(0.05, 0.99), st.floats(0, 0.5))
def test_fisherian_example_with_regimes(psi, stay, high):
    # The gap between the constants is linear; their mean also carries the variance of a regime change.
    root, low = 2 * stay - 1, 0.1
    gap = -root * (high**2 - low**2) / (2 * psi**2 * (psi - root))
    mean = -((high**2 + low**2) / (2 * psi**2) + stay * (1 - stay) * gap**2) / (2 * (psi - 1))
    rule = solve(SWITCHING_FISHER, parameters={"psi": psi, "stay": stay, "high": high}).equilibrium.rule
    np.testing.assert_allclose(rule.constants[:, 2], [mean - gap / 2, mean + gap / 2], rtol=1e-8)


def test_without_risk_it_is_the_linear_solution(economy):
    linear = solve(ECONOMY, "linear")
    rule = solve(ECONOMY, without=["price", "bond"]).equilibrium.rule
    np.testing.assert_allclose(rule.loading, linear.transition[:, rule.states], atol=1e-10)
    np.testing.assert_allclose(rule.impacts[0], linear.impact * [0.5, 1.0], atol=1e-10)
    np.testing.assert_allclose(rule.loading, economy.equilibrium.rule.loading)
    assert not rule.constants.any()


def test_a_wedge_can_be_switched_off_alone_and_the_wedges_add_up(economy):
    parts, total = economy.equilibrium.constants_by_wedge(), economy.equilibrium.rule.constants
    np.testing.assert_allclose(parts["price"] + parts["bond"], total, atol=1e-10)
    without_bond = solve(ECONOMY, without=["bond"]).equilibrium
    np.testing.assert_allclose(without_bond.rule.constants, parts["price"], atol=1e-10)
    assert np.abs(parts["bond"][:, 4]).min() > 0.01
    assert not without_bond.risk_term("bond").any()


def test_unconditional_moments_equal_a_long_simulation(economy):
    rule = economy.equilibrium.rule
    values, regimes = (each[50:] for each in simulated(economy, economy.steady_state, 250, 4000))
    values, regimes = values.transpose(0, 2, 1).reshape(-1, 5), regimes.ravel()
    np.testing.assert_allclose(np.bincount(regimes) / len(regimes), rule.ergodic_probabilities, atol=0.004)
    np.testing.assert_allclose(values.mean(axis=0), rule.mean(), atol=0.01)
    np.testing.assert_allclose(np.cov(values.T), rule.covariance(), rtol=0.03, atol=0.001)
    np.testing.assert_allclose(rule.variance_by_source().sum(axis=0), np.diag(rule.covariance()))
    for regime, (mean, covariance) in enumerate(zip(*rule.state_moments(), strict=True)):
        states = values[regimes == regime][:, rule.states]
        np.testing.assert_allclose(states.mean(axis=0), mean, atol=0.03)
        np.testing.assert_allclose(np.cov(states.T), covariance, rtol=0.06, atol=0.005)


def test_conditional_moments_equal_a_simulation(economy):
    rule, means = economy.equilibrium.rule, {}
    for regime, name in ((0, "calm-low"), (5, "wild-high")):
        start = economy.resting_state("middle-low")
        start[-2:] = economy.resting_state(name)[-2:]
        values, _ = simulated(economy, start, 6, 100_000, seed=regime)
        np.testing.assert_allclose(values.std(axis=2), rule.conditional_sd(6)[regime], rtol=0.02)
        means[regime] = values.mean(axis=2)
    expected = rule.regime_response(rule.transition[5] - rule.transition[0], 5)
    np.testing.assert_allclose(means[5] - means[0], expected, atol=0.015)


def test_the_economy_rests_in_each_regime(economy):
    for name in economy.equilibrium.regime_names:
        state = economy.resting_state(name)
        np.testing.assert_allclose(economy.step(state, np.zeros((4, 1)))[0][:, 0], state, atol=1e-12)


def test_an_intercept_moves_the_right_hand_side():
    model = replace(FISHER, switching=Switching(intercepts={"rule": "0.1*low"}))
    assert solve(model, parameters={"sigma": 0}).mean("pi") == pytest.approx(-0.01 / 0.5)


def test_parameters_without_a_solution_are_named():
    with pytest.raises(NoEquilibriumError, match="indeterminate"):
        solve(SWITCHING_FISHER, parameters={"psi": 0.5})
    with pytest.raises(NoEquilibriumError, match="'uncertainty' are not probabilities"):
        solve(SWITCHING_FISHER, parameters={"stay": 1.2})
    with pytest.raises(NoEquilibriumError, match="never meet"):
        solve(SWITCHING_FISHER, parameters={"stay": 1}).mean("pi")
    with pytest.raises(NoEquilibriumError, match="do not settle"):
        solve(ECONOMY, parameters={"gamma": 60})
    with pytest.raises(InputError, match="unknown wedge 'fischer'"):
        solve(FISHER, without=["fischer"])


@pytest.mark.parametrize(
    ("switching", "message"),
    [
        (Switching({"u": Chain.two_state(0.9, 0.9, psi=(1.5, 2))}), "may only scale shocks"),
        (Switching({"u": Chain.two_state(0.9, 0.9, low=(1, 2))}), "scales no shock"),
        (Switching({"u": Chain.two_state(0.9, 0.9, sigmas=(1, 2))}), "Did you mean 'sigma'"),
        (Switching({"u": Chain.two_state("stays", 0.9, sigma=(1, 2))}), "Did you mean 'stay'"),
        (Switching({"pi": Chain.two_state(0.9, 0.9, sigma=(1, 2))}), "name of a shock or variable"),
        (Switching(wedges={"risk": ["euler"]}), "unknown equation 'euler'"),
    ],
)
def test_mistakes_in_the_declaration_are_named(switching, message):
    with pytest.raises(ModelError, match=message):
        solve(replace(FISHER, switching=switching))


def test_malformed_chains_are_refused():
    with pytest.raises(ModelError, match="2 by 2"):
        Chain(("low", "high"), ((1.0,),), {})
    with pytest.raises(ModelError, match="one value for each"):
        Chain.two_state(0.9, 0.9, sigma=(1, 2, 3))
    with pytest.raises(ModelError, match="more than one chain"):
        Switching(dict.fromkeys("ab", TWO_STATES.chains["uncertainty"]))
