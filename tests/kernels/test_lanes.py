import numpy as np
import pytest
import symengine as se
from scipy import stats

from macrorisk.kernels.cache import kernel
from macrorisk.kernels.codegen import HEADER, Program, function
from macrorisk.kernels.interpolation import interpolate
from macrorisk.kernels.simd import LANES, exp, load, log, normal_pair, store


@kernel
def exp_and_log(x, out):
    for k in range(0, len(x), LANES):
        store(out, k, exp(load(x, k)))
        store(out, len(x) + k, log(load(x, k)))


@kernel
def normals(key, out):
    for k in range(0, out.shape[1], LANES):
        first, second = normal_pair(key, k)
        store(out, k, first)
        store(out, out.shape[1] + k, second)


@kernel
def cubic(table, x, y, out):
    values = interpolate(table, 0.0, (load(x, 0), load(y, 0)), (5.0, 6.0), (6.0, 1.0), 1, 3, True)
    for k in range(3):
        store(out, k * LANES, values[k])


def test_exp_and_log_agree_with_numpy():
    rng = np.random.default_rng(0)
    special = [
        0,
        1,
        -1,
        np.nan,
        np.inf,
        -np.inf,
        1e-300,
        1e300,
        750,
        -750,
        1 + 1e-12,
        1 - 1e-12,
        2,
        0.5,
        700,
        3,
    ]
    x = np.concatenate([special, rng.uniform(-700, 700, 1600), np.exp(rng.uniform(-5, 5, 1600))])
    out = np.empty((2, len(x)))
    exp_and_log(x, out)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(out, [np.exp(x), np.log(x)], rtol=2e-15)


def test_counter_based_draws_are_independent_standard_normals():
    draws, others = np.empty((2, 160_000)), np.empty((2, 160_000))
    normals(1234567, draws)
    normals(7654321, others)
    assert stats.kstest(draws.ravel(), "norm").pvalue > 0.01
    assert stats.kurtosis(draws.ravel()) == pytest.approx(0, abs=0.03)
    series = np.array([*draws, *draws**2, np.roll(draws[0], 1), others[0]])
    assert np.abs(np.corrcoef(series) - np.eye(6)).max() < 0.015


def test_cubic_interpolation_is_exact_for_cubics_and_goes_on_linearly():
    x, y = np.random.default_rng(0).uniform(0, 4, (2, LANES))
    x[0] = 5.5
    table = np.pad(np.outer(np.arange(5.0) ** 3, np.arange(6.0) ** 2).ravel(), (0, LANES))
    out = np.empty((3, LANES))
    cubic(table, x, y, out)
    value, slope = x**3, 3 * x**2
    value[0], slope[0] = 64 + 1.5 * 37, 37
    np.testing.assert_allclose(out, [value * y**2, slope * y**2, value * 2 * y], atol=1e-10)


def test_generated_values_and_derivatives_equal_the_symbolic_ones():
    x, y, p = se.symbols("x y p")
    inner = x**p * se.exp(x * y) / se.sqrt(y + x**2) + se.log(x / y) ** 2 - (2 * x) ** -3 + p**p * x**y
    program = Program()
    for symbol in (x, y, p):
        program.bind(symbol, str(symbol), varying=symbol != p)
    bounded = se.Function("max")(p, inner)
    program.write("return {}, {}, {}", bounded, program.tangent(bounded, x), program.tangent(bounded, y))
    namespace = {}
    exec(HEADER + "import numba\n" + function("@numba.njit", "f(x, y, p)", program.take()), namespace)
    values = {x: 1.3, y: 0.7, p: 0.4}
    expected = [float(expr.subs(values)) for expr in (inner, inner.diff(x), inner.diff(y))]
    assert namespace["f"](1.3, 0.7, 0.4) == pytest.approx(expected, rel=1e-13)
    assert namespace["f"](0.1, 0.7, 0.4) == (0.4, 0, 0)


def test_a_power_of_a_product_of_powers_keeps_its_value_its_slopes_and_its_domain():
    x, y, p = se.symbols("x y p")
    rule = (3 * y * x**p * y ** (2 * p)) ** (1 - p)
    program = Program()
    for symbol in (x, y, p):
        program.bind(symbol, str(symbol), varying=symbol != p)
    program.write("return {}, {}, {}", rule, program.tangent(rule, x), program.tangent(rule, y))
    source, namespace = function("@numba.njit", "f(x, y, p)", program.take()), {}
    exec(HEADER + "import numba\n" + source, namespace)
    values = {x: 1.3, y: 0.7, p: 0.4}
    expected = [float(expr.subs(values)) for expr in (rule, rule.diff(x), rule.diff(y))]
    assert namespace["f"](1.3, 0.7, 0.4) == pytest.approx(expected, rel=1e-13)
    assert np.isnan(namespace["f"](1.3, -0.7, 0.4)[0])
