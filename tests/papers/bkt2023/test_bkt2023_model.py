import numpy as np
import pandas as pd
import pytest

from macrorisk import solve
from macrorisk.filters.kim import KimFilter
from macrorisk.filters.kim.recursions import kim_smoother
from macrorisk.papers.bkt2023 import statistics
from macrorisk.papers.bkt2023.model import MODEL, OBSERVABLES
from macrorisk.solvers.risk_adjusted import Equilibrium
from tests.filters.test_kim_recursions import enumerate_histories

FIVE_WEDGES = [
    "precautionary savings",
    "inflation risk premium",
    "investment risk premium",
    "investment adjustment",
    "nominal pricing bias",
]


@pytest.fixture(scope="module")
def solution():
    return solve(MODEL)


@pytest.fixture(scope="module")
def equilibrium(solution):
    return solution.equilibrium


def covariance(equilibrium, first, second):
    """Cov_t of two sums of next quarter's variables, by today's regime: the paper's equation (4)."""
    rule = equilibrium.rule
    rows = [equilibrium.rows(names.split()) for names in (first, second)]
    a, b = (rule.impacts[:, each].sum(axis=1) for each in rows)
    c, d = (rule.constants[:, each].sum(axis=1) for each in rows)
    return rule.transition @ ((a * b).sum(axis=1) + c * d) - (rule.transition @ c) * (rule.transition @ d)


def test_derived_risk_terms_are_those_that_the_paper_prints(equilibrium):
    at = dict(zip(MODEL.point_names, equilibrium.point, strict=True))

    def cov(first, second=None):
        return covariance(equilibrium, first, second or first)

    printed = {  # equations (13) to (17), each times the scale of the nonlinear equation
        "certainty_equivalent": -((1 - at["gamma"]) ** 2) / 2 * cov("v z"),
        "real_bond": -cov("M") / 2,
        "nominal_bond": -(1 - at["zeta_B"] * at["s"]) * (cov("M", "Pi") - cov("Pi") / 2),
        "capital_demand": cov("M", "payoff") + cov("payoff") / 2,
        "investment_demand": -at["phi_I"]
        * at["gI"] ** 2
        * at["beta"]
        * (cov("M q", "gi") + 5 / 2 * cov("gi")),
        "price_setting": -at["phi_R"] * at["beta"] / 2 * (2 * cov("M y z", "Pi") + 3 * cov("Pi")),
    }
    for equation, term in printed.items():
        np.testing.assert_allclose(equilibrium.risk_term(equation), term, rtol=1e-7, err_msg=equation)


@pytest.mark.parametrize("maturity", [2, 7, 20])
def test_bond_prices_follow_equation_5(equilibrium, maturity):
    rule, shorter = equilibrium.rule, f"nominal_price_{maturity - 1}"
    rows, signs = equilibrium.rows(["M", "Pi", shorter]), np.array([1, -1, 1])
    payoff = f"M {shorter}"
    variance = sum(
        weight * covariance(equilibrium, *pair)
        for weight, pair in ((1, (payoff, payoff)), (-2, (payoff, "Pi")), (1, ("Pi", "Pi")))
    )
    slopes, (own,) = signs @ rule.loading[rows], equilibrium.rows([f"nominal_price_{maturity}"])
    constants = rule.constants[:, rule.states] @ slopes + rule.transition @ rule.constants[:, rows] @ signs
    np.testing.assert_allclose(rule.loading[own], slopes @ rule.loading[rule.states], atol=1e-7)
    np.testing.assert_allclose(rule.constants[:, own], constants + variance / 2, atol=1e-8)


def test_the_five_wedges_add_up_to_the_response_to_uncertainty(equilibrium):
    rows = equilibrium.rows(["gdp", "consumption", "investment", "inflation", "funds_rate"])
    parts = equilibrium.constants_by_wedge()
    total = equilibrium.rule.constants - parts["intercepts"]
    np.testing.assert_allclose(sum(parts[name] for name in FIVE_WEDGES)[:, rows], total[:, rows], atol=1e-7)
    assert np.ptp(parts["intercepts"], axis=0).max() < 1e-9
    assert all(np.ptp(parts[name][:, rows], axis=0).max() > 1e-3 for name in FIVE_WEDGES)


def test_without_any_risk_term_only_liquidity_is_left_of_the_term_premium():
    riskless = Equilibrium(MODEL, MODEL.parameter_vector({"pistar": 0}), list(MODEL.switching.wedges))
    at = dict(zip(MODEL.point_names, riskless.point, strict=True))
    assert riskless.mean("term_premium") == pytest.approx(-380 * np.log(1 - at["zeta_B"] * at["s"]))
    assert np.diag(statistics.rule_for(riskless, ["real_term_premium"]).covariance())[0] < 1e-14


def test_closed_form_variances_equal_a_simulation(solution, equilibrium):
    names = list(statistics.SERIES)
    shocks = np.random.default_rng(0).normal(size=(500, 9, 1024))
    values = solution.paths(solution.resting_state("high-low"), shocks, names)[0][250:]
    sd = np.sqrt(np.diag(statistics.rule_for(equilibrium, names).covariance())[:6])
    np.testing.assert_allclose(values.std(axis=(0, 2)), sd, rtol=0.03)
    assert np.abs((values.mean(axis=(0, 2)) - [solution.mean(name) for name in names]) / sd).max() < 0.06


def test_kim_is_close_to_exact_enumeration(solution, equilibrium):
    rng = np.random.default_rng(1)
    shocks = rng.normal(size=(3, 9, 1))
    shocks[1, -1] = 3.0
    values = solution.paths(solution.resting_state("low-low"), shocks, OBSERVABLES)[0][:, :, 0]
    kim = KimFilter(MODEL, pd.DataFrame(values, columns=OBSERVABLES))
    system = kim.state_space(equilibrium)
    total, probabilities, _ = enumerate_histories(system, values)
    assert kim(MODEL.parameter_vector()) == pytest.approx(total, abs=0.1)
    np.testing.assert_allclose(kim_smoother(system, values).probabilities, probabilities, atol=0.05)


def test_cycle_ratios_in_limiting_cases():
    cycle = statistics.band_pass(60, (6, 32))
    same = {"sigma_beta_high": 0.02, "sigma_beta_low": 0.02, "sigma_x_high": 0.004, "sigma_x_low": 0.004}
    assert statistics.cycle_ratios(same, cycle, 10, 0).max(axis=None) < 2
    wave = np.sin(2 * np.pi * np.arange(60) / 14)
    assert np.abs(cycle @ (wave + np.sin(2 * np.pi * np.arange(60) / 3)) - wave)[20:40].max() < 0.15


def test_an_uncertainty_shock_moves_one_chain(equilibrium):
    change = statistics.uncertainty_shock(equilibrium, "supply").reshape(2, 2)
    np.testing.assert_allclose(change.sum(axis=0), [-1, 1])
    np.testing.assert_allclose(change.sum(axis=1), 0, atol=1e-15)
