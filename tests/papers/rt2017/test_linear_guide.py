import numpy as np
import pandas as pd
import pytest

from macrorisk import likelihood, simulate, solve
from macrorisk.errors import FilterError
from macrorisk.papers.rt2017.linear_guide import linear_guide
from macrorisk.papers.rt2017.model import CAPITAL


def test_the_guide_ranks_parameters_as_the_exact_likelihood_does():
    names, standardized = list(CAPITAL.observables), list(CAPITAL.standardized)
    errors = {**CAPITAL.measurement_error, "dlog_investment": 0.008}
    data = simulate(solve(CAPITAL, "cloud"), 120, burn_in=100, variables=names, seed=1)
    data[standardized] = (data - data.mean())[standardized] / data.std()[standardized]
    data += np.random.default_rng(0).standard_normal(data.shape) * [errors[name] for name in names]
    guide = linear_guide(CAPITAL, data, errors)
    exact = likelihood(CAPITAL, data, solver="cloud", measurement_error=errors, particles=256)
    changes = [{}, {"rho_vol_s": 0.6}, {"rho_i": 0.92}, {"varphi_x": 1.0}, {"pi_bar": 1.01}]
    cheap = [guide(np.array([(CAPITAL.parameters | c)[name] for name in CAPITAL.priors]), 0) for c in changes]
    dear = [exact(CAPITAL.parameter_vector(c), 0) for c in changes]
    assert np.argmax(cheap) == np.argmax(dear) == 0
    assert np.corrcoef(cheap, dear)[0, 1] > 0.8


def test_a_draw_whose_variances_overflow_is_rejected():
    data = pd.DataFrame(0.01, pd.period_range("2000Q1", periods=4, freq="Q"), list(CAPITAL.observables))
    guide = linear_guide(CAPITAL, data, dict.fromkeys(CAPITAL.observables, 0.01))
    wild = CAPITAL.parameters | {"rho_vol_s": 0.9864, "sigma_vol_s": 3.28}
    with pytest.raises(FilterError, match="overflow"):
        guide(np.array([wild[name] for name in CAPITAL.priors]), 0)
