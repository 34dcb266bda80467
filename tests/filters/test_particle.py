import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import logsumexp
from scipy.stats import norm
from statsmodels.tsa.statespace.mlemodel import MLEModel

from macrorisk import Grid, Model, Uniform, load_model, solve
from macrorisk.analysis.simulation import simulate
from macrorisk.errors import DataError, InputError, NoEquilibriumError
from macrorisk.filters import likelihood
from macrorisk.filters.measurement import Measurement
from macrorisk.filters.particle import DegeneracyWarning, ParticleFilter, particle_filter
from macrorisk.filters.particle.kernels import systematic
from macrorisk.filters.particle.reference import defensive_shocks, guided_filter
from macrorisk.filters.particle.start import ergodic_sample
from macrorisk.kernels.cache import kernel
from macrorisk.kernels.simd import LANES, normal_pair, store
from tests.toy_models import LINEAR, linear_matrices


@pytest.fixture(scope="module")
def data():
    frame = simulate(solve(LINEAR), 40, burn_in=50, variables=["k", "q"], seed=3)
    frame += np.random.default_rng(4).standard_normal(frame.shape) * [0.3, 1.5]
    frame.iloc[5, 0] = frame.iloc[11] = np.nan
    return frame.set_axis(pd.period_range("2000Q1", periods=40, freq="Q"))


@pytest.fixture(scope="module")
def kalman(data):
    transition, impact, design, mean = linear_matrices()
    system = MLEModel(data.to_numpy() - mean[:2], k_states=3, k_posdef=3, initialization="stationary")
    system["transition"], system["selection"], system["state_cov"] = transition, impact, np.eye(3)
    system["design"], system["obs_cov"] = design[:2], np.diag([0.3, 1.5]) ** 2
    return system.ssm.filter()


@pytest.mark.parametrize(("method", "particles"), [("bootstrap", 4096), ("adapted", 4096), ("guided", 128)])
def test_each_filter_is_unbiased_for_the_kalman_likelihood(data, kalman, method, particles):
    function = likelihood(LINEAR, data, "particle", method=method, particles=particles)
    values = np.array([function(LINEAR.parameter_vector(), seed) for seed in range(60)])
    assert 0 < values.std() < 0.5
    assert abs(logsumexp(values) - np.log(60) - kalman.llf) < 4 * values.std() / np.sqrt(60)


@pytest.mark.parametrize("method", ["bootstrap", "adapted", "guided"])
def test_filtered_quantiles_are_the_kalman_filters(data, kalman, method):
    filtered = particle_filter(solve(LINEAR), data, method=method, particles=20_000)
    mean, sd = kalman.filtered_state.T, np.sqrt(kalman.filtered_state_cov.diagonal())
    for statistic, score in (("mean", 0), (0.05, -1.645), (0.5, 0), (0.95, 1.645)):
        assert np.abs((filtered.states[statistic] - mean) / sd - score).mean(axis=None) < 0.04
    np.testing.assert_allclose(filtered.observables[0.5].k, filtered.states[0.5].k)
    assert abs(filtered.shocks["mean"].iloc[11]).max() < 0.05  # Nothing is observed in that quarter.
    assert filtered.log_likelihood == pytest.approx(kalman.llf, abs=0.6)


def test_the_filters_agree_on_a_nonlinear_model_with_standardized_observables():
    model = load_model("rt2017")
    solution, names = solve(model, points={"e_i": 2, "vol_g": 3, "vol_s": 3}), list(model.observables)
    long = simulate(solution, 300, paths=300, burn_in=200, variables=names)
    sample = simulate(solution, 20, burn_in=100, variables=names)
    standardized = list(model.standardized)
    sample[standardized] = (sample - long.mean())[standardized] / long.std()[standardized]
    prepared = ParticleFilter(solution, Measurement(model, sample))
    np.testing.assert_allclose(prepared.scales[3:], long.std()[standardized], rtol=0.06)
    guided = [prepared.log_likelihood("guided", 1024, seed) for seed in range(8)]
    bootstrap = [prepared.log_likelihood("bootstrap", 30_000, seed) for seed in range(4)]
    assert np.mean(guided) == pytest.approx(np.mean(bootstrap), abs=0.4)


@pytest.mark.parametrize(("edge", "usable"), [(4.3, True), (1.0, False)])
def test_standardizing_leaves_out_rare_quarters_in_which_the_solution_is_not_defined(edge, usable):
    model = Model(
        name="edge",
        variables="x root",
        shocks={"shock": "e"},
        parameters={"edge": edge},
        equations={"x": "x = 0.6*x(-1) + 0.8*e", "root": "root = sqrt(edge + x)"},
        steady_state={"x": 0, "root": "sqrt(edge)"},
        observables="root",
        standardized="root",
        measurement_error={"root": 0.5},
    )
    solution, measured = (
        solve(model, "cloud", check=False),
        Measurement(model, pd.DataFrame({"root": [0.0, 1]})),
    )
    if not usable:
        with pytest.raises(NoEquilibriumError, match="no ergodic distribution"):
            ParticleFilter(solution, measured)
        return
    assert np.isnan(ergodic_sample(solution, 25, ["root"])).any()
    roots = np.sqrt(edge + norm.ppf(np.linspace(1e-4, 1 - 1e-4, 9999)))
    prepared = ParticleFilter(solution, measured)
    np.testing.assert_allclose([*prepared.centres, *prepared.scales], [roots.mean(), roots.std()], rtol=0.02)


@kernel
def the_kernels_noise(key, quarters, shocks, particles):
    noise = np.empty((quarters, shocks + 1, particles))
    for t in range(quarters):
        for k in range(0, shocks, 2):
            for first in range(0, particles, LANES):
                pair = normal_pair(key, (t * shocks + k) * particles + first)
                store(noise[t, k], first, pair[0])
                store(noise[t, k + 1], first, pair[1])
    return noise[:, :shocks]


@pytest.mark.parametrize("anticipating", [True, False])
def test_the_guided_kernel_agrees_with_its_plain_twin_on_the_same_draws(anticipating):
    model = load_model("art2019-small")
    solution, shocks = solve(model, "occbin"), np.random.default_rng(0).standard_normal((25, 3, 1))
    shocks[8:16, solution.shock_row("risk-premium")] += 2
    values = solution.paths(solution.steady_state, shocks, [*model.observables, "at_bound"])[0][:, :, 0]
    assert 0 < values[:, -1].mean() < 1
    sample = pd.DataFrame(values[:, :-1], columns=model.observables)
    sample.iloc[3, 1] = np.nan
    prepared = ParticleFilter(solution, Measurement(model, sample, 0.05), burn_in=15)
    swarm = prepared.swarm("guided", 128, seed=5)
    noise = the_kernels_noise(swarm.key, 40, 3, 128)
    guidance = prepared.guidance(anticipating)
    plain = guided_filter(solution, prepared.system, guidance, noise, swarm.uniforms, swarm.defenders)
    if anticipating:
        fast = prepared.log_likelihood("guided", 128, 5, warn=False)
    else:
        fast = prepared.filter("guided", 128, 5, (), ()).log_likelihood
    assert fast == pytest.approx(plain + prepared._constant, abs=1e-7, rel=0)


def test_a_proposal_that_is_far_too_narrow_leaves_weights_bounded_and_unbiased():
    noise = np.random.default_rng(0).standard_normal((2, 640_000))
    root, pull = np.array([[0.1, 0.05], [0.0, 0.3]]), np.full_like(noise, 4.0)
    shocks, log_ratio = defensive_shocks(noise, root, pull, 5)
    weights = np.exp(log_ratio)
    assert 63 < weights.max() <= 64 + 1e-9
    assert weights.mean() == pytest.approx(1, abs=0.02)
    assert (weights * shocks**2).mean(axis=1) == pytest.approx([1, 1], abs=0.05)


def test_guidance_is_unbiased_where_some_shocks_leave_the_model_undefined():
    model = Model(
        name="toy-root",
        variables="x y f",
        shocks={"level": "e"},
        parameters={},
        equations={"law": "x = 0.8*x(-1) + 0.1*e", "root": "y = sqrt(0.55 + x)", "forecast": "f = E[x(+1)]"},
        observables="y",
        measurement_error={"y": 0.1},
        grid=Grid({"x": Uniform(5, 1)}),
    )
    sample = pd.DataFrame({"y": [0.6, 0.4, 0.25, 0.1, 0.1]})
    x, step = np.linspace(-0.55, 0.9, 2001, retstep=True)
    x += step / 2
    move, mass = norm.pdf(x[:, None], 0.8 * x, 0.1) * step, norm.pdf(x, 0, 0.1) * step
    for value in sample.y:
        mass = move @ mass * norm.pdf(value, np.sqrt(0.55 + x), 0.1)
    prepared = ParticleFilter(solve(model, "global"), Measurement(model, sample), burn_in=1)
    ratios = (
        np.exp([prepared.log_likelihood("guided", 8192, seed, warn=False) for seed in range(200)])
        / mass.sum()
    )
    assert ratios.mean() == pytest.approx(1, abs=0.03)


def test_degeneracy_names_its_quarter(data):
    outlier = data.copy()
    outlier.loc["2005Q3", "k"] += 30
    with pytest.warns(DegeneracyWarning, match="degenerated in 2005Q3"):
        particle_filter(solve(LINEAR), outlier[:"2005Q3"], method="bootstrap", particles=512)


def test_bad_requests_are_refused(data):
    solution = solve(LINEAR)
    with pytest.raises(InputError, match="needs measurement error"):
        particle_filter(solution, data, measurement_error=0)
    with pytest.raises(InputError, match="particles need about"):
        particle_filter(solution, data, particles=10**10)
    with pytest.raises(DataError, match="unknown column 'q'"):
        particle_filter(solution, data[["k"]])


def test_a_share_of_the_variance_uses_the_divisor_n_minus_1(data):
    sd = Measurement(LINEAR, data, 0.05).sd(LINEAR.parameter_vector())
    np.testing.assert_allclose(sd, np.sqrt(0.05 * data.var(ddof=1)))


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.integers(0, 9), min_size=1, max_size=30).filter(any), st.floats(1e-6, 1 - 1e-6))
def test_systematic_resampling_rounds_each_expected_count(masses, uniform):
    weights, ancestors = np.array(masses) / np.mean(masses), np.empty(len(masses), dtype=np.int64)
    systematic(weights, uniform, ancestors)
    assert (np.abs(np.bincount(ancestors, minlength=len(masses)) - weights) < 1).all()


def test_the_number_of_threads_changes_no_bit():
    script = """
from macrorisk import Grid, Model, Uniform, load_model, solve
from macrorisk.analysis.simulation import simulate
from macrorisk.filters import likelihood
model, points = load_model("rt2017"), {"e_i": 2, "vol_g": 3, "vol_s": 3}
data = simulate(solve(model, points=points), 20, variables=model.observables)
print(likelihood(model, data, points=points)(model.parameter_vector(), 1).hex())
"""
    outputs = [
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"NUMBA_NUM_THREADS": threads}
        )
        for threads in "12"
    ]
    assert outputs[0] == outputs[1]
